/* Sums of products over a class's blocks, and the covariance that they make. */
#include "learn/graph/dense.h"
#include "learn/route/route.h"

#include <cblas.h>

void gft_add_products(double *sum, gft_vectors vectors, const double *others, double weight)
{
    const CBLAS_TRANSPOSE way = vectors.columns ? CblasNoTrans : CblasTrans;
    const int n = vectors.order;
    if (others != vectors.values)
        cblas_dsyr2k(CblasRowMajor, CblasUpper, way, n, vectors.count, weight / 2, vectors.values,
                     vectors.stride, others, vectors.stride, 1, sum, n);
    else if (vectors.count > 1 || vectors.columns)
        cblas_dsyrk(CblasRowMajor, CblasUpper, way, n, vectors.count, weight, vectors.values,
                    vectors.stride, 1, sum, n);
    else
        gft_dense_add_outer(sum, (size_t)n, weight, vectors.values);
}

void gft_pull_moments(double *moments, const double *anchor, size_t count, double share,
                      double scale)
{
    for (size_t i = 0; i < count; i++)
        moments[i] += scale * anchor[i] - share * moments[i];
}

void gft_add_ridge(double *covariance, size_t order)
{
    const double ridge = GFT_RIDGE * gft_dense_trace(covariance, order) / (double)order;
    gft_dense_add_diagonal(covariance, order, ridge + 1e-27);
}
