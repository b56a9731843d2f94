/* Runs the encoder on images, and tallies what it did. */
#ifndef GFT_TRAIN_COLLECT_H
#define GFT_TRAIN_COLLECT_H

#include "codec/encoder/effort.h"
#include "learn/train/split.h"

typedef struct gft_collector gft_collector;

typedef struct gft_visit {
    const gft_image *image;
    double step;
    const gft_effort *effort;
    const gft_splits *splits;
    bool moments, filters; /* whether to tally these; each takes time */
} gft_visit;

/* The view and the tally must outlive it. NULL if memory runs out. */
gft_collector *gft_collector_create(const gft_view *view, double *tally, int workers);
void gft_collector_destroy(gft_collector *collector);

/* Several threads may call this, each with its own `worker`. */
gft_status gft_collect(gft_collector *collector, int worker, const gft_visit *visit);

/* Adds the blocks that still wait in batches. Call it when no visit runs. */
void gft_collector_flush(gft_collector *collector);

#endif
