#include "tools/gft-train/survey.h"

#include "codec/gftbase.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/cli/progress.h"

#include <stdlib.h>

enum {
    HELD_BACK_SHARE = 6,
    MOST_HELD_BACK = 16
};

typedef struct finding {
    uint64_t fingerprint, pixels; /* no pixels: it cannot be read */
} finding;

typedef struct scan {
    survey *survey;
    const gft_team *team;
    finding *findings;
    atomic_bool stopped;
} scan;

static void scan_job(void *context, size_t job, int worker)
{
    (void)worker;
    scan *s = context;
    const corpus *list = &s->survey->list;
    if (job % (size_t)s->team->size != (size_t)s->team->rank || s->stopped)
        return;
    const char *name = input_name(list->items[job].path);
    gft_image image;
    image_report report;
    if (corpus_read(list, job, s->survey->limits, &image, &report)) {
        s->findings[job] =
            (finding){gft_image_fingerprint(&image), (uint64_t)image.width * image.height};
        if (report.warning[0])
            cli_warning(name, "%s", report.warning);
        gft_image_free(&image);
    } else if (!list->strict && !report.out_of_memory && list->count > 1) {
        cli_warning(name, "skipped: %s", report.error);
    } else if (!atomic_exchange(&s->stopped, true)) {
        cli_error(name, "%s", report.error);
    }
    progress_add(s->team->size);
}

static bool load(void *context, size_t index, gft_image *image)
{
    const survey_part *part = context;
    survey *s = part->whole;
    image_report report;
    bool read = corpus_read(&s->list, part->items[index], s->limits, image, &report);
    if (read && gft_image_fingerprint(image) == part->fingerprints[index])
        return true;
    gft_image_free(image);
    if (!atomic_exchange(&s->reported, true))
        cli_error(input_name(s->list.items[part->items[index]].path), "%s",
                  read ? "it changed during training" : report.error);
    return false;
}

static bool open_part(survey_part *part, survey *whole, size_t most)
{
    *part = (survey_part){.whole = whole,
                          .items = gft_alloc(most, sizeof *part->items),
                          .fingerprints = gft_alloc(most, sizeof *part->fingerprints)};
    part->corpus = (gft_corpus){.fingerprints = part->fingerprints, .context = part, .load = load};
    return part->items && part->fingerprints;
}

/* The images kept back are spread evenly over the list. */
static bool split(survey *s, const finding *findings, int holdout)
{
    size_t readable = 0;
    for (size_t i = 0; i < s->list.count; i++)
        readable += findings[i].pixels > 0;
    s->list.skipped += s->list.count - readable;
    if (readable == 0)
        return cli_error(NULL, "none of the images can be read");
    size_t held =
        readable / HELD_BACK_SHARE < MOST_HELD_BACK ? readable / HELD_BACK_SHARE : MOST_HELD_BACK;
    held = holdout < 0 ? held : (size_t)holdout;
    if (held >= readable)
        return cli_error("--holdout", "it leaves none of the %zu images to train on", readable);
    if (!open_part(&s->training, s, readable) || !open_part(&s->held_back, s, held))
        return cli_out_of_memory(NULL);
    for (size_t i = 0, owed = readable / 2; i < s->list.count; i++) {
        if (findings[i].pixels == 0)
            continue;
        owed += held;
        survey_part *part = owed >= readable ? &s->held_back : &s->training;
        owed %= readable;
        part->items[part->corpus.count] = i;
        part->fingerprints[part->corpus.count++] = findings[i].fingerprint;
        part->corpus.pixels += (double)findings[i].pixels;
    }
    return true;
}

bool survey_corpus(survey *s, const train_settings *settings, const gft_team *team)
{
    *s = (survey){.limits = &settings->limits};
    if (!corpus_list(settings->call.operands, settings->call.operand_count, settings->strict,
                     &s->list))
        return false;
    scan job = {s, team, gft_alloc(s->list.count, sizeof(finding)), false};
    if (!job.findings)
        return cli_out_of_memory(NULL);
    progress_start("reading images", (double)s->list.count);
    gft_parallel_for(settings->call.threads, s->list.count, scan_job, &job);
    progress_end();
    if (!job.stopped && team->size > 1)
        team->exclusive_or(team->context, &job.findings->fingerprint, 2 * s->list.count);
    bool ok = !job.stopped && split(s, job.findings, settings->holdout);
    free(job.findings);
    return ok;
}

void survey_free(survey *s)
{
    free(s->training.items);
    free(s->training.fingerprints);
    free(s->held_back.items);
    free(s->held_back.fingerprints);
    corpus_free(&s->list);
}
