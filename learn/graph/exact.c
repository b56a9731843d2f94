/* The exact solver maximises the dual: the largest N + log det W over |Y_ij| <= rho, where W is S +
 * Y with its spectrum ordered. That function is smooth, and its gradient L = inverse(W) lies in the
 * cone, so a step costs one Cholesky inverse. At the top, L is zero wherever Y is inside its
 * bounds; setting those entries to zero gives the sparse result, which the gap then certifies. */
#include "learn/graph/dense.h"
#include "learn/graph/internal.h"

#include <math.h>
#include <stdlib.h>

/* How far from the cone the sparse result may lie, over its norm. */
static const double CONE_TOLERANCE = 1e-6;

typedef struct solver {
    gft_problem *problem;
    gft_lbfgs lbfgs; /* over the entries of Y / rho above the diagonal */
    double *inverse; /* upper: L at the last point evaluated */
    double *nearest; /* the sparse result, projected on the cone */
    double *pinned;  /* the constrained eigenvectors of L: the prior, and those tied to it */
    size_t pinned_count;
    double *vector; /* n */
} solver;

/* Half of -log det W, so that the gradient counts each pair once. */
static double negative_dual(void *context, const double *x, double *gradient, double *curvature)
{
    solver *state = context;
    gft_problem *problem = state->problem;
    size_t n = problem->n;
    double rho = problem->rho;
    double *l = state->inverse;
    for (size_t i = 0; i < n; i++) {
        const double *s = problem->covariance + i * n;
        l[i * n + i] = s[i] + problem->diagonal_rho;
        for (size_t j = i + 1; j < n; j++)
            l[i * n + j] = s[j] + rho * *x++;
    }
    gft_cone_order_falling(&problem->cone, l);
    double log_det = gft_dense_factor(l, n);
    if (isnan(log_det))
        return NAN;
    gft_dense_invert_factor(l, n);
    state->pinned_count = gft_cone_pinned(&problem->cone, state->pinned);
    double *diagonal = state->vector;
    for (size_t i = 0; i < n; i++)
        diagonal[i] = rho * l[i * n + i];
    for (size_t i = 0; i < n; i++) {
        for (size_t j = i + 1; j < n; j++) {
            double g = -rho * l[i * n + j];
            *gradient++ = g;
            *curvature++ = diagonal[i] * diagonal[j] + g * g + 1e-300;
        }
    }
    return -log_det / 2;
}

/* Moves each variable this share of the way to a dual point. */
static void blend(solver *state, const double *dual, double share)
{
    size_t n = state->problem->n;
    double *x = state->lbfgs.at.x;
    for (size_t i = 0; i < n; i++)
        for (size_t j = i + 1; j < n; j++, x++)
            *x = fmin(fmax((1 - share) * *x + share * dual[i * n + j], -1), 1);
}

static bool start(solver *state, double *cold)
{
    const double *warm = state->problem->settings->warm_start;
    gft_problem_cold_start(state->problem, cold);
    if (warm && state->problem->rho > 0) {
        blend(state, warm, 1);
        for (int attempt = 0; attempt < 4; attempt++) {
            if (gft_lbfgs_start(&state->lbfgs))
                return true;
            blend(state, cold, 0.3);
        }
    }
    blend(state, cold, 1);
    return gft_lbfgs_start(&state->lbfgs);
}

/* The entries of L that survive one proximal step. */
static void sparsify(const solver *state, double *sparse)
{
    size_t n = state->problem->n;
    const gft_lbfgs_point *at = &state->lbfgs.at;
    gft_dense_copy(sparse, state->inverse, n);
    for (size_t i = 0, k = 0; i < n && state->problem->rho > 0; i++) {
        for (size_t j = i + 1; j < n; j++, k++) {
            double pushed = at->x[k] * at->curvature[k] - at->gradient[k];
            if (fabs(pushed) <= at->curvature[k] || pushed * at->gradient[k] >= 0)
                sparse[i * n + j] = 0;
        }
    }
    gft_dense_mirror(sparse, n);
}

/* Builds the sparse result. Returns the factor by which it misses the tolerances. */
static double certify(solver *state, double *sparse, gft_learn_info *info, bool *in_cone)
{
    gft_problem *problem = state->problem;
    size_t n = problem->n;
    double bound = (double)n - 2 * state->lbfgs.at.value;
    double distance = 0;
    sparsify(state, sparse);
    /* This only saves iterations, so the solver can do without it if memory runs out. */
    if (state->pinned_count > 0 && problem->rho > 0)
        gft_restore_eigenvectors(sparse, state->inverse, n, state->pinned, state->pinned_count,
                                 problem->settings->cancel);
    info->objective = gft_problem_objective(problem, sparse);
    info->gap = fabs(info->objective - bound);
    if (problem->cone.count > 0 && problem->rho > 0 && isfinite(info->objective)) {
        gft_dense_copy(state->nearest, sparse, n);
        gft_cone_order_rising(&problem->cone, state->nearest);
        distance = gft_dense_distance(state->nearest, sparse, n) / gft_dense_norm(sparse, n);
        /* The minimum lies between the bound and the objective of a matrix in the cone. */
        double above = gft_problem_objective(problem, state->nearest);
        info->gap = fmax(info->gap, above - info->objective);
    }
    *in_cone = isfinite(info->gap) && distance <= CONE_TOLERANCE;
    return fmax(info->gap / problem->target_gap, distance / CONE_TOLERANCE);
}

/* Without a sparse matrix in the cone, an unfinished run returns the dense one. */
static void return_dense(solver *state, double *laplacian, gft_learn_info *info)
{
    size_t n = state->problem->n;
    gft_dense_copy(laplacian, state->inverse, n);
    gft_dense_mirror(laplacian, n);
    info->objective = gft_problem_objective(state->problem, laplacian);
    info->gap = fabs(info->objective - ((double)n - 2 * state->lbfgs.at.value));
}

static gft_learn_status ascend(solver *state, double *laplacian, gft_learn_info *info)
{
    gft_lbfgs *lbfgs = &state->lbfgs;
    /* A certificate costs more than a step, so the residual says when one is worth trying. */
    double try_below = state->problem->target_gap;
    bool in_cone = false;
    for (bool stopped = false;;) {
        if (gft_problem_is_cancelled(state->problem))
            return GFT_LEARN_CANCELLED;
        if (stopped || lbfgs->residual <= try_below) {
            double miss = certify(state, laplacian, info, &in_cone);
            if (miss <= 1)
                return GFT_LEARN_OK;
            if (stopped)
                break;
            try_below = lbfgs->residual / fmin(fmax(miss, 1.5), 100);
        }
        stopped =
            !gft_problem_may_go_on(state->problem, info->iterations) || !gft_lbfgs_step(lbfgs);
        info->iterations += !stopped;
    }
    if (!in_cone)
        return_dense(state, laplacian, info);
    return gft_problem_status(state->problem, info->gap);
}

static void write_dual(const solver *state, double *dual)
{
    size_t n = state->problem->n;
    const double *x = state->lbfgs.at.x;
    for (size_t i = 0; i < n; i++)
        for (size_t j = i + 1; j < n; j++)
            dual[i * n + j] = *x++;
    gft_dense_mirror(dual, n);
}

gft_learn_status gft_solve_exact(gft_problem *problem, gft_graph *graph, gft_learn_info *info)
{
    size_t n = problem->n;
    solver state = {.problem = problem, .nearest = graph->basis, .vector = graph->eigenvalues};
    state.inverse = gft_dense_new(n);
    state.pinned = gft_dense_new(problem->cone.count ? n : 0);
    state.lbfgs = (gft_lbfgs){.size = gft_pair_count(n),
                              .lower = -1,
                              .upper = 1,
                              .function = negative_dual,
                              .context = &state,
                              .cancel = problem->settings->cancel};
    gft_learn_status status = GFT_LEARN_OUT_OF_MEMORY;
    if (state.inverse && state.pinned && gft_lbfgs_open(&state.lbfgs)) {
        status = start(&state, graph->dual) ? ascend(&state, graph->laplacian, info)
                                            : GFT_LEARN_SINGULAR;
        write_dual(&state, graph->dual);
    }
    gft_lbfgs_close(&state.lbfgs);
    free(state.inverse);
    free(state.pinned);
    return status;
}
