/* A class's graph and basis as real matrices, for tools that show, export or adapt them. */
#ifndef GFT_MODEL_GRAPH_H
#define GFT_MODEL_GRAPH_H

#include "codec/model/model.h"

/* A dense class has one graph, on its pixels. A separable class has two: 0 joins the rows of a
 * block (vertical), 1 its columns (horizontal). */
static inline int gft_set_graphs(const gft_set *set)
{
    return set->separable ? 2 : 1;
}

static inline int gft_graph_order(const gft_set *set)
{
    return set->nodes / gft_set_graphs(set);
}

/* Each fills order x order. A basis has one vector a row. */
void gft_graph_laplacian(const gft_set *set, int class_index, int graph, double *laplacian);
void gft_graph_basis(const gft_set *set, int class_index, int graph, double *basis);

/* Stores a Laplacian. Zeros stay zero; other entries keep 15 bits of the largest edge. */
void gft_graph_store_laplacian(const gft_set *set, int class_index, int graph,
                               const double *laplacian);

/* Each fills pixels x pixels. The basis is the codec's, in scan order. A separable class's
 * Laplacian is that of the Cartesian product of its graphs. False if memory ran out. */
bool gft_class_full_laplacian(const gft_set *set, int class_index, double *laplacian);
void gft_class_full_basis(const gft_set *set, int class_index, double *basis);

#endif
