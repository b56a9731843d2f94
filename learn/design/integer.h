/* A kernel in integers: a matrix, or layers of Givens rotations. */
#ifndef GFT_DESIGN_INTEGER_H
#define GFT_DESIGN_INTEGER_H

#include "learn/design/target.h"

/* Rounds the first rows of an inputs x inputs basis to outputs x inputs integers, keeping them as
 * near orthonormal as it can. False if memory runs out. */
bool gft_round_matrix(const gft_bank *table, const double *basis, int16_t *integers);

/* The inputs a and b become (cosine a + sine b) / scale and (cosine b - sine a) / scale. */
typedef struct gft_turn {
    int16_t a, b, cosine, sine;
} gft_turn;

static inline int gft_turn_count(const gft_bank *table)
{
    return table->layers * (table->inputs / 2);
}

/* Chooses layers of disjoint rotations that nearly diagonalise a covariance of the inputs, which
 * it overwrites. `order` takes the input at which each output ends up. */
void gft_round_rotations(const gft_bank *table, double *covariance, gft_turn *turns,
                         int16_t *order);

/* The inputs x inputs matrix of the rotations. Returns the largest sum of magnitudes that one of
 * them accumulates, for inputs of magnitude 1. */
double gft_turns_multiply(const gft_bank *table, const gft_turn *turns, double *matrix);

#endif
