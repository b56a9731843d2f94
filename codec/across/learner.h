/* What the encoder asks of libgftlearn: classes of regions, each with a basis across the planes. */
#ifndef GFT_ACROSS_LEARNER_H
#define GFT_ACROSS_LEARNER_H

#include "codec/stack/chunk.h"

/* ---- details.c: what graphs are learned from ---- */

enum {
    GFT_PATCH_SIDE = 8,
    GFT_PATCH = GFT_PATCH_SIDE * GFT_PATCH_SIDE
};

/* The DCT of some 8x8 patches of `order` planes. Each frequency of a patch is one vector across
 * the planes: it is these, and not the samples, that a basis should decorrelate. */
typedef struct gft_details {
    int order, patches, regions;
    int capacity;  /* in patches */
    float *values; /* patches x order x GFT_PATCH */
    int *region;   /* of each patch, rising; a region's patches share a class */
} gft_details;

/* False if memory runs out. Close them either way. */
bool gft_details_open(gft_details *details, int order);
void gft_details_close(gft_details *details);

/* Adds up to `most` patches, spread over the chunk and over its whole groups of `order` planes.
 * A region's own mean counts from `centre`, or not at all if that is NULL. It ignores
 * chunk->missing. */
void gft_details_add(gft_details *details, const gft_chunk *chunk, int most, const int32_t *centre);

/* ---- fill.c ---- */

/* Makes missing samples go on smoothly from the others. False if memory runs out. */
bool gft_fill_missing(const gft_chunk *chunk);

/* ---- learn/stack/learner.c ---- */

enum {
    GFT_LEARNED_ONE = INT16_MAX,
    GFT_BRACKETS = 4 /* the vectors are sorted by their energy into so many */
};

/* Each array holds class after class. */
typedef struct gft_learned {
    int classes;
    /* The request: 0 weighs vectors by their energy, which is best where the weak components are
     * dropped, and 1 weighs the strong ones alike. */
    double levelling;
    int16_t *bases; /* order x order: a vector a row, strongest first */
    float *shares;  /* GFT_BRACKETS: of all the vectors */
    float *moments; /* GFT_BRACKETS x order x order: the covariance of those in each bracket */
} gft_learned;

struct gft_stack_learner {
    /* Fills the arrays. `across` is GFT_ACROSS_GRAPH or GFT_ACROSS_KLT. */
    gft_status (*learn)(const gft_learned *learned, const gft_details *details, gft_across across,
                        int threads, const volatile int *cancel);
};

#endif
