/* Laplacians that are stored by their entries. */
#include "codec/format1/format1.h"

#include <math.h>
#include <string.h>

typedef struct stored_graph {
    int order;
    float *diagonal, *unit;
    int16_t *edges;
} stored_graph;

static stored_graph find_graph(const gft_set *set, int class_index, int graph)
{
    const int graphs = set->separable ? 2 : 1, order = set->nodes / graphs;
    ptrdiff_t index = (ptrdiff_t)class_index * graphs + graph;
    return (stored_graph){order, set->diagonals + index * order,
                          &set->edge_units[2 * class_index + graph],
                          set->edges + index * (order * (order - 1) / 2)};
}

void gft_format1_laplacian(const gft_set *set, int class_index, int graph, double *laplacian)
{
    stored_graph stored = find_graph(set, class_index, graph);
    int n = stored.order;
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < i; j++)
            laplacian[i * n + j] = laplacian[j * n + i] = (double)*stored.unit * *stored.edges++;
        laplacian[i * n + i] = stored.diagonal[i];
    }
}

void gft_format1_store_laplacian(const gft_set *set, int class_index, int graph,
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

void gft_format1_product_laplacian(const gft_set *set, int class_index, double *laplacian)
{
    int n = set->width, pixels = set->pixels;
    double vertical[GFT_MAX_PIXELS] = {0}, horizontal[GFT_MAX_PIXELS] = {0};
    gft_format1_laplacian(set, class_index, 0, vertical);
    gft_format1_laplacian(set, class_index, 1, horizontal);
    memset(laplacian, 0, (size_t)pixels * (size_t)pixels * sizeof *laplacian);
    for (int pixel = 0; pixel < pixels; pixel++) {
        int y = pixel / n, x = pixel % n;
        for (int other = 0; other < n; other++) {
            laplacian[pixel * pixels + other * n + x] += vertical[y * n + other];
            laplacian[pixel * pixels + y * n + other] += horizontal[x * n + other];
        }
    }
}
