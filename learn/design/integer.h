/* A kernel in integers: a matrix, or layers of Givens rotations. */
#ifndef GFT_DESIGN_INTEGER_H
#define GFT_DESIGN_INTEGER_H

#include "learn/design/target.h"

/* Rounds the first rows of an inputs x inputs basis to outputs x inputs integers, keeping them as
 * near orthonormal as it can. False if memory runs out. */
bool gft_round_matrix(const gft_kernel_table *table, const double *basis, int16_t *integers);

/* The inputs a and b become (cosine a + sine b) / scale and (cosine b - sine a) / scale. */
typedef struct gft_integer_rotation {
    int16_t a, b, cosine, sine;
} gft_integer_rotation;

static inline int gft_rotation_count(const gft_kernel_table *table)
{
    return table->layers * (table->inputs / 2);
}

/* Chooses layers of disjoint rotations that nearly diagonalise a covariance of the inputs, which
 * it overwrites. `order` takes the input at which each output ends up. */
void gft_round_rotations(const gft_kernel_table *table, double *covariance,
                         gft_integer_rotation *rotations, int16_t *order);

/* The inputs x inputs matrix of the rotations. Returns the largest sum of magnitudes that one of
 * them accumulates, for inputs of magnitude 1. */
double gft_rotations_multiply(const gft_kernel_table *table, const gft_integer_rotation *rotations,
                              double *matrix);

#endif
