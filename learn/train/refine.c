#include "learn/train/refine.h"

#include "codec/base/memory.h"
#include "codec/model/graph.h"
#include "learn/graph/dense.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>

enum {
    COEFFICIENT_ONE = 16,
    COEFFICIENT_PEAK = 128, /* in units; a term is then under 2^27 with its weight */
    WEIGHT_ONE = 256
};

/* A coefficient's weight is the share of its square that it saves by being coded. Small ones save
 * nearly nothing and are skipped. Loud blocks count less, since their gradient is mostly noise. */
void gft_add_pulls(double *pulls, const gft_set *set, const float *coefficients)
{
    const int n = set->nodes;
    double values[GFT_CORE], squares[GFT_CORE], energy = 0;
    for (int i = 0; i < n; i++) {
        const double value = fmin(fmax(coefficients[i], -COEFFICIENT_PEAK), COEFFICIENT_PEAK);
        values[i] = rint(value * COEFFICIENT_ONE);
        squares[i] = values[i] * values[i];
        energy += i ? value * value : 0;
    }
    const double share = WEIGHT_ONE / sqrt(1 + energy / 200);
    const double knee = 1.0F * COEFFICIENT_ONE * COEFFICIENT_ONE;
    for (int i = 0; i < n; i++) {
        if (squares[i] < knee / 16)
            continue;
        const double weight = rint(share * squares[i] / (squares[i] + knee));
        cblas_daxpy(n, weight * values[i], values, 1, pulls + i * n, 1);
        cblas_daxpy(n, weight, squares, 1, pulls + (n + i) * n, 1);
    }
}

static void multiply(CBLAS_TRANSPOSE left, CBLAS_TRANSPOSE right, int n, const double *a,
                     const double *b, double kept, double *c)
{
    cblas_dgemm(CblasRowMajor, left, right, n, n, n, 1, a, n, b, n, kept, c, n);
}

static void read_basis(double *basis, const gft_set *set, int class_index)
{
    const int16_t *stored = gft_class_basis(set, class_index);
    for (int i = 0; i < set->nodes * set->nodes; i++)
        basis[i] = stored[i] / (double)GFT_BASIS_ONE;
}

/* The curvature is that of the squares with their weights held, which is more than the cost's own,
 * so a step of 1 is safe. Momentum makes up for the pairs where it is far more. */
void gft_update_velocity(double *velocity, const double *pulls, const gft_set *set, int class_index,
                         int fixed, double pace)
{
    const int n = set->nodes;
    const double *slopes = pulls, *bends = pulls + n * n;
    const double doubt = 100 * WEIGHT_ONE * COEFFICIENT_ONE * COEFFICIENT_ONE;
    double angles[GFT_CORE * GFT_CORE] = {0}, basis[GFT_CORE * GFT_CORE], *work = velocity + n * n;
    for (int i = fixed; i < n; i++)
        for (int j = fixed; j < n; j++) {
            const double bend =
                bends[i * n + i] + bends[j * n + j] - bends[i * n + j] - bends[j * n + i];
            angles[i * n + j] =
                1.2F * pace * (slopes[i * n + j] - slopes[j * n + i]) / (fmax(bend, 0) + doubt);
        }
    read_basis(basis, set, class_index);
    multiply(CblasNoTrans, CblasNoTrans, n, angles, basis, 0, work);
    multiply(CblasTrans, CblasNoTrans, n, basis, work, 0.5F, velocity);
}

bool gft_refine_covariance(double *covariance, const gft_set *set, int class_index,
                           const double *velocity, double kept)
{
    const int n = set->nodes;
    double *stored = gft_alloc(2 * (size_t)(n * n), sizeof *stored), variances[GFT_CORE];
    if (!stored)
        return false;
    double *basis = stored + n * n, *work = stored;
    read_basis(stored, set, class_index);
    gft_dense_copy(basis, stored, (size_t)n);
    multiply(CblasNoTrans, CblasNoTrans, n, stored, velocity, 1, basis);
    for (int k = 0; k < n; k++) {
        if (set->secondary)
            gft_core_convert(basis + k * n, 1, true);
        gft_dense_orthonormalise(basis + k * n, basis, (size_t)k, (size_t)n);
    }
    multiply(CblasNoTrans, CblasNoTrans, n, basis, covariance, 0, work);
    for (int k = 0; k < n; k++)
        variances[k] = cblas_ddot(n, work + k * n, 1, basis + k * n, 1);
    gft_dense_compose(basis, variances, (size_t)n, work);
    for (int i = 0; i < n * n; i++)
        covariance[i] = kept * covariance[i] + (1 - kept) * work[i];
    free(stored);
    return true;
}
