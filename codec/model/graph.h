/* A class's graph and basis as real matrices, for tools that show, export or adapt them. */
#ifndef GFT_MODEL_GRAPH_H
#define GFT_MODEL_GRAPH_H

#include "codec/model/model.h"

/* A dense class has one graph, on its pixels. A separable class has two: 0 joins the rows of a
 * block (vertical), 1 its columns (horizontal). A secondary class has one, on the 8x8 picture that
 * the block's lowest frequencies form. */
static inline int gft_set_graphs(const gft_set *set)
{
    return set->separable ? 2 : 1;
}

static inline int gft_graph_order(const gft_set *set)
{
    return set->nodes / gft_set_graphs(set);
}

/* Each fills order x order. A basis has one vector a row. The coded one is the graph's after
 * the final rotation, if the set has that. */
void gft_graph_laplacian(const gft_set *set, int class_index, int graph, double *laplacian);
void gft_graph_basis(const gft_set *set, int class_index, int graph, double *basis);
void gft_coded_basis(const gft_set *set, int class_index, int graph, double *basis);

/* One of the graph's vectors as the model stores them: in whole 1 / GFT_BASIS_ONE, and in a
 * secondary set as the core's frequencies. */
void gft_graph_vector(const gft_set *set, int class_index, int graph, int index, double *vector);

/* Applies the rotation that takes the unit vector `from` to `to`, at most a right angle away, and
 * keeps all that is orthogonal to both. */
void gft_final_rotation(double *vector, ptrdiff_t stride, const double *from, const double *to,
                        int order);

/* Stores a Laplacian, whose zeros stay zero. Format 1 keeps 15 bits of the largest edge. Format 2
 * keeps the eigenvalues, and takes the rest from the stored basis. */
void gft_graph_store_laplacian(const gft_set *set, int class_index, int graph,
                               const double *laplacian, const double *eigenvalues);

/* Takes the 64 values at this stride from a core's frequencies to its picture, or back. */
void gft_core_convert(double *values, ptrdiff_t stride, bool to_picture);

/* Unless the set stores edges: the eigenvalue at a scan position. Outside a core it follows from
 * the spread. */
double gft_class_eigenvalue(const gft_set *set, int class_index, int position);

/* Each fills pixels x pixels. The basis is in scan order, and has no final rotation. A separable
 * class's Laplacian is that of the Cartesian product of its graphs, and a secondary class's is the
 * dense one that has its whole basis and eigenvalues. False if memory ran out. */
bool gft_class_full_laplacian(const gft_set *set, int class_index, double *laplacian);
void gft_class_full_basis(const gft_set *set, int class_index, double *basis);

/* One row of that basis. */
void gft_class_vector(const gft_set *set, int class_index, int position, double *vector);

#endif
