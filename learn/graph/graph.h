/* The storage of a result. */
#ifndef GFT_GRAPH_GRAPH_H
#define GFT_GRAPH_GRAPH_H

#include "learn/gftlearn.h"

#include <stdbool.h>

/* All zero. False if memory runs out; free the graph either way. */
bool gft_graph_allocate(gft_graph *graph, size_t n);

/* A symmetric matrix as it is, with its eigenvalues and basis. Free the graph either way. */
gft_learn_status gft_graph_decompose(const double *matrix, size_t n, gft_graph *graph);

/* Scales the Laplacian and its eigenvalues. False if they no longer fit a double. */
bool gft_graph_scale(gft_graph *graph, double factor);

size_t gft_graph_edges(const gft_graph *graph);

#endif
