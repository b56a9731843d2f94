/* GL-SigRep, of Dong, Thanou, Frossard and Vandergheynst. For M samples X it minimises
 *
 *     (|X - Y|^2 + alpha Tr(Y'LY)) / M + beta |L|^2,   with Tr L = N, L1 = 0, off-diagonals <= 0,
 *
 * over L and the smoothed samples Y in turn. The best Y is FX with F = inverse(I + alpha L), so
 * only the covariance is needed. The problem is convex in each part but not in both: the gap is
 * that of the step in L, over the objective, and certifies a stationary point. */
#include "codec/base/memory.h"
#include "learn/graph/dense.h"
#include "learn/graph/internal.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct sigrep {
    gft_problem *problem;
    size_t pairs;
    double *weights;   /* they sum to N / 2 */
    double *roughness; /* the variance of y_i - y_j */
    double *ahead, *gradient;
    double *laplacian, *filter, *product;
} sigrep;

/* The step in Y. Returns the objective. */
static double smooth(sigrep *state)
{
    gft_problem *problem = state->problem;
    size_t n = problem->n;
    int entries = (int)(n * n);
    double alpha = problem->settings->smoothing;
    gft_edges_laplacian(state->weights, n, state->laplacian);
    gft_dense_identity(state->filter, n);
    cblas_daxpy(entries, alpha, state->laplacian, 1, state->filter, 1);
    if (isnan(gft_dense_invert(state->filter, n)))
        return NAN;
    gft_dense_multiply(state->filter, problem->covariance, n, n, state->product);
    gft_dense_multiply(state->product, state->filter, n, n, problem->work);
    gft_edges_adjoint(problem->work, n, state->roughness);
    return alpha * cblas_ddot(entries, state->laplacian, 1, state->product, 1) +
           problem->rho * cblas_ddot(entries, state->laplacian, 1, state->laplacian, 1);
}

static void find_gradient(sigrep *state, const double *weights)
{
    gft_problem *problem = state->problem;
    gft_edges_laplacian(weights, problem->n, problem->work);
    gft_edges_adjoint(problem->work, problem->n, state->gradient);
    for (size_t k = 0; k < state->pairs; k++)
        state->gradient[k] = problem->settings->smoothing * state->roughness[k] +
                             2 * problem->rho * state->gradient[k];
}

/* Subtracts the least entry from the gradient, which changes nothing on the simplex. */
static void level_gradient(sigrep *state)
{
    double least = INFINITY;
    for (size_t k = 0; k < state->pairs; k++)
        least = fmin(least, state->gradient[k]);
    for (size_t k = 0; k < state->pairs; k++)
        state->gradient[k] -= least;
}

/* Michelot's method: the shift after which the positive entries sum to `total`. */
static double simplex_shift(const double *x, size_t count, double total)
{
    double shift = -INFINITY;
    for (;;) {
        double sum = -total;
        double kept = 0;
        for (size_t k = 0; k < count; k++) {
            sum += x[k] > shift ? x[k] : 0;
            kept += x[k] > shift;
        }
        if (!(sum / kept > shift))
            return shift;
        shift = sum / kept;
    }
}

/* The step in L, by accelerated projected gradients. Its curvature lies between 4 beta and
 * 4 N beta, so the error falls by a fixed factor in sqrt N steps. */
static void reweight(sigrep *state)
{
    double n = (double)state->problem->n;
    double momentum = (sqrt(n) - 1) / (sqrt(n) + 1);
    memcpy(state->ahead, state->weights, state->pairs * sizeof *state->ahead);
    for (int step = 0; step < (int)(4 * sqrt(n)) && !gft_problem_is_cancelled(state->problem);
         step++) {
        find_gradient(state, state->ahead);
        level_gradient(state);
        for (size_t k = 0; k < state->pairs; k++)
            state->ahead[k] -= state->gradient[k] / (4 * n * state->problem->rho);
        double shift = simplex_shift(state->ahead, state->pairs, n / 2);
        for (size_t k = 0; k < state->pairs; k++) {
            double weight = fmax(state->ahead[k] - shift, 0);
            state->ahead[k] = weight + momentum * (weight - state->weights[k]);
            state->weights[k] = weight;
        }
    }
}

static gft_learn_status alternate(sigrep *state, gft_learn_info *info)
{
    const gft_problem *problem = state->problem;
    for (size_t k = 0; k < state->pairs; k++)
        state->weights[k] = 1 / (double)(problem->n - 1);
    /* The first step in L sees Y = X. */
    gft_edges_adjoint(problem->covariance, problem->n, state->roughness);
    do {
        reweight(state);
        if (gft_problem_is_cancelled(problem))
            return GFT_LEARN_CANCELLED;
        info->objective = smooth(state);
        find_gradient(state, state->weights);
        level_gradient(state);
        info->gap =
            cblas_ddot((int)state->pairs, state->gradient, 1, state->weights, 1) / info->objective;
    } while (gft_problem_may_go_on(problem, ++info->iterations) && info->gap > problem->target_gap);
    return isfinite(info->gap) ? gft_problem_status(problem, info->gap) : GFT_LEARN_NOT_FINITE;
}

gft_learn_status gft_solve_sigrep(gft_problem *problem, gft_graph *graph, gft_learn_info *info)
{
    size_t pairs = gft_pair_count(problem->n);
    double alpha = problem->settings->smoothing;
    if (pairs == 0 || !(problem->rho > 0) || !(alpha > 0 && isfinite(alpha)))
        return GFT_LEARN_BAD_ARGUMENT;
    double *lists = gft_alloc_aligned(4 * pairs, sizeof *lists);
    double *product = gft_dense_new(problem->n);
    gft_learn_status status = GFT_LEARN_OUT_OF_MEMORY;
    if (lists && product) {
        sigrep state = {problem,
                        pairs,
                        lists,
                        lists + pairs,
                        lists + 2 * pairs,
                        lists + 3 * pairs,
                        graph->laplacian,
                        graph->basis,
                        product};
        status = alternate(&state, info);
    }
    free(lists);
    free(product);
    return status;
}
