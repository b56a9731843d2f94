/* A way to watch a picture being coded, for training and inspection. With several threads the
 * calls come from all of them. Any function may be NULL. */
#ifndef GFT_BLOCK_OBSERVER_H
#define GFT_BLOCK_OBSERVER_H

#include "codec/block/coder.h"

typedef enum gft_bits_kind {
    GFT_BITS_SPLIT,
    GFT_BITS_CLASS,
    GFT_BITS_SLOPE,
    GFT_BITS_LAST,
    GFT_BITS_LEVELS,
    GFT_BITS_ALPHA,
    GFT_BITS_KINDS
} gft_bits_kind;

/* Four lines of the picture, before and after the last filter. */
typedef struct gft_filtered_lines {
    int top, count, width, planes;
    ptrdiff_t stride;
    const int32_t *before[GFT_PLANES], *after[GFT_PLANES];
    const uint16_t *classes[GFT_PLANES]; /* the filter of each cell */
} gft_filtered_lines;

struct gft_observer {
    void *context;
    void (*bits)(void *context, int layer, gft_bits_kind kind, double bits);
    void (*choice)(void *context, const gft_site *site, int kind, const gft_choice *choice,
                   int symbol);
    void (*block)(void *context, const gft_coder *coder, const gft_site *site,
                  const gft_block *block, gft_samples prediction);
    /* raw[y] is the picture's line y + top. */
    void (*edge)(void *context, int plane, const int32_t *const *raw, int top,
                 const gft_edge *edge);
    void (*lines)(void *context, const gft_filtered_lines *lines);
};

#endif
