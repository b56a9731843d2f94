/* Block coordinate descent on the dual, one row and column of C = S + Y at a time. Alone it is the
 * graphical lasso; in turn with the greedy projection it is the paper's Proj-Lasso. */
#include "codec/base/memory.h"
#include "learn/graph/dense.h"
#include "learn/graph/internal.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>

enum {
    MAX_PASSES = 50,   /* over one row */
    MAX_HALVINGS = 20, /* of the step back into the box */
    PATIENCE = 3       /* rounds without a gain, after which Proj-Lasso has converged */
};

/* The paper's convergence tolerance. */
static const double LEAST_GAIN = 1e-4;

typedef struct descent {
    gft_problem *problem;
    double *dual;    /* Y / rho */
    double *inverse; /* of C */
    double *slope;   /* n */
    double *covariance, *vectors, *variances;
} descent;

static double clamp(double x)
{
    return fmin(fmax(x, -1), 1);
}

/* Minimises y'Ay over the box by coordinate descent. A is in `inverse`, and Ay in `slope`. */
static void solve_row(descent *state, size_t row)
{
    size_t n = state->problem->n;
    double rho = state->problem->rho;
    double *dual = state->dual;
    double first_gain = 0;
    for (int pass = 0; pass < MAX_PASSES; pass++) {
        double gain = 0;
        for (size_t i = 0; i < n; i++) {
            const double *a = state->inverse + i * n;
            double moved = i == row ? dual[row * n + i]
                                    : clamp(dual[row * n + i] - state->slope[i] / (rho * a[i]));
            double step = rho * (moved - dual[row * n + i]);
            if (step == 0)
                continue;
            dual[row * n + i] = dual[i * n + row] = moved;
            cblas_daxpy((int)n, step, a, 1, state->slope, 1);
            gain += step * step * a[i];
        }
        first_gain = fmax(first_gain, gain);
        if (gain <= 1e-4 * first_gain)
            break;
    }
}

/* Two rank-one updates take the row out of the inverse and put its new values back. */
static void update_row(descent *state, size_t row)
{
    const gft_problem *problem = state->problem;
    size_t n = problem->n;
    int size = (int)n;
    double *g = state->slope;
    double pivot = state->inverse[row * n + row];
    for (size_t i = 0; i < n; i++)
        g[i] = -state->inverse[row * n + i] / pivot;
    cblas_dger(CblasRowMajor, size, size, -pivot, g, 1, g, 1, state->inverse, size);
    solve_row(state, row);
    g[row] = -1;
    double complement = -cblas_ddot(size, problem->covariance + row * n, 1, g, 1) -
                        problem->rho * cblas_ddot(size, state->dual + row * n, 1, g, 1);
    cblas_dger(CblasRowMajor, size, size, 1 / complement, g, 1, g, 1, state->inverse, size);
}

/* Inverts C afresh. False if it is not definite. */
static bool refresh(descent *state)
{
    gft_problem_shift(state->problem, state->dual, state->inverse);
    return !isnan(gft_dense_invert(state->inverse, state->problem->n));
}

static bool sweep(descent *state)
{
    for (size_t row = 0; row < state->problem->n && state->problem->rho > 0; row++) {
        if (gft_problem_is_cancelled(state->problem))
            return false;
        update_row(state, row);
    }
    return refresh(state);
}

/* Keeps the entries whose dual is at the bound of their own sign, unless that spoils L. */
static void certify_lasso(descent *state, double *laplacian, gft_learn_info *info)
{
    gft_problem *problem = state->problem;
    size_t n = problem->n;
    for (size_t i = 0; i < n * n; i++) {
        double entry = state->inverse[i];
        bool kept = i % (n + 1) == 0 || problem->rho == 0 || state->dual[i] == copysign(1, entry);
        laplacian[i] = kept ? entry : 0;
    }
    info->objective = gft_problem_objective(problem, laplacian);
    if (!isfinite(info->objective)) {
        gft_dense_copy(laplacian, state->inverse, n);
        info->objective = gft_problem_objective(problem, laplacian);
    }
    info->gap = fabs(info->objective - gft_problem_bound(problem, state->dual));
}

static gft_learn_status run_lasso(descent *state, double *laplacian, gft_learn_info *info)
{
    const gft_problem *problem = state->problem;
    certify_lasso(state, laplacian, info);
    while (info->gap > problem->target_gap && problem->rho > 0 &&
           gft_problem_may_go_on(problem, info->iterations) && sweep(state)) {
        info->iterations++;
        certify_lasso(state, laplacian, info);
    }
    return gft_problem_status(problem, info->gap);
}

/* The safeguard. The projected C may lie outside the box, where a row update can make it
 * indefinite. So it is clipped to the box, and drawn towards the last C until it is definite. */
static bool return_to_box(descent *state)
{
    const gft_problem *problem = state->problem;
    size_t n = problem->n;
    double *last = state->vectors;
    gft_dense_copy(last, state->dual, n);
    for (size_t i = 0; i < n * n; i++)
        if (i % (n + 1))
            state->dual[i] = clamp((state->covariance[i] - problem->covariance[i]) / problem->rho);
    for (int halving = 0; halving < MAX_HALVINGS && !gft_problem_is_cancelled(problem); halving++) {
        if (refresh(state))
            return true;
        for (size_t i = 0; i < n * n; i++)
            state->dual[i] = (state->dual[i] + last[i]) / 2;
    }
    return false;
}

/* Leaves the projected C in `covariance` and its inverse in `inverse`. */
static bool project(descent *state)
{
    size_t n = state->problem->n;
    gft_problem_shift(state->problem, state->dual, state->covariance);
    if (!gft_greedy_project(&state->problem->cone, state->covariance, state->vectors,
                            state->variances, state->problem->settings->cancel))
        return false;
    gft_dense_compose(state->vectors, state->variances, n, state->covariance);
    gft_greedy_laplacian(state->vectors, state->variances, n, state->inverse);
    return true;
}

static gft_learn_status run_projected(descent *state, gft_graph *graph, gft_learn_info *info)
{
    gft_problem *problem = state->problem;
    double bound = -INFINITY;
    info->objective = INFINITY;
    for (int idle = 0; sweep(state);) {
        double lower = gft_problem_bound(problem, state->dual);
        if (lower > bound) {
            bound = lower;
            gft_dense_copy(graph->dual, state->dual, problem->n);
        }
        if (!project(state))
            return GFT_LEARN_OUT_OF_MEMORY;
        double objective = gft_problem_objective(problem, state->inverse);
        idle = objective < info->objective - LEAST_GAIN ? 0 : idle + 1;
        if (objective < info->objective) {
            info->objective = objective;
            gft_dense_copy(graph->laplacian, state->inverse, problem->n);
        }
        info->gap = fabs(info->objective - bound);
        if (!gft_problem_may_go_on(problem, ++info->iterations) || idle == PATIENCE ||
            info->gap <= problem->target_gap || problem->rho == 0 || !return_to_box(state))
            break;
    }
    return isfinite(info->objective - bound) ? gft_problem_status(problem, info->gap)
                                             : GFT_LEARN_SINGULAR;
}

gft_learn_status gft_solve_glasso(gft_problem *problem, gft_graph *graph, gft_learn_info *info)
{
    descent state = {problem, graph->dual, graph->basis, .slope = graph->eigenvalues};
    gft_problem_cold_start(problem, state.dual);
    return refresh(&state) ? run_lasso(&state, graph->laplacian, info) : GFT_LEARN_SINGULAR;
}

gft_learn_status gft_solve_proj_lasso(gft_problem *problem, gft_graph *graph, gft_learn_info *info)
{
    size_t n = problem->n;
    if (problem->cone.count == 0)
        return gft_solve_glasso(problem, graph, info);
    descent state = {.problem = problem,
                     .dual = gft_dense_new(n),
                     .inverse = graph->basis,
                     .slope = graph->eigenvalues,
                     .covariance = gft_dense_new(n),
                     .vectors = gft_dense_new(n),
                     .variances = gft_alloc_aligned(n, sizeof(double))};
    gft_learn_status status = GFT_LEARN_OUT_OF_MEMORY;
    if (state.dual && state.covariance && state.vectors && state.variances) {
        gft_problem_cold_start(problem, state.dual);
        status = refresh(&state) ? run_projected(&state, graph, info) : GFT_LEARN_SINGULAR;
    }
    free(state.dual);
    free(state.covariance);
    free(state.vectors);
    free(state.variances);
    return status;
}
