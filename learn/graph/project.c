/* Projection on the cone, as a call of its own. */
#include "learn/graph/dense.h"
#include "learn/graph/internal.h"

#include <math.h>
#include <string.h>

static gft_learn_status decompose(gft_cone *cone, gft_graph *graph)
{
    return gft_cone_basis(cone, graph->laplacian, graph->eigenvalues, graph->basis)
               ? GFT_LEARN_OK
               : GFT_LEARN_OUT_OF_MEMORY;
}

static gft_learn_status project_exactly(gft_cone *cone, gft_graph *graph)
{
    size_t n = graph->size;
    if (decompose(cone, graph))
        return GFT_LEARN_OUT_OF_MEMORY;
    /* A matrix that is in the cone already keeps its zeros. */
    for (size_t k = 0; k < n; k++)
        graph->eigenvalues[k] = fmax(graph->eigenvalues[k], 0);
    gft_dense_compose(graph->basis, graph->eigenvalues, n, graph->dual);
    if (gft_dense_distance(graph->dual, graph->laplacian, n) >
        1e-13 * gft_dense_norm(graph->dual, n))
        gft_dense_copy(graph->laplacian, graph->dual, n);
    return GFT_LEARN_OK;
}

static gft_learn_status project_greedily(const gft_cone *cone, gft_graph *graph)
{
    size_t n = graph->size;
    if (!gft_check_spectrum(graph->laplacian, n, 1e-12, graph->dual) ||
        isnan(gft_dense_invert(graph->laplacian, n)))
        return GFT_LEARN_INDEFINITE;
    if (!gft_greedy_project(cone, graph->laplacian, graph->basis, graph->eigenvalues, NULL))
        return GFT_LEARN_OUT_OF_MEMORY;
    gft_greedy_laplacian(graph->basis, graph->eigenvalues, n, graph->laplacian);
    return GFT_LEARN_OK;
}

static gft_learn_status project(const double *matrix, const gft_prior *prior, gft_projection method,
                                gft_graph *graph)
{
    size_t n = graph->size;
    double unit = gft_unit_of(matrix, n * n);
    gft_symmetric_part(graph->laplacian, matrix, n, unit);
    /* Negated, a Laplacian ranks the rows of a fast transform as a covariance does. */
    gft_symmetric_part(graph->dual, matrix, n, -unit);
    gft_cone cone;
    gft_learn_status status = gft_cone_open(&cone, prior, graph->dual, n, NULL);
    if (!status)
        status = method == GFT_PROJECT_EXACT    ? project_exactly(&cone, graph)
                 : method == GFT_PROJECT_GREEDY ? project_greedily(&cone, graph)
                                                : decompose(&cone, graph);
    gft_cone_close(&cone);
    memset(graph->dual, 0, n * n * sizeof *graph->dual);
    return status || gft_graph_scale(graph, unit) ? status : GFT_LEARN_NOT_FINITE;
}

gft_learn_status gft_project(const double *matrix, size_t size, const gft_prior *prior,
                             gft_projection method, gft_graph *graph)
{
    const gft_prior none = {.kind = GFT_PRIOR_NONE, .width = prior ? prior->width : 0};
    if (method == GFT_PROJECT_NONE)
        prior = &none;
    if (graph)
        *graph = (gft_graph){0};
    if (!graph || !prior || (unsigned)method > GFT_PROJECT_NONE)
        return GFT_LEARN_BAD_ARGUMENT;
    gft_learn_status status = gft_check_symmetric(matrix, size);
    if (!status)
        status = gft_graph_allocate(graph, size) ? project(matrix, prior, method, graph)
                                                 : GFT_LEARN_OUT_OF_MEMORY;
    if (status)
        gft_graph_free(graph);
    return status;
}
