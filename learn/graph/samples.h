/* Moments of a set of samples, one a row. */
#ifndef GFT_GRAPH_SAMPLES_H
#define GFT_GRAPH_SAMPLES_H

#include <stdbool.h>
#include <stddef.h>

/* The rows whose index modulo `folds` is `fold`; with `others`, all the rest. */
typedef struct gft_samples {
    const double *rows;
    size_t count, size;
    size_t folds, fold;
    bool others;
} gft_samples;

/* Exact for a constant column, whose variance must come out as zero. */
void gft_samples_mean(const gft_samples *samples, double *mean);

/* The mean of (x - origin)(x - origin)'. False if memory runs out. */
bool gft_samples_scatter(const gft_samples *samples, const double *origin, double *scatter);

#endif
