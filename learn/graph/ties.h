/* Where eigenvalues tie, a graph leaves its vectors open. They are chosen without the data, or an
 * empty graph would get the credit for the KLT. */
#ifndef GFT_GRAPH_TIES_H
#define GFT_GRAPH_TIES_H

#include <stdbool.h>
#include <stddef.h>

/* The end of the run of rising eigenvalues that tie with the one at `start`. The first `fixed` are
 * a prior's, and lie in no run. */
size_t gft_tie_end(const double *values, size_t n, size_t fixed, size_t start);

/* The eigenvalues in runs of two or more. */
size_t gft_count_ties(const double *values, size_t n, size_t fixed);

/* Rotates each run's vectors within their span, toward the DCT of a block of this width, in zigzag
 * order. A span of DCT vectors gets just those. False if memory runs out. */
bool gft_break_ties(const double *values, size_t n, size_t fixed, size_t width, double *basis);

/* Makes ties: pools adjacent violators, so that sign * values never falls. */
void gft_pool(double *values, size_t count, double sign);

#endif
