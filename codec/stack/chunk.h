/* A chunk is a box of a stack that is coded on its own, in one of two ways: by transforms, or with
 * a bound on the error. */
#ifndef GFT_STACK_CHUNK_H
#define GFT_STACK_CHUNK_H

#include "codec/dsp/dsp.h"
#include "codec/gftstack.h"

enum {
    GFT_CHUNK_PLANES = 256,
    GFT_CHUNK_SAMPLES = 1 << 24,
    GFT_LOSSY_SPAN = 1 << 16,  /* high - low is under this for transforms, */
    GFT_BOUNDED_SPAN = 1 << 24 /* and under this with a bound */
};

typedef struct gft_chunk {
    int planes, width, height;
    uint64_t first_plane; /* its place in the stack */
    int32_t low, high;    /* no sample is outside these, before or after coding; low < high */
    int32_t *samples;     /* plane after plane, row by row */
    /* NULL, or as many flags, set where a sample is missing. Both sides know them. What is there
     * before and after coding does not matter, and should cost nothing. */
    const uint8_t *missing;
} gft_chunk;

/* What a chunk's coder is told. No byte and no sample depends on `dsp` or `threads`. */
typedef struct gft_chunk_coding {
    const gft_model *model; /* NULL with a bound */
    gft_across across;
    const gft_dsp *dsp;
    int threads;
    const volatile int *cancel;

    int32_t max_error; /* with a bound; under GFT_BOUNDED_SPAN */

    /* For encoding alone. */
    int effort;
    double step; /* in the samples' units, from 1/256 to 2^19 */
    double lambda_scale;
    const gft_stack_learner *learner; /* or NULL */
} gft_chunk_coding;

/* The caller frees `data`. */
typedef struct gft_payload {
    uint8_t *data;
    size_t size;
} gft_payload;

/* Encoders leave in the chunk the samples that the decoder will give. Decoders take any bytes
 * safely, and say GFT_DAMAGED_STREAM if they cannot be a chunk of this shape. */

/* ---- codec/bounded/ ---- */

gft_status gft_bounded_encode(const gft_chunk *chunk, const gft_chunk_coding *coding,
                              gft_payload *payload);
gft_status gft_bounded_decode(const gft_chunk *chunk, const gft_chunk_coding *coding,
                              const uint8_t *data, size_t size);

/* ---- codec/across/ ---- */

/* `memo` is NULL, or points to a pointer that starts as NULL and is given again with the same chunk
 * at other steps, so that graphs are learned once. The caller frees it. */
gft_status gft_across_encode(const gft_chunk *chunk, const gft_chunk_coding *coding, void **memo,
                             gft_payload *payload);
gft_status gft_across_decode(const gft_chunk *chunk, const gft_chunk_coding *coding,
                             const uint8_t *data, size_t size);

#endif
