/* The entry point of every solver. */
#include "learn/graph/learn.h"
#include "learn/graph/dense.h"
#include "learn/graph/internal.h"
#include "learn/graph/ties.h"

#include <math.h>
#include <string.h>

static const struct {
    const char *name;
    gft_solve *solve;
} SOLVERS[] = {
    [GFT_SOLVER_EXACT] = {.name = "exact", .solve = gft_solve_exact},
    [GFT_SOLVER_PROJ_LASSO] = {.name = "proj-lasso", .solve = gft_solve_proj_lasso},
    [GFT_SOLVER_GLASSO] = {.name = "glasso", .solve = gft_solve_glasso},
    [GFT_SOLVER_DDGL] = {.name = "ddgl", .solve = gft_solve_weights},
    [GFT_SOLVER_SIGREP] = {.name = "gl-sigrep", .solve = gft_solve_sigrep},
    [GFT_SOLVER_GGL] = {.name = "ggl", .solve = gft_solve_weights},
    [GFT_SOLVER_CGL] = {.name = "cgl", .solve = gft_solve_weights},
};

enum {
    SOLVER_COUNT = sizeof SOLVERS / sizeof *SOLVERS
};

const char *gft_learn_status_text(gft_learn_status status)
{
    switch (status) {
    case GFT_LEARN_OK:
        return "solved";
    case GFT_LEARN_UNFINISHED:
        return "the solver stopped before the gap closed";
    case GFT_LEARN_BAD_ARGUMENT:
        return "a size or a setting is outside its range";
    case GFT_LEARN_OUT_OF_MEMORY:
        return "out of memory";
    case GFT_LEARN_NOT_FINITE:
        return "a value is NaN, infinite or too large";
    case GFT_LEARN_NOT_SYMMETRIC:
        return "the matrix is not symmetric";
    case GFT_LEARN_INDEFINITE:
        return "the matrix is indefinite: it has a negative eigenvalue";
    case GFT_LEARN_SINGULAR:
        return "the matrix is singular, and the penalty is too small to give a minimum";
    case GFT_LEARN_PRIOR_SIZE:
        return "the prior does not fit the number of variables";
    case GFT_LEARN_NOT_ORTHONORMAL:
        return "the prior's vectors are not orthonormal";
    case GFT_LEARN_CANCELLED:
        return "cancelled";
    case GFT_LEARN_DISCONNECTED:
        return "the edges do not join all the nodes, as a graph without loops needs";
    }
    return "unknown status";
}

gft_learn_status gft_solver_parse(const char *name, gft_solver *solver)
{
    for (int i = 0; name && solver && i < SOLVER_COUNT; i++) {
        if (strcmp(name, SOLVERS[i].name) == 0) {
            *solver = (gft_solver)i;
            return GFT_LEARN_OK;
        }
    }
    return GFT_LEARN_BAD_ARGUMENT;
}

gft_learn_settings gft_learn_defaults(void)
{
    return (gft_learn_settings){.solver = GFT_SOLVER_EXACT,
                                .prior = {.kind = GFT_PRIOR_CONSTANT, .count = 1},
                                .penalise_diagonal = 1,
                                .max_iterations = 10000,
                                .smoothing = 1};
}

const char *gft_solver_name(gft_solver solver)
{
    return (unsigned)solver < SOLVER_COUNT ? SOLVERS[solver].name : NULL;
}

bool gft_takes_structure(gft_solver solver, const gft_structure *structure)
{
    return (unsigned)solver < SOLVER_COUNT && SOLVERS[solver].solve == gft_solve_weights &&
           (unsigned)structure->kind <= GFT_STRUCTURE_MASK &&
           (structure->kind != GFT_STRUCTURE_MASK || structure->mask);
}

static bool structure_fits(const gft_learn_settings *settings, size_t n)
{
    const gft_structure *structure = settings->structure;
    if (!structure)
        return true;
    const size_t width = settings->prior.width;
    return gft_takes_structure(settings->solver, structure) &&
           (structure->kind == GFT_STRUCTURE_MASK ? structure->size == n
                                                  : !width || n % width == 0);
}

static bool is_valid(const gft_learn_settings *settings, size_t n)
{
    if (!settings || !structure_fits(settings, n))
        return false;
    const uint64_t *reserved = settings->reserved;
    return (unsigned)settings->solver < SOLVER_COUNT && settings->rho >= 0 &&
           isfinite(settings->rho) && settings->tolerance >= 0 && isfinite(settings->tolerance) &&
           settings->max_iterations >= 0 && !(reserved[0] | reserved[1]);
}

/* A solver sees a huge rho capped. Any edge that is left pays the difference. */
static gft_learn_status uncap(const gft_problem *problem, gft_graph *graph, gft_learn_info *info)
{
    size_t n = problem->n;
    double rho = problem->settings->rho / problem->unit;
    for (size_t i = 0; i < n * n; i++) {
        graph->dual[i] *= problem->rho / rho;
        if (i % (n + 1) && graph->laplacian[i] != 0) {
            info->objective += (rho - problem->rho) * fabs(graph->laplacian[i]);
            info->gap += (rho - problem->rho) * fabs(graph->laplacian[i]);
        }
    }
    return gft_problem_status(problem, info->gap);
}

/* Returns to the caller's units. False if the result does not fit a double. */
static bool unscale(const gft_problem *problem, gft_graph *graph, gft_learn_info *info)
{
    size_t n = problem->n;
    if (problem->settings->solver == GFT_SOLVER_SIGREP) {
        /* Its Laplacian has a fixed trace, and its objective is in the covariance's units. */
        info->objective *= problem->unit;
        return isfinite(info->objective);
    }
    const size_t rank = problem->settings->solver == GFT_SOLVER_CGL ? n - 1 : n;
    info->objective += (double)rank * log(problem->unit);
    return gft_graph_scale(graph, 1 / problem->unit) && isfinite(info->objective);
}

static gft_learn_status solve(gft_problem *problem, gft_graph *graph, gft_learn_info *info)
{
    size_t n = problem->n;
    if (gft_problem_is_cancelled(problem))
        return GFT_LEARN_CANCELLED;
    if (!gft_graph_allocate(graph, n))
        return GFT_LEARN_OUT_OF_MEMORY;
    gft_learn_status status = SOLVERS[problem->settings->solver].solve(problem, graph, info);
    if (gft_problem_is_cancelled(problem))
        return GFT_LEARN_CANCELLED;
    if (status > GFT_LEARN_UNFINISHED)
        return status;
    gft_dense_drop_rounding(graph->laplacian, n);
    if (problem->rho > 0 && problem->rho < problem->settings->rho / problem->unit)
        status = uncap(problem, graph, info);
    if (!gft_cone_basis(&problem->cone, graph->laplacian, graph->eigenvalues, graph->basis))
        return GFT_LEARN_OUT_OF_MEMORY;
    info->ties = gft_count_ties(graph->eigenvalues, n, problem->cone.count);
    info->edges = gft_graph_edges(graph);
    return unscale(problem, graph, info) ? status : GFT_LEARN_NOT_FINITE;
}

gft_learn_status gft_learn(const double *covariance, size_t size,
                           const gft_learn_settings *settings, gft_graph *graph,
                           gft_learn_info *info)
{
    gft_learn_info report = {0};
    gft_problem problem = {0};
    gft_learn_status status = GFT_LEARN_BAD_ARGUMENT;
    if (!graph)
        return status;
    *graph = (gft_graph){0};
    if (is_valid(settings, size))
        status = gft_problem_open(&problem, covariance, size, settings);
    if (!status)
        status = solve(&problem, graph, &report);
    if (status > GFT_LEARN_UNFINISHED) {
        gft_graph_free(graph);
        report = (gft_learn_info){0};
    }
    report.least_eigenvalue = problem.least_eigenvalue;
    if (info)
        *info = report;
    gft_problem_close(&problem);
    return status;
}
