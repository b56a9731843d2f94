/* The Laplacians of format 1, which stores their entries. graph.h serves both formats. */
#ifndef GFT_MODEL_GRAPH1_H
#define GFT_MODEL_GRAPH1_H

#include "codec/model/model.h"

void gft_graph1_laplacian(const gft_set *set, int class_index, int graph, double *laplacian);
void gft_graph1_store(const gft_set *set, int class_index, int graph, const double *laplacian);

/* The Laplacian of the Cartesian product of a separable class's two graphs. */
void gft_graph1_product(const gft_set *set, int class_index, double *laplacian);

#endif
