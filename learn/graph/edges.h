/* Graphs as lists of weights, one for each pair i < j, row by row. */
#ifndef GFT_GRAPH_EDGES_H
#define GFT_GRAPH_EDGES_H

#include <stddef.h>

size_t gft_pair_count(size_t n);

/* D - W. */
void gft_edges_laplacian(const double *weights, size_t n, double *laplacian);

/* Upper. The adjoint: a_ii + a_jj - 2 a_ij, which in a covariance is the variance of x_i - x_j. */
void gft_edges_spread(const double *a, size_t n, double *spread);

#endif
