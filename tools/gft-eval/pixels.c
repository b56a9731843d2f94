#include "codec/gftbase.h"
#include "tools/gft-eval/evaluation.h"

#include <stdatomic.h>

typedef struct survey {
    evaluation *eval;
    atomic_bool failed;
} survey;

/* BT.601 in 16 bits. The weights sum to 65536, so the total fits 32 bits at any depth. */
static uint32_t grey_of(const gft_image *image, size_t red)
{
    return (19595 * gft_image_get(image, red) + 38470 * gft_image_get(image, red + 1) +
            7471 * gft_image_get(image, red + 2) + 32768) >>
           16;
}

bool pixels_convert(const gft_image *from, uint32_t channels, uint32_t max_value, gft_image *to)
{
    if (gft_image_alloc(to, from->width, from->height, channels, max_value) != GFT_OK)
        return false;
    bool coloured = gft_image_colours(from) == 3;
    for (size_t pixel = 0; pixel < (size_t)from->width * from->height; pixel++) {
        size_t first = pixel * from->channels;
        for (uint32_t channel = 0; channel < channels; channel++) {
            uint32_t value = coloured && channels == 1
                                 ? grey_of(from, first)
                                 : gft_image_get(from, first + (coloured ? channel : 0));
            if (max_value != from->max_value)
                value = (value * max_value + from->max_value / 2) / from->max_value;
            gft_image_set(to, pixel * channels + channel, value);
        }
    }
    return true;
}

bool pixels_rescale(const gft_image *from, gft_level_range before, gft_level_range after,
                    uint32_t max_value, gft_image *to)
{
    if (gft_image_alloc(to, from->width, from->height, from->channels, max_value) != GFT_OK)
        return false;
    for (size_t i = 0; i < gft_image_sample_count(from); i++) {
        uint32_t value = gft_image_get(from, i),
                 above = value > before.low ? value - before.low : 0;
        above = above < before.span ? above : before.span;
        value = after.low + (above * after.span + before.span / 2) / (before.span + !before.span);
        gft_image_set(to, i, value < max_value ? value : max_value);
    }
    return true;
}

/* As gft_image_range, but with every sample inside. */
static gft_level_range find_extremes(const gft_image *image)
{
    uint32_t low = image->max_value, high = 0;
    for (size_t i = 0; i < gft_image_sample_count(image); i++) {
        uint32_t value = gft_image_get(image, i);
        low = value < low ? value : low;
        high = value > high ? value : high;
    }
    if (!gft_image_is_wide(image) || high - low > image->max_value / 2)
        return (gft_level_range){0, image->max_value};
    return (gft_level_range){low, high > low ? high - low : 1};
}

static bool convert_for_scoring(const gft_image *file, bool grey, gft_image *image,
                                image_report *report)
{
    if (pixels_convert(file, grey ? 1 : gft_image_colours(file), file->max_value, image))
        return true;
    *report = (image_report){.error = "out of memory", .out_of_memory = true};
    return false;
}

bool pixels_load(const evaluation *eval, size_t index, gft_image *image, image_report *report)
{
    gft_image file = {0};
    *image = (gft_image){0};
    bool ok = corpus_read(&eval->files, eval->images[index].item, &eval->limits, &file, report) &&
              convert_for_scoring(&file, eval->grey, image, report);
    if (ok && gft_image_fingerprint(image) != eval->images[index].fingerprint) {
        *report = (image_report){.error = "the file changed during the run"};
        gft_image_free(image);
        ok = false;
    }
    gft_image_free(&file);
    return ok;
}

static void describe_image(void *context, size_t index, int worker)
{
    (void)worker;
    survey *job = context;
    const evaluation *eval = job->eval;
    const char *path = eval->files.items[index].path;
    gft_image file = {0}, scored = {0}, grey = {0};
    image_report report;
    if (corpus_read(&eval->files, index, &eval->limits, &file, &report) &&
        convert_for_scoring(&file, eval->grey, &scored, &report) &&
        convert_for_scoring(&file, true, &grey, &report)) {
        eval->images[index] = (scored_image){
            .path = path,
            .item = index,
            .width = scored.width,
            .height = scored.height,
            .channels = scored.channels,
            .max_value = scored.max_value,
            .peak = scored.max_value,
            .frames = 1,
            .used = gft_image_range(&scored),
            .extremes = find_extremes(&scored),
            .fingerprint = gft_image_fingerprint(&scored),
            .other_forms = {gft_image_fingerprint(&file), gft_image_fingerprint(&grey)},
            .had_alpha = gft_image_has_alpha(&file)};
    } else if (!atomic_exchange(&job->failed, true)) {
        cli_error(path, "%s", report.error);
    }
    gft_image_free(&file);
    gft_image_free(&scored);
    gft_image_free(&grey);
}

bool pixels_survey(evaluation *eval, char *const *operands, size_t count)
{
    if (!corpus_list(operands, count, eval->strict, &eval->files) ||
        !corpus_drop_unreadable(&eval->files, &eval->limits, eval->threads))
        return false;
    eval->images = evaluation_alloc(eval, eval->files.count, sizeof *eval->images);
    if (!eval->images)
        return false;
    eval->image_count = eval->files.count;
    survey job = {eval, false};
    gft_parallel_for(eval->threads, eval->image_count, describe_image, &job);
    return !job.failed;
}
