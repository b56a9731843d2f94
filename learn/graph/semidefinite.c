#include "codec/base/memory.h"
#include "learn/graph/dense.h"
#include "learn/graph/internal.h"

#include <math.h>
#include <stdlib.h>

/* A variance of zero counts as 1, which is near the largest entry of a problem. */
static double deviation(const double *covariance, size_t n, size_t i)
{
    double variance = covariance[i * n + i];
    return variance == 0 ? 1 : sqrt(fmax(fabs(variance), 1e-100));
}

static void restore_variances(const double *covariance, size_t n, double *scales,
                              double *semidefinite)
{
    for (size_t i = 0; i < n; i++) {
        double now = semidefinite[i * n + i];
        scales[i] = now > 0 ? sqrt(fabs(covariance[i * n + i]) / now) : 0;
    }
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            semidefinite[i * n + j] *= scales[i] * scales[j];
}

bool gft_make_semidefinite(const double *covariance, size_t n, double *semidefinite, double *least)
{
    double *vectors = gft_dense_new(n);
    double *values = gft_alloc_aligned(n, sizeof *values);
    for (size_t i = 0; vectors && i < n; i++)
        for (size_t j = i; j < n; j++)
            vectors[i * n + j] =
                covariance[i * n + j] / (deviation(covariance, n, i) * deviation(covariance, n, j));
    bool ok = vectors && values && gft_dense_eigen(vectors, n, values);
    if (ok) {
        *least = fmin(values[0], 0);
        for (size_t k = 0; k < n; k++)
            values[k] = fmax(values[k], 0);
        gft_dense_compose(vectors, values, n, semidefinite);
        restore_variances(covariance, n, values, semidefinite);
    }
    free(vectors);
    free(values);
    return ok;
}
