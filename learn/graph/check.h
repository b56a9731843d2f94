/* Checks on the matrices that callers pass in. */
#ifndef GFT_GRAPH_CHECK_H
#define GFT_GRAPH_CHECK_H

#include "learn/gftlearn.h"

/* Present, of a size in range, and finite. */
gft_learn_status gft_check_finite(const double *a, size_t n);

/* The same, and symmetric but for rounding. */
gft_learn_status gft_check_symmetric(const double *a, size_t n);

/* The least eigenvalue of the correlation matrix is above `floor`. `work` is n x n. */
int gft_check_spectrum(const double *covariance, size_t n, double floor, double *work);

/* A power of two near the largest magnitude, or 1 if that is zero. */
double gft_unit_of(const double *a, size_t count);

/* to = (a + a') / (2 unit). */
void gft_symmetric_part(double *to, const double *a, size_t n, double unit);

#endif
