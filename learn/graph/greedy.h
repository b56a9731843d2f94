/* The paper's projection, in the manner of Gram-Schmidt. It costs N eigenvector searches. */
#ifndef GFT_GRAPH_GREEDY_H
#define GFT_GRAPH_GREEDY_H

#include "learn/graph/cone.h"

/* Approximates a definite covariance by one whose inverse lies in the cone, and writes that
 * approximation's eigenvectors and falling eigenvalues. False if memory runs out. */
bool gft_greedy_project(const gft_cone *cone, const double *covariance, double *vectors,
                        double *variances);

/* The Laplacian with these vectors and variances, which become its eigenvalues. */
void gft_greedy_laplacian(const double *vectors, double *variances, size_t n, double *laplacian);

#endif
