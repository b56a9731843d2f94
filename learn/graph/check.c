#include "learn/graph/dense.h"
#include "learn/graph/internal.h"

#include <math.h>

/* Two copies of a number that were each rounded to six digits differ by less. */
static const double SYMMETRY_TOLERANCE = 2e-5;

gft_learn_status gft_check_finite(const double *a, size_t n)
{
    if (!a || n == 0 || n > GFT_LEARN_MAX_SIZE)
        return GFT_LEARN_BAD_ARGUMENT;
    for (size_t i = 0; i < n * n; i++)
        if (!isfinite(a[i]))
            return GFT_LEARN_NOT_FINITE;
    return GFT_LEARN_OK;
}

size_t gft_find_asymmetry(const double *matrix, size_t size)
{
    const double *a = matrix;
    size_t n = matrix ? size : 0;
    for (size_t i = 0; i < n; i++) {
        for (size_t j = i + 1; j < n; j++) {
            double difference = fabs(a[i * n + j] - a[j * n + i]);
            if (difference <= SYMMETRY_TOLERANCE * fabs(a[i * n + j]))
                continue;
            if (difference >
                SYMMETRY_TOLERANCE * sqrt(fabs(a[i * n + i])) * sqrt(fabs(a[j * n + j])))
                return i * n + j;
        }
    }
    return 0;
}

gft_learn_status gft_check_symmetric(const double *a, size_t n)
{
    gft_learn_status status = gft_check_finite(a, n);
    return !status && gft_find_asymmetry(a, n) ? GFT_LEARN_NOT_SYMMETRIC : status;
}

int gft_check_spectrum(const double *covariance, size_t n, double floor, double *work)
{
    /* A variance of zero counts as a tiny one when the floor is negative. */
    double tiny = floor < 0 ? 1e-14 * fabs(gft_dense_trace(covariance, n)) + 1e-300 : 0;
    gft_dense_copy(work, covariance, n);
    for (size_t i = 0; i < n; i++)
        work[i * n + i] += tiny - floor * work[i * n + i];
    return !isnan(gft_dense_factor(work, n));
}

double gft_unit_of(const double *a, size_t count)
{
    double largest = 0;
    for (size_t i = 0; i < count; i++)
        largest = fabs(a[i]) > largest ? fabs(a[i]) : largest;
    return largest > 0 ? ldexp(1, ilogb(largest)) : 1;
}

void gft_symmetric_part(double *to, const double *a, size_t n, double unit)
{
    for (size_t i = 0; i < n; i++)
        for (size_t j = i; j < n; j++)
            to[i * n + j] = to[j * n + i] = (a[i * n + j] / unit + a[j * n + i] / unit) / 2;
}
