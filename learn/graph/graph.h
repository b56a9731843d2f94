/* The storage of a result. */
#ifndef GFT_GRAPH_GRAPH_H
#define GFT_GRAPH_GRAPH_H

#include "learn/gftlearn.h"

#include <stdbool.h>

/* All zero. False if memory runs out; free the graph either way. */
bool gft_graph_allocate(gft_graph *graph, size_t n);

/* Scales the Laplacian and its eigenvalues. False if they no longer fit a double. */
bool gft_graph_scale(gft_graph *graph, double factor);

#endif
