/* What the files of this folder share. Its public face is learn/gftlearn.h. */
#ifndef GFT_GRAPH_INTERNAL_H
#define GFT_GRAPH_INTERNAL_H

#include "learn/gftlearn.h"

#include <stdbool.h>
#include <stddef.h>

/* ---- check.c ----
 * Checks on the matrices that callers pass in. */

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

/* ---- samples.c ----
 * Moments of a set of samples, one a row. */

/* The rows whose index modulo `folds` is `fold`; with `others`, all the rest. */
typedef struct gft_samples {
    const double *rows;
    size_t count, size;
    size_t folds, fold;
    bool others;
} gft_samples;

/* Exact for a constant column, whose variance must come out as zero. */
void gft_samples_mean(const gft_samples *samples, double *mean);

/* The mean of (x - origin)(x - origin)'. False if memory runs out. */
bool gft_samples_scatter(const gft_samples *samples, const double *origin, double *scatter);

/* ---- semidefinite.c ----
 * Covariances that rounding has made indefinite. */

/* Clips the eigenvalues of the correlation matrix at zero, and restores the variances. `least`
 * receives the least of them, or 0. False if memory runs out. */
bool gft_make_semidefinite(const double *covariance, size_t n, double *semidefinite, double *least);

/* ---- edges.c ----
 * Graphs as lists of weights, one for each pair i < j, row by row. */

size_t gft_pair_count(size_t n);

/* D - W. */
void gft_edges_laplacian(const double *weights, size_t n, double *laplacian);

/* Upper. The adjoint: a_ii + a_jj - 2 a_ij, which in a covariance is the variance of x_i - x_j. */
void gft_edges_adjoint(const double *a, size_t n, double *values);

/* ---- graph.c ----
 * The storage of a result. */

/* All zero. False if memory runs out; free the graph either way. */
bool gft_graph_allocate(gft_graph *graph, size_t n);

/* Scales the Laplacian and its eigenvalues. False if they no longer fit a double. */
bool gft_graph_scale(gft_graph *graph, double factor);

/* ---- givens.c ---- */

/* gft_prior_vectors for GFT_PRIOR_GIVENS, the one kind that takes long. `cancel` may be NULL. */
gft_learn_status gft_givens_prior(const gft_prior *prior, const double *covariance, size_t n,
                                  double *vectors, const volatile int *cancel);

/* ---- cone.c ----
 * The cone of matrices whose first eigenvectors are the prior's.
 *
 * With U the prior and V a basis of its complement, the ordered spectrum of a symmetric B is the
 * list of u_k'Bu_k followed by the eigenvalues of V'BV, with adjacent violators pooled. */

typedef struct gft_cone {
    size_t n, count;
    size_t width;      /* as in the prior */
    double *prior;     /* count x n */
    double *values;    /* the rest is scratch */
    double *images;    /* count x n */
    double *square[2]; /* n x n */
    double *real_work;
    int *integer_work;
    size_t ties; /* in the last matrix ordered, the eigenvalues of V'BV that joined the prior's */
    const double *tied; /* their vectors */
} gft_cone;

/* Close the cone whatever this returns. */
gft_learn_status gft_cone_open(gft_cone *cone, const gft_prior *prior, const double *covariance,
                               size_t n, const volatile int *cancel);
void gft_cone_close(gft_cone *cone);

/* Upper. Gives b the prior as eigenvectors and its falling ordered spectrum as eigenvalues: the
 * nearest matrix that could be the inverse of one in the cone, if it is definite. */
void gft_cone_order_falling(gft_cone *cone, double *b);

/* Copies the prior, and the vectors that tied with it in the last matrix ordered. Returns their
 * number. */
size_t gft_cone_pinned(const gft_cone *cone, double *vectors);

/* Like gft_cone_order_falling, with the rising spectrum, on the whole matrix: the nearest one in
 * the cone, if that is semidefinite. */
void gft_cone_order_rising(gft_cone *cone, double *b);

/* The rising ordered spectrum of b, and its vectors, with ties broken as in ties.h. False if memory
 * runs out. */
bool gft_cone_basis(gft_cone *cone, const double *b, double *values, double *basis);

/* ---- greedy.c ----
 * The paper's projection, in the manner of Gram-Schmidt. It costs N eigenvector searches. */

/* Approximates a definite covariance by one whose inverse lies in the cone, and writes that
 * approximation's eigenvectors and falling eigenvalues. False if memory runs out, or if `cancel`,
 * which may be NULL, is set. */
bool gft_greedy_project(const gft_cone *cone, const double *covariance, double *vectors,
                        double *variances, const volatile int *cancel);

/* The Laplacian with these vectors and variances, which become its eigenvalues. */
void gft_greedy_laplacian(const double *vectors, double *variances, size_t n, double *laplacian);

/* ---- restore.c ----
 * Setting entries of a matrix to zero disturbs its eigenvectors. This spreads the least correction
 * over the remaining entries that restores the chosen ones, as far as those entries allow. */

/* Makes `sparse` map `count` orthonormal rows as `dense` (upper) does. False if memory runs out. */
bool gft_restore_eigenvectors(double *sparse, const double *dense, size_t n, const double *vectors,
                              size_t count, const volatile int *cancel);

/* ---- lbfgs.c ----
 * Minimises a smooth convex function over a box, by projected L-BFGS with a diagonal metric. */

enum {
    GFT_LBFGS_MEMORY = 6
};

/* Returns the value at x, or NaN outside the domain. Within it, also writes the gradient and a
 * positive estimate of the Hessian's diagonal. */
typedef double gft_lbfgs_function(void *context, const double *x, double *gradient,
                                  double *curvature);

typedef struct gft_lbfgs_point {
    double *x, *gradient, *curvature;
    double value;
} gft_lbfgs_point;

typedef struct gft_lbfgs {
    size_t size;
    double lower, upper;
    size_t unbounded; /* the last so many variables have no lower bound */
    gft_lbfgs_function *function;
    void *context;
    const volatile int *cancel; /* NULL, or a flag that makes a step fail */
    gft_lbfgs_point at;         /* after a successful call, the last point that the function saw */
    double residual; /* squared length of the projected gradient, in the diagonal metric */

    gft_lbfgs_point trial;
    double *metric; /* 1 / curvature, or 0 for a variable that is held at a bound */
    double *direction;
    double *steps[GFT_LBFGS_MEMORY],
        *changes[GFT_LBFGS_MEMORY]; /* of x and gradient, newest first */
    int remembered;
    double scaling; /* the factor on the metric */
    double best_value, best_residual;
    int idle; /* steps since either of those fell */
    double *storage;
} gft_lbfgs;

/* Set the first seven fields and zero the rest. False if memory runs out; close it either way. */
bool gft_lbfgs_open(gft_lbfgs *lbfgs);
void gft_lbfgs_close(gft_lbfgs *lbfgs);

/* Starts from at.x, which must lie in the box. False if that is outside the domain. */
bool gft_lbfgs_start(gft_lbfgs *lbfgs);

/* False if rounding allows no further progress. */
bool gft_lbfgs_step(gft_lbfgs *lbfgs);

/* ---- problem.c ----
 * One problem as the solvers see it: checked, and scaled so that its entries are near 1. */

typedef struct gft_problem {
    size_t n;
    const gft_learn_settings *settings;
    double unit;        /* the caller's covariance and rho are this many times those below */
    double *covariance; /* S */
    double rho, diagonal_rho;
    double target_gap;     /* the gap at which a solver stops */
    double acceptable_gap; /* the gap that counts as solved when it can go no further */
    gft_cone cone;
    double least_eigenvalue; /* as in gft_learn_info */
    double
        *semidefinite; /* where that is below 0, a semidefinite matrix near S with its diagonal */
    double *work;      /* n x n, for any function to overwrite */
} gft_problem;

/* Close the problem whatever this returns. */
gft_learn_status gft_problem_open(gft_problem *problem, const double *covariance, size_t n,
                                  const gft_learn_settings *settings);
void gft_problem_close(gft_problem *problem);

/* Tr(LS) - log det L + the penalty; infinity if L is not definite. */
double gft_problem_objective(gft_problem *problem, const double *laplacian);

/* Writes a dual point Y / rho that makes S + Y definite, if any does. */
void gft_problem_cold_start(const gft_problem *problem, double *dual);

/* w = S + Y. */
void gft_problem_shift(const gft_problem *problem, const double *dual, double *w);

/* The lower bound on the objective that a dual point gives; minus infinity if it gives none. */
double gft_problem_bound(gft_problem *problem, const double *dual);

/* Whatever takes longer than one factorisation looks at this as it goes. gft_learn throws away
 * what a solver leaves once it is set. */
bool gft_problem_is_cancelled(const gft_problem *problem);

/* Whether the settings allow another iteration after so many. */
bool gft_problem_may_go_on(const gft_problem *problem, int iterations);

/* GFT_LEARN_OK if a solver that can go no further may call this gap solved. */
gft_learn_status gft_problem_status(const gft_problem *problem, double gap);

/* ---- exact.c, descent.c, weights.c and sigrep.c ---- */

/* A solver fills in the graph's laplacian and dual, and the objective, gap and iterations.
 * It may use the graph's basis and eigenvalues as scratch. */
typedef gft_learn_status gft_solve(gft_problem *problem, gft_graph *graph, gft_learn_info *info);

gft_solve gft_solve_exact, gft_solve_proj_lasso, gft_solve_glasso, gft_solve_weights,
    gft_solve_sigrep;

#endif
