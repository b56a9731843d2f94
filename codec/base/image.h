/* Allocation of, and access to, the samples of a gft_image. */
#ifndef GFT_BASE_IMAGE_H
#define GFT_BASE_IMAGE_H

#include "codec/gft.h"

#include <stdbool.h>

/* Sets every field; the samples are zero. Release it with gft_image_free. */
gft_status gft_image_alloc(gft_image *image, uint32_t width, uint32_t height, uint32_t channels,
                           uint32_t max_value);

/* A hash of the size and the samples, the same on every machine and for every file format. */
uint64_t gft_image_fingerprint(const gft_image *image);

static inline bool gft_image_is_wide(const gft_image *image)
{
    return image->max_value > UINT8_MAX;
}

static inline bool gft_image_has_alpha(const gft_image *image)
{
    return image->channels % 2 == 0;
}

/* 1 or 3. */
static inline uint32_t gft_image_colours(const gft_image *image)
{
    return image->channels < 3 ? 1 : 3;
}

static inline size_t gft_image_sample_count(const gft_image *image)
{
    return (size_t)image->width * image->height * image->channels;
}

static inline uint32_t gft_image_get(const gft_image *image, size_t index)
{
    return gft_image_is_wide(image) ? ((const uint16_t *)image->samples)[index]
                                    : ((const uint8_t *)image->samples)[index];
}

static inline void gft_image_set(gft_image *image, size_t index, uint32_t value)
{
    if (gft_image_is_wide(image))
        ((uint16_t *)image->samples)[index] = (uint16_t)value;
    else
        ((uint8_t *)image->samples)[index] = (uint8_t)value;
}

#endif
