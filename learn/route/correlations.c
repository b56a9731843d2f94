/* A covariance in a byte a pair: the partial correlations of a basis's coefficients, each given
 * the coefficients before both. Any bytes make a definite matrix, and a good basis leaves small
 * numbers, for which the bytes have the finest steps. */
#include "learn/graph/dense.h"
#include "learn/route/route.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double BYTE_ONE = 128.5;

bool gft_pack_correlations(const gft_spectrum *spectrum, int8_t *bytes)
{
    const size_t n = spectrum->order;
    const int size = (int)n;
    double *factor = gft_dense_new(n);
    if (!factor)
        return false;
    gft_dense_multiply(spectrum->basis, spectrum->covariance, n, n, spectrum->work);
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, size, size, size, 1, spectrum->work, size,
                spectrum->basis, size, 0, factor, size);
    const bool definite = !isnan(gft_dense_factor(factor, n));
    for (size_t i = 1; i < n; bytes += i++) {
        double left = factor[i * n + i] * factor[i * n + i];
        for (size_t j = i; j-- > 0;) {
            left += factor[j * n + i] * factor[j * n + i];
            const double partial = definite ? factor[j * n + i] / sqrt(left) : 0;
            bytes[j] = (int8_t)lrint(copysign(fmin(BYTE_ONE * sqrt(fabs(partial)), 127), partial));
        }
    }
    free(factor);
    return true;
}

void gft_unpack_covariance(const int8_t *bytes, const float *variances, double *basis, size_t order,
                           double *covariance)
{
    const int n = (int)order;
    /* First the coefficients' Cholesky factor times the basis, and then that matrix's square. */
    memset(covariance, 0, order * order * sizeof *covariance);
    for (size_t i = 0; i < order; i++) {
        double left = variances[i];
        for (size_t j = 0; j <= i; j++) {
            const double root = j == i ? 1 : bytes ? *bytes++ / BYTE_ONE : 0;
            const double entry = root * fabs(root) * sqrt(left);
            cblas_daxpy(n, entry, basis + i * order, 1, covariance + j * order, 1);
            left -= entry * entry;
        }
    }
    gft_dense_copy(basis, covariance, order);
    cblas_dsyrk(CblasRowMajor, CblasUpper, CblasTrans, n, n, 1, basis, n, 0, covariance, n);
    gft_dense_mirror(covariance, order);
}
