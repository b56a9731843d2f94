#include "codec/base/image.h"

#include "codec/base/hash.h"
#include "codec/base/memory.h"

#include <stdlib.h>

gft_status gft_image_alloc(gft_image *image, uint32_t width, uint32_t height, uint32_t channels,
                           uint32_t max_value)
{
    *image = (gft_image){0};
    if (width == 0 || height == 0 || channels < 1 || channels > 4 || max_value < 1 ||
        max_value > UINT16_MAX)
        return GFT_BAD_ARGUMENT;
    size_t pixel_bytes = (size_t)channels * (max_value > UINT8_MAX ? 2 : 1);
    void *samples = width <= SIZE_MAX / pixel_bytes ? gft_alloc(height, width * pixel_bytes) : NULL;
    if (!samples)
        return GFT_OUT_OF_MEMORY;
    *image = (gft_image){width, height, channels, max_value, samples, {0}};
    return GFT_OK;
}

void gft_image_free(gft_image *image)
{
    if (!image)
        return;
    free(image->samples);
    free(image->colour.icc);
    *image = (gft_image){0};
}

bool gft_image_is_valid(const gft_image *image)
{
    if (!image || !image->samples || image->width - 1 >= GFT_MAX_SIDE ||
        image->height - 1 >= GFT_MAX_SIDE || image->channels - 1 >= 4 ||
        image->max_value - 1 >= UINT16_MAX || image->colour.srgb > 4 ||
        (image->colour.icc_size && !image->colour.icc))
        return false;
    if (image->max_value == UINT8_MAX || image->max_value == UINT16_MAX)
        return true;
    for (size_t i = 0, count = gft_image_sample_count(image); i < count; i++)
        if (gft_image_get(image, i) > image->max_value)
            return false;
    return true;
}

uint64_t gft_image_fingerprint(const gft_image *image)
{
    uint64_t shape = ((uint64_t)image->width << 32 | image->height) * 5 + image->channels;
    size_t bytes = gft_image_sample_count(image) * (gft_image_is_wide(image) ? 2 : 1);
    return gft_hash(image->samples, bytes, shape);
}
