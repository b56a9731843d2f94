/* The diagonally dominant Laplacian of Egilmez, Pavez and Ortega: the least
 * Tr(L (S + rho (2I - 11'))) - log det L with off-diagonals <= 0 and L1 >= 0. The variables are the
 * weights of the edges and then of the self-loops, so the constraints only say that none is
 * negative. */
#include "codec/base/memory.h"
#include "learn/graph/dense.h"
#include "learn/graph/internal.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>

typedef struct ddgl {
    gft_problem *problem;
    gft_lbfgs lbfgs;
    double *costs; /* the linear term's factor on each weight */
} ddgl;

static void build_laplacian(const double *weights, size_t n, double *laplacian)
{
    gft_edges_laplacian(weights, n, laplacian);
    cblas_daxpy((int)n, 1, weights + gft_pair_count(n), 1, laplacian, (int)n + 1);
}

static void adjoint(const double *a, size_t n, double *values)
{
    gft_edges_adjoint(a, n, values);
    cblas_dcopy((int)n, a, (int)n + 1, values + gft_pair_count(n), 1);
}

static double objective(void *context, const double *weights, double *gradient, double *curvature)
{
    ddgl *state = context;
    size_t n = state->problem->n;
    double *work = state->problem->work;
    build_laplacian(weights, n, work);
    double log_det = gft_dense_factor(work, n);
    if (isnan(log_det))
        return NAN;
    gft_dense_invert_factor(work, n);
    adjoint(work, n, gradient);
    for (size_t k = 0; k < state->lbfgs.size; k++) {
        curvature[k] = gradient[k] * gradient[k] + 1e-300;
        gradient[k] = state->costs[k] - gradient[k];
    }
    return cblas_ddot((int)state->lbfgs.size, state->costs, 1, weights, 1) - log_det;
}

/* A multiple of the inverse of L is a dual point if no entry of its adjoint passes its cost. */
static double gap(const ddgl *state)
{
    const gft_lbfgs *lbfgs = &state->lbfgs;
    double n = (double)state->problem->n;
    double excess = 0;
    for (size_t k = 0; k < lbfgs->size; k++)
        excess = fmax(excess, 1 - lbfgs->at.gradient[k] / state->costs[k]);
    return fabs(cblas_ddot((int)lbfgs->size, state->costs, 1, lbfgs->at.x, 1) - n +
                n * log(excess));
}

/* A weight that costs nothing could grow for ever. The start has self-loops alone. */
static bool start(ddgl *state)
{
    const gft_problem *problem = state->problem;
    size_t n = problem->n;
    size_t pairs = gft_pair_count(n);
    double *loops = state->costs + pairs;
    adjoint(problem->covariance, n, state->costs);
    for (size_t i = 0; i < n; i++) {
        loops[i] += problem->diagonal_rho;
        if (!(loops[i] > 0))
            return false;
        state->lbfgs.at.x[pairs + i] = 1 / loops[i];
    }
    for (size_t i = 0, k = 0; i < n; i++) {
        for (size_t j = i + 1; j < n; j++, k++) {
            state->costs[k] += 2 * (problem->rho + problem->diagonal_rho);
            if (!(state->costs[k] > 1e-11 * (loops[i] + loops[j])))
                return false;
        }
    }
    return gft_lbfgs_start(&state->lbfgs);
}

static gft_learn_status descend(ddgl *state, double *laplacian, gft_learn_info *info)
{
    const gft_problem *problem = state->problem;
    while (gap(state) > problem->target_gap && gft_problem_may_go_on(problem, info->iterations) &&
           gft_lbfgs_step(&state->lbfgs))
        info->iterations++;
    build_laplacian(state->lbfgs.at.x, problem->n, laplacian);
    info->objective = state->lbfgs.at.value;
    info->gap = gap(state);
    return gft_problem_status(problem, info->gap);
}

gft_learn_status gft_solve_ddgl(gft_problem *problem, gft_graph *graph, gft_learn_info *info)
{
    size_t size = gft_pair_count(problem->n) + problem->n;
    ddgl state = {.problem = problem, .costs = gft_alloc_aligned(size, sizeof(double))};
    state.lbfgs =
        (gft_lbfgs){.size = size, .upper = INFINITY, .function = objective, .context = &state};
    gft_learn_status status = GFT_LEARN_OUT_OF_MEMORY;
    if (state.costs && gft_lbfgs_open(&state.lbfgs))
        status = start(&state) ? descend(&state, graph->laplacian, info) : GFT_LEARN_SINGULAR;
    gft_lbfgs_close(&state.lbfgs);
    free(state.costs);
    return status;
}
