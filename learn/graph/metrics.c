/* The paper's three measures of how near two graphs are. */
#include "codec/base/memory.h"
#include "learn/graph/dense.h"
#include "learn/graph/internal.h"

#include <math.h>
#include <stdlib.h>

/* The signed square roots of DeltaCon's affinities, inverse(I + e^2 D - e W), where W is minus the
 * off-diagonal part, D holds the sums of |W|, and e = 1 / (1 + the largest of those). */
static void root_affinities(const double *laplacian, size_t n, double *a)
{
    gft_symmetric_part(a, laplacian, n, 1);
    double largest = 0;
    for (size_t i = 0; i < n; i++) {
        double degree = 0;
        for (size_t j = 0; j < n; j++)
            degree += j == i ? 0 : fabs(a[i * n + j]);
        a[i * n + i] = degree;
        largest = fmax(largest, degree);
    }
    /* The floor keeps the matrix definite where weights of 1e12 would round 1 + largest. */
    double e = fmin(1 / (1 + largest), (1 - 1e-12) / largest);
    for (size_t i = 0; i < n * n; i++)
        a[i] = i % (n + 1) ? e * a[i] : 1 + e * e * a[i];
    gft_dense_invert(a, n);
    for (size_t i = 0; i < n * n; i++)
        a[i] = copysign(sqrt(fabs(a[i])), a[i]);
}

static gft_learn_status compare(const double *reference, const double *laplacian, size_t n,
                                double *room, gft_graph_metrics *metrics)
{
    double *a = room;
    double *b = a + n * n;
    double *spectra = b + n * n;
    root_affinities(reference, n, a);
    root_affinities(laplacian, n, b);
    metrics->deltacon = 1 / (1 + gft_dense_distance(a, b, n));

    double unit = fmax(gft_unit_of(reference, n * n), gft_unit_of(laplacian, n * n));
    gft_symmetric_part(a, reference, n, unit);
    gft_symmetric_part(b, laplacian, n, unit);
    double distance = gft_dense_distance(a, b, n);
    metrics->relative_error = distance > 0 ? distance / gft_dense_norm(a, n) : 0;
    if (!gft_dense_eigen(a, n, spectra) || !gft_dense_eigen(b, n, spectra + n))
        return GFT_LEARN_OUT_OF_MEMORY;
    double sum = 0;
    for (size_t k = 0; k < n; k++)
        sum += (spectra[k] - spectra[n + k]) * (spectra[k] - spectra[n + k]);
    metrics->lambda_distance = unit * sqrt(sum);
    return isnan(metrics->deltacon) ? GFT_LEARN_NOT_FINITE : GFT_LEARN_OK;
}

gft_learn_status gft_compare_graphs(const double *reference, const double *laplacian, size_t size,
                                    gft_graph_metrics *metrics)
{
    gft_learn_status status =
        metrics ? gft_check_symmetric(reference, size) : GFT_LEARN_BAD_ARGUMENT;
    if (!status)
        status = gft_check_symmetric(laplacian, size);
    if (status)
        return status;
    double *room = gft_alloc_aligned(2 * size * (size + 1), sizeof *room);
    status = room ? compare(reference, laplacian, size, room, metrics) : GFT_LEARN_OUT_OF_MEMORY;
    free(room);
    return status;
}
