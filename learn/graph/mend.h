/* Setting entries of a matrix to zero disturbs its eigenvectors. This spreads the least correction
 * over the remaining entries that restores the chosen ones, as far as those entries allow. */
#ifndef GFT_GRAPH_MEND_H
#define GFT_GRAPH_MEND_H

#include <stdbool.h>
#include <stddef.h>

/* Makes `sparse` map `count` orthonormal rows as `dense` (upper) does. False if memory runs out. */
bool gft_mend(double *sparse, const double *dense, size_t n, const double *vectors, size_t count);

#endif
