/* The Laplacians of Egilmez, Pavez and Ortega: the least Tr(LK) - log det L, with
 * K = S + rho (2I - 11'), among graphs on given pairs whose edges are not negative.
 *
 * The variables are the weights of the edges and then of the loops, so the constraints are only
 * bounds. DDGL's loops are not negative, and GGL's are free. CGL has none, and the pseudo-
 * determinant. It is solved with one loop, which multiplies the determinant by its weight over N
 * and leaves the best edges as they are. */
#include "codec/base/memory.h"
#include "learn/graph/dense.h"
#include "learn/graph/internal.h"
#include "learn/graph/learn.h"
#include "learn/graph/prior.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct pair {
    uint32_t i, j; /* i < j */
} pair;

typedef struct weighing {
    gft_problem *problem;
    gft_solver solver;
    pair *pairs;
    size_t edges, loops;
    double *costs;  /* the linear term's factor on each weight */
    double *scales; /* of the nodes: GGL is the same in any units, and easiest in equal ones */
    double *dual;   /* n x n of scratch */
    gft_lbfgs lbfgs;
} weighing;

static bool may_join(const gft_structure *structure, size_t width, size_t i, size_t j)
{
    if (!structure)
        return true;
    if (structure->kind == GFT_STRUCTURE_MASK)
        return structure->mask[i * structure->size + j] || structure->mask[j * structure->size + i];
    const long down = (long)(j / width - i / width);
    const long across = labs((long)(j % width) - (long)(i % width));
    return structure->kind == GFT_STRUCTURE_4 ? down + across == 1 : down <= 1 && across <= 1;
}

/* Returns their number. `pairs` may be NULL. */
static size_t list_pairs(const gft_problem *problem, pair *pairs)
{
    const size_t n = problem->n, width = gft_block_width(problem->settings->prior.width, n);
    size_t count = 0;
    for (size_t i = 0; i < n; i++)
        for (size_t j = i + 1; j < n; j++) {
            if (!may_join(problem->settings->structure, width, i, j))
                continue;
            if (pairs)
                pairs[count] = (pair){(uint32_t)i, (uint32_t)j};
            count++;
        }
    return count;
}

/* Moves each node that is reached from the first to the front of a list. */
gft_learn_status gft_check_connected(const gft_structure *mask)
{
    size_t *nodes = gft_alloc(mask->size, sizeof *nodes), reached = 1;
    if (!nodes)
        return GFT_LEARN_OUT_OF_MEMORY;
    for (size_t i = 0; i < mask->size; i++)
        nodes[i] = i;
    for (size_t from = 0; from < reached; from++)
        for (size_t i = reached; i < mask->size; i++) {
            const size_t node = nodes[i];
            if (may_join(mask, 1, nodes[from], node)) {
                nodes[i] = nodes[reached];
                nodes[reached++] = node;
            }
        }
    free(nodes);
    return reached == mask->size ? GFT_LEARN_OK : GFT_LEARN_DISCONNECTED;
}

/* Upper. */
static void build_laplacian(const weighing *state, const double *weights, size_t loops,
                            double *laplacian)
{
    const size_t n = state->problem->n;
    memset(laplacian, 0, n * n * sizeof *laplacian);
    for (const pair *p = state->pairs; p < state->pairs + state->edges; p++, weights++) {
        /* Subtracting from zero never gives -0. */
        laplacian[p->i * n + p->j] = 0 - *weights;
        laplacian[p->i * (n + 1)] += *weights;
        laplacian[p->j * (n + 1)] += *weights;
    }
    for (size_t i = 0; i < loops; i++)
        laplacian[i * (n + 1)] += weights[i];
}

/* Upper. In a covariance, the variance across each edge and at each loop. */
static void adjoint(const weighing *state, const double *a, double *values)
{
    const size_t n = state->problem->n;
    for (const pair *p = state->pairs; p < state->pairs + state->edges; p++)
        *values++ = a[p->i * (n + 1)] + a[p->j * (n + 1)] - 2 * a[p->i * n + p->j];
    for (size_t i = 0; i < state->loops; i++)
        values[i] = a[i * (n + 1)];
}

/* Leaves the inverse of L in the problem's `work`. */
static double objective(void *context, const double *weights, double *gradient, double *curvature)
{
    weighing *state = context;
    size_t n = state->problem->n;
    double *work = state->problem->work;
    build_laplacian(state, weights, state->loops, work);
    double log_det = gft_dense_factor(work, n);
    if (isnan(log_det))
        return NAN;
    gft_dense_invert_factor(work, n);
    adjoint(state, work, gradient);
    for (size_t k = 0; k < state->lbfgs.size; k++) {
        curvature[k] = gradient[k] * gradient[k] + 1e-300;
        gradient[k] = state->costs[k] - gradient[k];
    }
    return cblas_ddot((int)state->lbfgs.size, state->costs, 1, weights, 1) - log_det;
}

/* What brings an entry of the inverse's adjoint to its cost. An unused weight's may stay below. */
static double correction(const weighing *state, size_t k)
{
    const gft_lbfgs *lbfgs = &state->lbfgs;
    if (k >= lbfgs->size)
        return 0;
    const bool unused = lbfgs->at.x[k] == 0 && k < lbfgs->size - lbfgs->unbounded;
    return unused ? fmin(lbfgs->at.gradient[k], 0) : lbfgs->at.gradient[k];
}

/* Any definite W whose adjoint is at most the costs, and equals those of free loops, bounds the
 * objective by N + log det W. The inverse of L, so corrected, is one near the minimum. */
static double gap(const weighing *state)
{
    const size_t n = state->problem->n;
    double *w = state->dual;
    for (size_t i = 0; i < n; i++)
        for (size_t j = i; j < n; j++)
            w[i * n + j] =
                state->problem->work[i * n + j] +
                (correction(state, state->edges + i) + correction(state, state->edges + j)) / 2;
    for (size_t k = 0; k < state->edges; k++)
        w[state->pairs[k].i * n + state->pairs[k].j] -= correction(state, k) / 2;
    const double log_det = gft_dense_factor(w, n);
    return isnan(log_det) ? INFINITY : fabs(state->lbfgs.at.value - (double)n - log_det);
}

/* False if a weight costs nothing, and so could grow for ever. */
static bool find_costs(weighing *state)
{
    const gft_problem *problem = state->problem;
    const size_t n = problem->n;
    double *k = state->dual, mean = 0;
    for (size_t i = 0; i < n; i++) {
        const double variance = problem->covariance[i * (n + 1)] + problem->diagonal_rho;
        if (!(variance > 0) && state->solver != GFT_SOLVER_CGL)
            return false;
        state->scales[i] = state->solver == GFT_SOLVER_GGL ? 1 / sqrt(variance) : 1;
    }
    for (size_t i = 0; i < n; i++)
        for (size_t j = i; j < n; j++)
            k[i * n + j] =
                state->scales[i] * state->scales[j] *
                (problem->covariance[i * n + j] + (i == j ? problem->diagonal_rho : -problem->rho));
    adjoint(state, k, state->costs);
    for (size_t e = 0; e < state->edges; e++) {
        const pair p = state->pairs[e];
        if (!(state->costs[e] > 1e-11 * (k[p.i * (n + 1)] + k[p.j * (n + 1)])))
            return false;
        mean += state->costs[e] / (double)state->edges;
    }
    if (state->solver == GFT_SOLVER_CGL)
        state->costs[state->edges] = mean > 0 ? mean : 1;
    return true;
}

/* At the minimum the costs of the weights sum to N. A few edges start with an equal part of that.
 * Of all pairs most will stay unused, so there the loops start with it. */
static bool start(weighing *state)
{
    const double n = (double)state->problem->n;
    const bool edges_first = state->problem->settings->structure || state->solver == GFT_SOLVER_CGL;
    const double edge = edges_first ? (n - 1) / (double)(state->edges + 1) : 0;
    const double loop = edges_first ? 1 / (double)state->loops : 1;
    for (size_t k = 0; k < state->lbfgs.size; k++)
        state->lbfgs.at.x[k] = (k < state->edges ? edge : loop) / state->costs[k];
    return gft_lbfgs_start(&state->lbfgs);
}

static void finish(const weighing *state, double *laplacian, gft_learn_info *info)
{
    const size_t n = state->problem->n;
    const bool has_loops = state->solver != GFT_SOLVER_CGL;
    const double *weights = state->lbfgs.at.x;
    build_laplacian(state, weights, has_loops ? n : 0, laplacian);
    info->objective = state->lbfgs.at.value;
    if (!has_loops)
        info->objective += log(weights[state->edges] / (double)n) -
                           state->costs[state->edges] * weights[state->edges];
    for (size_t i = 0; i < n; i++) {
        info->objective -= 2 * log(state->scales[i]);
        for (size_t j = i; j < n; j++)
            laplacian[i * n + j] *= state->scales[i] * state->scales[j];
    }
    gft_dense_mirror(laplacian, n);
}

static gft_learn_status descend(weighing *state, double *laplacian, gft_learn_info *info)
{
    const gft_problem *problem = state->problem;
    const gft_structure *structure = problem->settings->structure;
    if (state->solver == GFT_SOLVER_CGL && structure && structure->kind == GFT_STRUCTURE_MASK) {
        const gft_learn_status status = gft_check_connected(structure);
        if (status)
            return status;
    }
    if (!find_costs(state) || !start(state))
        return GFT_LEARN_SINGULAR;
    /* The residual is about twice the distance from the minimum, and costs nothing to look at. */
    while ((state->lbfgs.residual > 4 * problem->target_gap || gap(state) > problem->target_gap) &&
           gft_problem_may_go_on(problem, info->iterations) && gft_lbfgs_step(&state->lbfgs))
        info->iterations++;
    info->gap = gap(state);
    finish(state, laplacian, info);
    return gft_problem_status(problem, info->gap);
}

gft_learn_status gft_solve_weights(gft_problem *problem, gft_graph *graph, gft_learn_info *info)
{
    const gft_solver solver = problem->settings->solver;
    weighing state = {.problem = problem,
                      .solver = solver,
                      .edges = list_pairs(problem, NULL),
                      .loops = solver == GFT_SOLVER_CGL ? 1 : problem->n,
                      .scales = graph->eigenvalues,
                      .dual = graph->basis};
    state.lbfgs = (gft_lbfgs){.size = state.edges + state.loops,
                              .upper = INFINITY,
                              .unbounded = solver == GFT_SOLVER_GGL ? state.loops : 0,
                              .function = objective,
                              .context = &state,
                              .cancel = problem->settings->cancel};
    state.pairs = gft_alloc(state.edges + 1, sizeof *state.pairs);
    state.costs = gft_alloc_aligned(state.lbfgs.size, sizeof *state.costs);
    gft_learn_status status = GFT_LEARN_OUT_OF_MEMORY;
    if (state.pairs && state.costs && gft_lbfgs_open(&state.lbfgs)) {
        list_pairs(problem, state.pairs);
        status = descend(&state, graph->laplacian, info);
    }
    gft_lbfgs_close(&state.lbfgs);
    free(state.pairs);
    free(state.costs);
    return status;
}
