/* The levels that a deep image uses. */
#include "codec/gftbase.h"

enum {
    BINS = 256,
    OUTLIERS_ONE_IN = 4096
};

/* The level at this rank, from counts of one byte of the samples. `rank` becomes that within it. */
static uint32_t byte_at_rank(const size_t counts[BINS], size_t *rank)
{
    uint32_t byte = 0;
    for (; *rank >= counts[byte]; byte++)
        *rank -= counts[byte];
    return byte;
}

/* Leaves out `skipped` samples at each end. The high bytes are settled first, then the low. */
static gft_level_range trimmed_range(const gft_image *image, size_t skipped)
{
    const uint16_t *samples = image->samples, *end = samples + gft_image_sample_count(image);
    const size_t colours = gft_image_colours(image);
    size_t ranks[2] = {skipped, (size_t)image->width * image->height * colours - 1 - skipped};
    size_t high[BINS] = {0}, low[2][BINS] = {{0}};
    for (const uint16_t *pixel = samples; pixel < end; pixel += image->channels)
        for (size_t c = 0; c < colours; c++)
            high[pixel[c] / BINS]++;
    uint32_t ends[2] = {byte_at_rank(high, &ranks[0]), byte_at_rank(high, &ranks[1])};
    if (ends[1] > ends[0] && (ends[1] - ends[0] - 1) * BINS > image->max_value / 2)
        return (gft_level_range){0, image->max_value};
    for (const uint16_t *pixel = samples; pixel < end; pixel += image->channels)
        for (size_t c = 0; c < colours; c++)
            for (int side = 0; side < 2; side++)
                low[side][pixel[c] % BINS] += pixel[c] / BINS == ends[side];
    for (int side = 0; side < 2; side++)
        ends[side] = ends[side] * BINS + byte_at_rank(low[side], &ranks[side]);
    return (gft_level_range){ends[0], ends[1] - ends[0]};
}

gft_level_range gft_image_range(const gft_image *image)
{
    const gft_level_range whole = {0, image->max_value};
    const size_t count = (size_t)image->width * image->height * gft_image_colours(image);
    if (!gft_image_is_wide(image) || count == 0)
        return whole;
    gft_level_range range = trimmed_range(image, count / OUTLIERS_ONE_IN);
    /* A few marks on a flat ground are the picture, and no fault. */
    if (range.span == 0)
        range = trimmed_range(image, 0);
    range.span += range.span == 0;
    return range.span <= image->max_value / 2 ? range : whole;
}
