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
    GFT_BITS_REGIONS,
    GFT_BITS_ALPHA,
    GFT_BITS_KINDS
} gft_bits_kind;

/* Part of four lines of the picture, before and after the last filter. */
typedef struct gft_filtered_lines {
    int left, width, top, count, planes; /* the arrays start at `left` */
    gft_filter_job jobs[GFT_PLANES];
    const int32_t *classes[GFT_PLANES]; /* the filter of each cell */
} gft_filtered_lines;

static inline int32_t gft_deblocked_sample(const gft_filter_job *job, int x, int line)
{
    return gft_restore_sample(job->raw[line * job->raw_stride + x],
                              job->smooth[line * job->stride + x]);
}

/* Four samples along an edge, before deblocking. */
typedef struct gft_seen_edge {
    const gft_edge *edge;
    int plane, x, y;    /* in the picture, of side 1's first sample */
    const int16_t *low; /* there */
    ptrdiff_t stride;
} gft_seen_edge;

struct gft_observer {
    void *context;
    void (*bits)(void *context, int layer, gft_bits_kind kind, double bits);
    void (*choice)(void *context, const gft_site *site, int kind, const gft_choice *choice,
                   int symbol);
    void (*block)(void *context, const gft_coder *coder, const gft_site *site,
                  const gft_block *block, gft_samples prediction);
    void (*edge)(void *context, const gft_seen_edge *seen);
    void (*lines)(void *context, const gft_filtered_lines *lines);
    void (*regions)(void *context, const gft_coder *coder, const gft_site *site);
};

#endif
