/* Covariances that rounding has made indefinite. */
#ifndef GFT_GRAPH_REPAIR_H
#define GFT_GRAPH_REPAIR_H

#include <stdbool.h>
#include <stddef.h>

/* Clips the eigenvalues of the correlation matrix at zero, and restores the variances. `least`
 * receives the least of them, or 0. False if memory runs out. */
bool gft_repair(const double *covariance, size_t n, double *repaired, double *least);

#endif
