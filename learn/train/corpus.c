#include "learn/train/request.h"

#include "codec/base/image.h"

#include <stdlib.h>
#include <string.h>

enum {
    HELD_BACK_SHARE = 6,
    MOST_HELD_BACK = 16,
    SKETCHED = 128 /* the first images stand for all */
};

typedef struct finding {
    uint64_t fingerprint, pixels; /* no pixels: it is skipped */
    uint64_t colours;
} finding;

typedef struct scan {
    const gft_corpus_split *split;
    finding *findings;
    gft_sketch sketches[SKETCHED];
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

static bool fail_on_image(const gft_corpus_split *s, size_t index, gft_status status,
                          const char *text)
{
    if (gft_fault_raise(&s->request->fault, status, GFT_SUBJECT_IMAGE, "%s", text))
        s->request->fault.image = index;
    return false;
}

static bool read_image(const gft_corpus_split *s, size_t index, bool first, gft_image *image)
{
    *image = (gft_image){0};
    gft_status status = s->images.images ? copy_samples(&s->images.images[index], image)
                                         : s->images.load(s->images.context, index, first, image);
    if (status != GFT_OK)
        return fail_on_image(s, index, status, gft_status_text(status));
    if ((first && !image->samples) || gft_image_is_valid(image))
        return true;
    gft_image_free(image);
    return fail_on_image(s, index, GFT_BAD_ARGUMENT,
                         "its size or a sample is outside the range that the codec takes");
}

static void scan_job(void *context, size_t job, int worker)
{
    (void)worker;
    scan *s = context;
    gft_image image;
    if (!read_image(s->split, job, true, &image))
        return;
    if (image.samples)
        s->findings[job] =
            (finding){gft_image_fingerprint(&image), (uint64_t)image.width * image.height,
                      gft_image_colours(&image)};
    if (image.samples && job < SKETCHED)
        s->sketches[job] = gft_sketch_of(&image);
    gft_image_free(&image);
    gft_run_advance(&s->split->request->run, s->split->request->run.team.size);
}

static bool load(void *context, size_t index, gft_image *image)
{
    const gft_corpus_part *part = context;
    const gft_corpus_split *s = part->whole;
    if (!read_image(s, part->items[index], false, image))
        return false;
    if (gft_image_fingerprint(image) == part->fingerprints[index])
        return true;
    gft_image_free(image);
    return fail_on_image(s, part->items[index], GFT_BAD_ARGUMENT, "it changed during training");
}

static bool open_part(gft_corpus_part *part, const gft_corpus_split *whole, size_t most)
{
    *part = (gft_corpus_part){.whole = whole,
                              .items = gft_alloc(most, sizeof *part->items),
                              .fingerprints = gft_alloc(most, sizeof *part->fingerprints)};
    part->corpus = (gft_corpus){.fingerprints = part->fingerprints, .context = part, .load = load};
    return part->items && part->fingerprints;
}

/* The images kept back are spread evenly over the list. */
static bool deal_images(gft_corpus_split *s, const finding *findings)
{
    const int holdout = s->request->options.holdout;
    size_t readable = 0;
    for (size_t i = 0; i < s->images.count; i++)
        readable += findings[i].pixels > 0;
    if (readable == 0)
        return GFT_REFUSE(&s->request->fault, GFT_SUBJECT_RUN, "none of the images can be read");
    size_t held =
        readable / HELD_BACK_SHARE < MOST_HELD_BACK ? readable / HELD_BACK_SHARE : MOST_HELD_BACK;
    held = holdout < 0 ? held : (size_t)holdout;
    if (held >= readable)
        return GFT_REFUSE(&s->request->fault, GFT_SUBJECT_HOLDOUT,
                          "it leaves none of the %zu images to train on", readable);
    if (!open_part(&s->training, s, readable) || !open_part(&s->held_back, s, held))
        return gft_fail_memory(&s->request->fault);
    const gft_holdout kept = {.kept = held, .count = readable, .phase = readable / 2};
    for (size_t i = 0, unit = 0; i < s->images.count; i++) {
        if (findings[i].pixels == 0)
            continue;

        gft_corpus_part *part = gft_is_kept_back(kept, unit++) ? &s->held_back : &s->training;

        part->items[part->corpus.count] = i;
        part->fingerprints[part->corpus.count++] = findings[i].fingerprint;
        part->corpus.pixels += (double)findings[i].pixels;
        s->has_colour |= findings[i].colours > 1;
    }
    gft_train_report *report = s->request->report;
    report->trained = readable - held;
    report->held_back = held;
    report->skipped = s->images.count - readable;
    return true;
}

/* True if a third of the images match another. */
static bool is_aligned(const scan *s, size_t count)
{
    size_t readable = 0, matched = 0;
    for (size_t i = 0; i < count; i++) {
        bool matches = false;
        for (size_t j = 0; j < count; j++)
            matches |= j != i && s->findings[j].pixels &&
                       gft_sketches_match(&s->sketches[i], &s->sketches[j]);
        readable += s->findings[i].pixels > 0;
        matched += s->findings[i].pixels && matches;
    }
    return 3 * matched >= readable;
}

bool gft_corpus_split_open(gft_corpus_split *split, const gft_train_images *images,
                           gft_request *request)
{
    if (!images || images->count == 0 || (!images->images && !images->load) ||
        images->reserved[0] || images->reserved[1])
        return GFT_REFUSE(&request->fault, GFT_SUBJECT_RUN, "there are no images");
    *split = (gft_corpus_split){.images = *images, .request = request};
    const gft_team *team = &request->run.team;
    scan job = {.split = split, .findings = gft_alloc(images->count, sizeof(finding))};
    if (!job.findings)
        return gft_fail_memory(&request->fault);
    gft_begin_stage(request, GFT_TRAIN_READING, (double)images->count);
    bool ok = gft_run_jobs(&request->run, GFT_WHOLE_TEAM, images->count, scan_job, &job);
    if (ok && team->size > 1) {
        team->exclusive_or(team->context, &job.findings->fingerprint,
                           images->count * sizeof(finding) / sizeof(uint64_t));
        team->exclusive_or(team->context, job.sketches->words, (size_t)SKETCHED * GFT_SKETCH_WORDS);
    }
    split->is_aligned = is_aligned(&job, images->count < SKETCHED ? images->count : SKETCHED);
    ok = ok && deal_images(split, job.findings);
    free(job.findings);
    return ok;
}

void gft_corpus_split_close(gft_corpus_split *split)
{
    free(split->training.items);
    free(split->training.fingerprints);
    free(split->held_back.items);
    free(split->held_back.fingerprints);
}
