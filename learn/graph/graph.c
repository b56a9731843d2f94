#include "learn/graph/graph.h"

#include "codec/base/memory.h"
#include "learn/graph/check.h"
#include "learn/graph/cone.h"
#include "learn/graph/dense.h"

#include <math.h>
#include <stdlib.h>

bool gft_graph_allocate(gft_graph *graph, size_t n)
{
    *graph = (gft_graph){n, gft_dense_new(n), gft_alloc_aligned(n, sizeof(double)),
                         gft_dense_new(n), gft_dense_new(n)};
    return graph->laplacian && graph->eigenvalues && graph->basis && graph->dual;
}

void gft_graph_free(gft_graph *graph)
{
    if (!graph)
        return;
    free(graph->laplacian);
    free(graph->eigenvalues);
    free(graph->basis);
    free(graph->dual);
    *graph = (gft_graph){0};
}

gft_learn_status gft_graph_decompose(const double *matrix, size_t n, gft_graph *graph)
{
    gft_cone cone = {.n = n};
    if (!gft_graph_allocate(graph, n))
        return GFT_LEARN_OUT_OF_MEMORY;
    double unit = gft_unit_of(matrix, n * n);
    gft_symmetric_part(graph->laplacian, matrix, n, unit);
    if (!gft_cone_basis(&cone, graph->laplacian, NULL, graph->eigenvalues, graph->basis))
        return GFT_LEARN_OUT_OF_MEMORY;
    return gft_graph_scale(graph, unit) ? GFT_LEARN_OK : GFT_LEARN_NOT_FINITE;
}

bool gft_graph_scale(gft_graph *graph, double factor)
{
    size_t n = graph->size;
    for (size_t i = 0; i < n * n; i++)
        graph->laplacian[i] *= factor;
    for (size_t i = 0; i < n; i++)
        graph->eigenvalues[i] *= factor;
    return isfinite(graph->eigenvalues[n - 1]) && !gft_check_finite(graph->laplacian, n);
}

size_t gft_graph_edges(const gft_graph *graph)
{
    size_t n = graph->size;
    size_t edges = 0;
    for (size_t i = 0; i < n; i++)
        for (size_t j = i + 1; j < n; j++)
            edges += graph->laplacian[i * n + j] != 0;
    return edges;
}
