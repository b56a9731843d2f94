#include "learn/train/survey.h"

#include "codec/base/image.h"

#include <stdlib.h>
#include <string.h>

enum {
    HELD_BACK_SHARE = 6,
    MOST_HELD_BACK = 16
};

typedef struct finding {
    uint64_t fingerprint, pixels; /* no pixels: it is skipped */
} finding;

typedef struct scan {
    const gft_survey *survey;
    const gft_team *team;
    finding *findings;
} scan;

static gft_status copy_samples(const gft_image *from, gft_image *to)
{
    if (!gft_image_is_valid(from))
        return GFT_BAD_ARGUMENT;
    gft_status status =
        gft_image_alloc(to, from->width, from->height, from->channels, from->max_value);
    if (status == GFT_OK)
        memcpy(to->samples, from->samples,
               gft_image_sample_count(from) * (gft_image_is_wide(from) ? 2 : 1));
    return status;
}

static bool read_image(const gft_survey *s, size_t index, bool first, gft_image *image)
{
    *image = (gft_image){0};
    gft_status status = s->images.images ? copy_samples(&s->images.images[index], image)
                                         : s->images.load(s->images.context, index, first, image);
    if (status != GFT_OK)
        return gft_fail_on_image(s->reporter, index, status, gft_status_text(status));
    if ((first && !image->samples) || gft_image_is_valid(image))
        return true;
    gft_image_free(image);
    return gft_fail_on_image(s->reporter, index, GFT_BAD_ARGUMENT,
                             "its size or a sample is outside the range that the codec takes");
}

static void scan_job(void *context, size_t job, int worker)
{
    (void)worker;
    const scan *s = context;
    gft_image image;
    if (job % (size_t)s->team->size != (size_t)s->team->rank ||
        !gft_may_go_on(s->survey->reporter) || !read_image(s->survey, job, true, &image))
        return;
    if (image.samples)
        s->findings[job] =
            (finding){gft_image_fingerprint(&image), (uint64_t)image.width * image.height};
    gft_image_free(&image);
    gft_add_progress(s->survey->reporter, s->team->size);
}

static bool load(void *context, size_t index, gft_image *image)
{
    const gft_survey_part *part = context;
    const gft_survey *s = part->whole;
    if (!read_image(s, part->items[index], false, image))
        return false;
    if (gft_image_fingerprint(image) == part->fingerprints[index])
        return true;
    gft_image_free(image);
    return gft_fail_on_image(s->reporter, part->items[index], GFT_BAD_ARGUMENT,
                             "it changed during training");
}

static bool open_part(gft_survey_part *part, const gft_survey *whole, size_t most)
{
    *part = (gft_survey_part){.whole = whole,
                              .items = gft_alloc(most, sizeof *part->items),
                              .fingerprints = gft_alloc(most, sizeof *part->fingerprints)};
    part->corpus = (gft_corpus){.fingerprints = part->fingerprints, .context = part, .load = load};
    return part->items && part->fingerprints;
}

/* The images kept back are spread evenly over the list. */
static bool split(gft_survey *s, const finding *findings)
{
    const int holdout = s->reporter->options->holdout;
    size_t readable = 0;
    for (size_t i = 0; i < s->images.count; i++)
        readable += findings[i].pixels > 0;
    if (readable == 0)
        return gft_refuse(s->reporter, GFT_ABOUT_TRAINING, "none of the images can be read");
    size_t held =
        readable / HELD_BACK_SHARE < MOST_HELD_BACK ? readable / HELD_BACK_SHARE : MOST_HELD_BACK;
    held = holdout < 0 ? held : (size_t)holdout;
    if (held >= readable)
        return gft_refuse(s->reporter, GFT_ABOUT_HOLDOUT,
                          "it leaves none of the %zu images to train on", readable);
    if (!open_part(&s->training, s, readable) || !open_part(&s->held_back, s, held))
        return gft_fail(s->reporter, GFT_ABOUT_TRAINING, GFT_OUT_OF_MEMORY);
    for (size_t i = 0, owed = readable / 2; i < s->images.count; i++) {
        if (findings[i].pixels == 0)
            continue;
        owed += held;
        gft_survey_part *part = owed >= readable ? &s->held_back : &s->training;
        owed %= readable;
        part->items[part->corpus.count] = i;
        part->fingerprints[part->corpus.count++] = findings[i].fingerprint;
        part->corpus.pixels += (double)findings[i].pixels;
    }
    gft_train_report *report = s->reporter->report;
    report->trained = readable - held;
    report->held_back = held;
    report->skipped = s->images.count - readable;
    return true;
}

bool gft_survey_images(gft_survey *survey, const gft_train_images *images, const gft_team *team,
                       gft_reporter *reporter)
{
    if (!images || images->count == 0 || (!images->images && !images->load) ||
        images->reserved[0] || images->reserved[1])
        return gft_refuse(reporter, GFT_ABOUT_TRAINING, "there are no images");
    *survey = (gft_survey){.images = *images, .reporter = reporter};
    scan job = {survey, team, gft_alloc(images->count, sizeof(finding))};
    if (!job.findings)
        return gft_fail(reporter, GFT_ABOUT_TRAINING, GFT_OUT_OF_MEMORY);
    gft_begin_stage(reporter, GFT_TRAIN_READING, (double)images->count);
    gft_parallel_for(reporter->options->threads, images->count, scan_job, &job);
    bool ok = gft_may_go_on(reporter);
    if (ok && team->size > 1)
        team->exclusive_or(team->context, &job.findings->fingerprint, 2 * images->count);
    ok = ok && split(survey, job.findings);
    free(job.findings);
    return ok;
}

void gft_survey_free(gft_survey *survey)
{
    free(survey->training.items);
    free(survey->training.fingerprints);
    free(survey->held_back.items);
    free(survey->held_back.fingerprints);
}
