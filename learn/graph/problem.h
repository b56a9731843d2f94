/* One problem as the solvers see it: checked, and scaled so that its entries are near 1. */
#ifndef GFT_GRAPH_PROBLEM_H
#define GFT_GRAPH_PROBLEM_H

#include "learn/graph/cone.h"

typedef struct gft_problem {
    size_t n;
    const gft_learn_settings *settings;
    double unit;        /* the caller's covariance and rho are this many times those below */
    double *covariance; /* S */
    double rho, diagonal_rho;
    double aim;    /* the gap at which a solver stops */
    double accept; /* the gap that counts as solved when it can go no further */
    gft_cone cone;
    double least_eigenvalue; /* as in gft_learn_info */
    double *repaired; /* where that is below 0, a semidefinite matrix near S with its diagonal */
    double *work;     /* n x n, for any function to overwrite */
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

/* Whether the settings allow another iteration after so many. */
bool gft_problem_may_go_on(const gft_problem *problem, int iterations);

/* GFT_LEARN_OK if a solver that can go no further may call this gap solved. */
gft_learn_status gft_problem_verdict(const gft_problem *problem, double gap);

/* A solver fills in the graph's laplacian and dual, and the objective, gap and iterations.
 * It may use the graph's basis and eigenvalues as scratch. */
typedef gft_learn_status gft_solve(gft_problem *problem, gft_graph *graph, gft_learn_info *info);

gft_solve gft_solve_exact, gft_solve_proj_lasso, gft_solve_glasso, gft_solve_ddgl, gft_solve_sigrep;

#endif
