/* Seeded matrices, and checks on learned graphs that share no code with the library. */
#ifndef GFT_TESTS_MATRICES_H
#define GFT_TESTS_MATRICES_H

#include "learn/gftlearn.h"

enum {
    MAX_NODES = 24,
    MAX_ENTRIES = MAX_NODES * MAX_NODES
};

#define assert_near(value, expected, margin)                                                       \
    check_near(value, expected, margin, #value, __FILE__, __LINE__)
void check_near(double value, double expected, double margin, const char *text, const char *file,
                int line);

/* `random` is the state of erand48. Each sample is a walk whose steps are uniform. */
void random_walks(unsigned short *random, size_t count, size_t n, double *samples);
void random_covariance(unsigned short *random, size_t count, size_t n, double *covariance);
void random_orthonormal(unsigned short *random, size_t n, double *vectors);

double matrix_dot(const double *a, const double *b, size_t count);
double matrix_distance(const double *a, const double *b, size_t n);
void matrix_invert(const double *a, size_t n, double *inverse);
void matrix_spectrum(const double *a, size_t n, double *values);

/* rotated = B A B', for `count` rows B. */
void matrix_rotate(const double *a, size_t n, const double *rows, size_t count, double *rotated);

gft_learn_settings settings_for(gft_solver solver, const char *prior, double rho);
double lasso_objective(const double *covariance, const gft_learn_settings *settings,
                       const gft_graph *graph);

/* The lower bound that the graph's dual gives, with the first `count` rows of its basis as prior.
 */
double lasso_bound(const double *covariance, const gft_learn_settings *settings,
                   const gft_graph *graph, size_t count);

/* Symmetric, with an orthonormal basis that diagonalises it and has rising eigenvalues. */
void assert_decomposed(const gft_graph *graph);

#endif
