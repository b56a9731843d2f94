#include "codec/base/memory.h"
#include "learn/graph/dense.h"
#include "learn/graph/internal.h"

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
    size_t n = graph ? graph->size : 0;
    size_t edges = 0;
    for (size_t i = 0; i < n; i++)
        for (size_t j = i + 1; j < n; j++)
            edges += graph->laplacian[i * n + j] != 0;
    return edges;
}
