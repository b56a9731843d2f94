/* What format 1 alone needs. Callers come here by a feature of gft_format. */
#ifndef GFT_FORMAT1_FORMAT1_H
#define GFT_FORMAT1_FORMAT1_H

#include "codec/encoder/effort.h"

extern const gft_format gft_format1;

/* Gives a header's sizes and classes the ranks and the graphs of format 1. */
void gft_format1_shapes(gft_model *header);

/* ---- laplacian.c, for stores_edges: as the functions of model/graph.h ---- */

void gft_format1_laplacian(const gft_set *set, int class_index, int graph, double *laplacian);
void gft_format1_store_laplacian(const gft_set *set, int class_index, int graph,
                                 const double *laplacian);

/* The Laplacian of the Cartesian product of a separable class's two graphs. */
void gft_format1_product_laplacian(const gft_set *set, int class_index, double *laplacian);

/* ---- search.c, for frozen_search ---- */

enum {
    GFT_FORMAT1_FINALISTS = 8 /* the most */
};

extern const gft_effort gft_format1_efforts[GFT_MAX_EFFORT];

/* Whether to try a square's quarters, given the bits of it as one block and those of the cut. */
bool gft_format1_tries_quarters(const gft_effort *effort, float whole_bits, float cut_bits);

#endif
