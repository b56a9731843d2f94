#include "learn/graph/internal.h"

#include <string.h>

size_t gft_pair_count(size_t n)
{
    return n * (n - 1) / 2;
}

void gft_edges_laplacian(const double *weights, size_t n, double *laplacian)
{
    memset(laplacian, 0, n * n * sizeof *laplacian);
    for (size_t i = 0; i < n; i++) {
        for (size_t j = i + 1; j < n; j++, weights++) {
            /* Subtracting from zero never gives -0. */
            laplacian[i * n + j] = laplacian[j * n + i] = 0 - *weights;
            laplacian[i * n + i] += *weights;
            laplacian[j * n + j] += *weights;
        }
    }
}

void gft_edges_adjoint(const double *a, size_t n, double *values)
{
    for (size_t i = 0; i < n; i++)
        for (size_t j = i + 1; j < n; j++)
            *values++ = a[i * n + i] + a[j * n + j] - 2 * a[i * n + j];
}
