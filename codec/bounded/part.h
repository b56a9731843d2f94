/* A part is a box of a chunk with a stream of its own, so that several can be coded at once. */
#ifndef GFT_BOUNDED_PART_H
#define GFT_BOUNDED_PART_H

#include "codec/entropy/range.h"
#include "codec/stack/chunk.h"

typedef struct gft_chunk_part {
    int planes, width, height;
    size_t plane_stride;
    int32_t low, high;
    bool deep; /* it is predicted from many planes before, and not just a few */
    int32_t *samples;
    const uint8_t *missing; /* or NULL */
    const gft_chunk_coding *coding;
} gft_chunk_part;

/* Where row `index` starts, counting through all planes. */
static inline size_t gft_part_row(const gft_chunk_part *part, int index)
{
    return (size_t)(index / part->height) * part->plane_stride +
           (size_t)(index % part->height) * (size_t)part->width;
}

/* ---- part.c: as gft_bounded_encode and gft_bounded_decode ---- */

gft_status gft_part_encode(const gft_chunk_part *part, gft_payload *payload);
gft_status gft_part_decode(const gft_chunk_part *part, const uint8_t *data, size_t size);

/* ---- ladder.c ---- */

/* A rising list of values, one of which is within the bound of each sample. Coding their indexes
 * closes the gaps of a sparse histogram, and keeps equal samples equal. */
typedef struct gft_ladder {
    int count; /* 0 for none */
    int32_t *values;
} gft_ladder;

/* Finds none if it would be too long. The caller frees `values`. */
gft_status gft_ladder_find(gft_ladder *ladder, const gft_chunk_part *part);
/* About how many bits its gaps save, less its own cost. */
float gft_ladder_saving(const gft_ladder *ladder, const gft_chunk_part *part);
gft_status gft_ladder_code(gft_ladder *ladder, const gft_chunk_part *part, gft_range *range);
int32_t gft_ladder_index(const gft_ladder *ladder, int32_t sample, int32_t max_error);

/* ---- trial.c and scan.c ---- */

typedef struct gft_method {
    gft_ladder ladder;
    bool repeats; /* guess at exact repeats first; with a bound, this needs a ladder */
} gft_method;

enum {
    GFT_STAGES = 32
};

/* An encoding's cost in bytes, at the end of each equal share of the rows. */
typedef struct gft_method_trial {
    size_t costs[GFT_STAGES];
    size_t stage_samples;
    const struct gft_method_trial *rival; /* the best so far, or NULL */
    bool hurried;                         /* time counts too */
    bool lost;
} gft_method_trial;

/* False once the trial is lost. */
bool gft_trial_goes_on(gft_method_trial *trial, int stage, size_t bytes, size_t questions);

/* Codes the samples. With `keep` it leaves them as decoded. The trial may be NULL. */
gft_status gft_scan(const gft_chunk_part *part, const gft_method *method, gft_range *range,
                    bool keep, gft_method_trial *trial);

#endif
