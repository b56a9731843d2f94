/* Dense symmetric matrices, n x n and row by row, on BLAS and LAPACK.
 * "Upper" means that only the entries on and right of the diagonal are read or written. */
#ifndef GFT_GRAPH_DENSE_H
#define GFT_GRAPH_DENSE_H

#include <stdbool.h>
#include <stddef.h>

double *gft_dense_new(size_t n);
void gft_dense_copy(double *to, const double *from, size_t n);
void gft_dense_identity(double *a, size_t n);
void gft_dense_add_diagonal(double *a, size_t n, double value);

/* Copies the upper triangle over the lower. */
void gft_dense_mirror(double *a, size_t n);

double gft_dense_trace(const double *a, size_t n);
double gft_dense_norm(const double *a, size_t n);
double gft_dense_distance(const double *a, const double *b, size_t n);

/* c = a b, for a of rows x n and b of n x n. */
void gft_dense_multiply(const double *a, const double *b, size_t rows, size_t n, double *c);

/* Upper. Replaces a by its Cholesky factor and returns log det a; NaN if a is not definite. */
double gft_dense_factor(double *a, size_t n);

/* Upper. Replaces a Cholesky factor by the inverse of its matrix. */
void gft_dense_invert_factor(double *a, size_t n);

/* Replaces a by its whole inverse and returns log det a; NaN if a is not definite. */
double gft_dense_invert(double *a, size_t n);

/* Upper. Replaces a by its eigenvectors, by rising value. False if memory runs out. */
bool gft_dense_eigen(double *a, size_t n, double *values);

/* Upper. The eigenvector of the largest eigenvalue, or zeros if LAPACK finds none; overwrites a.
 * False if memory runs out. */
bool gft_dense_top_vector(double *a, size_t n, double *vector);

/* Upper. v'av; `work` holds n. */
double gft_dense_quadratic(const double *a, size_t n, const double *v, double *work);

/* Upper. a += weight v v'. */
void gft_dense_add_outer(double *a, size_t n, double weight, const double *v);

/* Reads the upper triangle and writes both. Zeroes the entries that are only rounding beside their
 * diagonal ones, as where terms should have cancelled. */
void gft_dense_drop_rounding(double *a, size_t n);

/* a = the sum of values[k] v_k v_k' over the n rows of `vectors`, without that rounding. */
void gft_dense_compose(const double *vectors, const double *values, size_t n, double *a);

/* Removes from v its part along `count` orthonormal rows, scales it to unit length, and returns
 * the length that it had before scaling. */
double gft_dense_orthonormalise(double *v, const double *rows, size_t count, size_t n);

#endif
