/* A basis as integers of a given width, and what the rounding costs. Matrices are n x n, with one
 * vector a row. */
#ifndef GFT_TOOLS_INSPECT_INTEGER_H
#define GFT_TOOLS_INSPECT_INTEGER_H

#include <stdbool.h>
#include <stdint.h>

enum {
    INTEGER_MIN_BITS = 6,
    INTEGER_MAX_BITS = 16
};

typedef struct integer_cost {
    double orthogonality_error; /* the largest entry of |M M' - I|, with M = integers / 2^shift */
    double gain_loss;           /* in dB; infinite if M is singular */
} integer_cost;

/* Scales by 2^shift, the most that fits `bits` with the sign, and returns the shift. A vector that
 * sums to zero still does so, which keeps a flat block in one coefficient. */
int integer_round(const double *basis, int n, int bits, int16_t *integers);

/* The source has uncorrelated coefficients in `basis`, with these variances. False when out of
 * memory. */
bool integer_assess(const double *basis, const float *variances, int n, const int16_t *integers,
                    int shift, integer_cost *cost);

#endif
