/* An orthonormal basis across planes, made in integers from a seed and some reflections.
 *
 * Reflection k makes vector k a given mix of vectors k to order - 1, and leaves the later ones
 * orthogonal to it. So only the vectors that pay need be sent, each as coarsely as suits it. */
#ifndef GFT_ACROSS_BASIS_H
#define GFT_ACROSS_BASIS_H

#include "codec/model/stack.h"

enum {
    GFT_MIX_LIMIT = INT16_MAX
};

typedef enum gft_seed {
    GFT_SEED_PLANES, /* the identity */
    GFT_SEED_DCT
} gft_seed;

typedef struct gft_reflections {
    int order, count; /* count < order */
    gft_seed seed;
    int16_t *mixes; /* count x order. Row k is in its columns from k on, of which the first is not
                       negative. Its length does not matter. */
} gft_reflections;

/* Fills order x order, a vector a row, with GFT_ACROSS_BITS of fraction. */
void gft_build_basis(int32_t *basis, const gft_reflections *reflections);

/* The same in reals, for the encoder. With the unit vector u of `count` numbers, the reflection is
 * x - (u + e)(u + e)'x / (1 + u[0]), where e is the first axis. This sets `normal` so that it is
 * x - normal normal'x. */
void gft_reflection_normal(double *normal, const int16_t *mix, int count);
void gft_reflect(double *vector, const double *normal, int count);

/* Sets the mix nearest to scale times a vector, or its opposite. */
void gft_round_mix(int16_t *mix, const double *vector, int count, double scale);

#endif
