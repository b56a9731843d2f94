/* What the kernel for labels of regions reads and writes. docs/reference/format-regions.md defines
 * the contexts and their mixing. */
#ifndef GFT_DSP_LABELS_H
#define GFT_DSP_LABELS_H

#include "codec/model/model.h"

enum {
    GFT_EVEN = 1 << 15,
    GFT_MARGIN = 4, /* of a block's labels and keys: above, left and right */
    GFT_CANVAS_STRIDE = GFT_MAX_SIZE + 2 * GFT_MARGIN,
    GFT_PATTERNS = 3,
    GFT_WINDOWS = 5,
    GFT_LABEL_CONTEXTS = GFT_PATTERNS + GFT_WINDOWS,
    GFT_CONFIDENCES = 4,
    GFT_COUNTER_BITS = 18,
    GFT_MIXING_LIMIT = 1 << 19 /* of a weight, so that its product with a logit fits 32 bits */
};

/* All zero at first. */
typedef struct gft_counter {
    _Alignas(4) int16_t excess; /* the chance of a yes, less GFT_EVEN; under that in magnitude */
    uint8_t seen;
    uint8_t check; /* in a hashed table, of the context that it serves */
} gft_counter;

typedef struct gft_mixing_weights {
    int32_t of[GFT_CONFIDENCES][GFT_LABEL_CONTEXTS]; /* in 65536 */
} gft_mixing_weights;

/* Whether a sample has a certain label. */
typedef struct gft_question {
    const uint8_t *labels; /* at the sample, in lines of GFT_CANVAS_STRIDE */
    const uint32_t *keys;  /* the same */
    const gft_counter *counters;
    gft_mixing_weights *weights;
    uint32_t label, key;
    uint32_t attempt, guide, luma;
    uint32_t news, ranks; /* what the first and the third pattern add to the neighbours' bits */
} gft_question;

/* What went into the odds of an answer. Logits are in 1/256 of a doubling, and under 2^12. */
typedef struct gft_mixture {
    uint32_t hashes[GFT_LABEL_CONTEXTS];
    int32_t logits[GFT_LABEL_CONTEXTS], confidences[GFT_LABEL_CONTEXTS];
} gft_mixture;

/* The bits of a key that each window sees. With fewer, a glyph is known in tones a little off. */
static const uint32_t gft_key_masks[GFT_WINDOWS] = {0xffffffff, 0xfffcfffc, 0xffe0ffe0, 0xfff0fff0,
                                                    0xffc0ffc0};

/* A window's sum multiplies by one of these for each line up, and by the other for each column. */
#define GFT_LINE_FACTOR 0x01000193U
#define GFT_COLUMN_FACTOR 0x2f0b4c47U

static inline uint32_t gft_counter_index(uint32_t hash)
{
    return hash >> (32 - GFT_COUNTER_BITS);
}

static inline uint8_t gft_counter_check(uint32_t hash)
{
    return (uint8_t)(hash >> 6);
}

/* The plain C of gft_dsp.weigh_label. */
int gft_weigh_label(gft_mixture *mixture, const gft_question *question);

#endif
