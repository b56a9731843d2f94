#include "codec/model/graph.h"

#include "codec/base/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct stored_graph {
    int order;
    float *diagonal, *unit;
    int16_t *edges;
} stored_graph;

static stored_graph find_graph(const gft_set *set, int class_index, int graph)
{
    int order = gft_graph_order(set);
    ptrdiff_t index = (ptrdiff_t)class_index * gft_set_graphs(set) + graph;
    return (stored_graph){order, set->diagonals + index * order,
                          &set->edge_units[2 * class_index + graph],
                          set->edges + index * (order * (order - 1) / 2)};
}

void gft_graph_laplacian(const gft_set *set, int class_index, int graph, double *laplacian)
{
    stored_graph stored = find_graph(set, class_index, graph);
    int n = stored.order;
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < i; j++)
            laplacian[i * n + j] = laplacian[j * n + i] = (double)*stored.unit * *stored.edges++;
        laplacian[i * n + i] = stored.diagonal[i];
    }
}

void gft_graph_store_laplacian(const gft_set *set, int class_index, int graph,
                               const double *laplacian)
{
    stored_graph stored = find_graph(set, class_index, graph);
    int n = stored.order;
    double largest = 0;
    for (int i = 0; i < n; i++)
        for (int j = 0; j < i; j++)
            largest = fmax(largest, fabs(laplacian[i * n + j]));
    *stored.unit = largest > 1e-30 ? (float)(largest / INT16_MAX) : 0;
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < i; j++)
            *stored.edges++ =
                (int16_t)(*stored.unit > 0 ? lrint(laplacian[i * n + j] / *stored.unit) : 0);
        stored.diagonal[i] = (float)laplacian[i * n + i];
    }
}

void gft_graph_basis(const gft_set *set, int class_index, int graph, double *basis)
{
    int entries = set->basis_entries / gft_set_graphs(set);
    const int16_t *stored = gft_class_basis(set, class_index);
    for (int i = 0; i < entries; i++)
        basis[i] = stored[graph * entries + i] / (double)GFT_BASIS_ONE;
}

bool gft_class_full_laplacian(const gft_set *set, int class_index, double *laplacian)
{
    if (!set->separable) {
        gft_graph_laplacian(set, class_index, 0, laplacian);
        return true;
    }
    int n = set->width, pixels = set->pixels;
    double *vertical = gft_alloc(2 * (size_t)pixels, sizeof *vertical);
    if (!vertical)
        return false;
    double *horizontal = vertical + pixels;
    gft_graph_laplacian(set, class_index, 0, vertical);
    gft_graph_laplacian(set, class_index, 1, horizontal);
    memset(laplacian, 0, (size_t)pixels * (size_t)pixels * sizeof *laplacian);
    for (int pixel = 0; pixel < pixels; pixel++) {
        int y = pixel / n, x = pixel % n;
        for (int other = 0; other < n; other++) {
            laplacian[pixel * pixels + other * n + x] += vertical[y * n + other];
            laplacian[pixel * pixels + y * n + other] += horizontal[x * n + other];
        }
    }
    free(vertical);
    return true;
}

void gft_class_full_basis(const gft_set *set, int class_index, double *basis)
{
    if (!set->separable) {
        gft_graph_basis(set, class_index, 0, basis);
        return;
    }
    int n = set->width;
    const int16_t *vertical = gft_class_basis(set, class_index);
    const int16_t *horizontal = vertical + set->pixels;
    for (int position = 0; position < set->pixels; position++) {
        int place = gft_class_coefficients(set, class_index)[position].place;
        for (int pixel = 0; pixel < set->pixels; pixel++) {
            int product =
                vertical[place / n * n + pixel / n] * horizontal[place % n * n + pixel % n];
            *basis++ = product / ((double)GFT_BASIS_ONE * GFT_BASIS_ONE);
        }
    }
}
