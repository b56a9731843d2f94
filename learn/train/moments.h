/* The second moments of one class's blocks and their borders. */
#ifndef GFT_TRAIN_MOMENTS_H
#define GFT_TRAIN_MOMENTS_H

#include "codec/model/graph.h"

/* Sums over blocks, side by side in one array. Symmetric ones are kept in their upper triangle. */
typedef struct gft_moments {
    int inputs; /* 0 for a set that does not predict */
    double *count;
    double *border; /* inputs x inputs */
    double *cross;  /* inputs x pixels */
    /* order x order for each graph; a separable set's are summed over lines. A secondary set's go
     * on with the square of every frequency. */
    double *block;
} gft_moments;

size_t gft_block_moments_length(const gft_set *set);
size_t gft_moments_length(const gft_set *set);
gft_moments gft_moments_at(const gft_set *set, double *start);

/* Adds `count` samples, each its inputs and then its pixels. */
void gft_moments_add(const gft_moments *moments, const gft_set *set, const double *samples,
                     int count);

/* Adds weight * (a'b + b'a) / 2 to block moments, for `count` blocks in each of a and b. */
void gft_add_block_products(double *block, const gft_set *set, const double *a, const double *b,
                            int count, int stride, double weight);

#endif
