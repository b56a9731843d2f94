/* Turns the description of a prior into its vectors. */
#ifndef GFT_GRAPH_PRIOR_H
#define GFT_GRAPH_PRIOR_H

#include "learn/gftlearn.h"

/* K, the number of vectors. */
size_t gft_prior_count(const gft_prior *prior);

/* A prior's width, with 0 resolved. */
size_t gft_block_width(size_t width, size_t n);

/* Writes K x n orthonormal vectors. Only GFT_PRIOR_GIVENS reads the covariance. */
gft_learn_status gft_prior_vectors(const gft_prior *prior, const double *covariance, size_t n,
                                   double *vectors);

#endif
