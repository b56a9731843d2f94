/* The part of libgft that programs built on it need too: memory, threads and samples. */
#ifndef GFTBASE_H
#define GFTBASE_H

#include "gft.h"

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Memory, released with free() ---- */

/* Zeroed room for count items. NULL only if that fails or passes 1 TiB; a count of 0 succeeds. */
GFT_API void *gft_alloc(size_t count, size_t item_size);

/* Resizes a block; new room is not zeroed. On failure the old block stays valid. */
GFT_API void *gft_resize(void *block, size_t count, size_t item_size);

/* ---- Threads ---- */

enum {
    GFT_MAX_THREADS = 256
};

/* `worker` is below gft_thread_count(threads), and no two running jobs share it. */
typedef void gft_job(void *context, size_t index, int worker);

/* The number of threads that a request means: 0 is one for each core this process may use. */
GFT_API int gft_thread_count(int threads);

/* Starts jobs 0 to count - 1 in that order and returns when all have ended. The caller works too,
 * so a thread that cannot be created costs time and nothing else. */
GFT_API void gft_parallel_for(int threads, size_t count, gft_job *job, void *context);

/* ---- Samples ---- */

/* Sets every field; the samples are zero. Release it with gft_image_free. */
GFT_API gft_status gft_image_alloc(gft_image *image, uint32_t width, uint32_t height,
                                   uint32_t channels, uint32_t max_value);

/* A hash of the size and the samples, the same on every machine and for every file format. */
GFT_API uint64_t gft_image_fingerprint(const gft_image *image);

/* Whether an image with this fingerprint was in the model's training set. */
GFT_API bool gft_model_has_seen(const gft_model *model, uint64_t fingerprint);

/* Whether it can code pictures. A model that was trained on stacks cannot, nor one that was learned
 * from blocks of a shape that the codec lacks. */
GFT_API bool gft_model_can_code(const gft_model *model);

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

#ifdef __cplusplus
}
#endif

#endif
