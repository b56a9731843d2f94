/* LAPACK reads columns, so its "L" is this library's upper triangle, and its eigenvectors come out
 * one a row. */
#include "learn/graph/dense.h"

#include "codec/base/memory.h"

#include <cblas.h>
#include <lapack.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

double *gft_dense_new(size_t n)
{
    return gft_alloc_aligned(n * n, sizeof(double));
}

void gft_dense_copy(double *to, const double *from, size_t n)
{
    memcpy(to, from, n * n * sizeof *to);
}

void gft_dense_identity(double *a, size_t n)
{
    memset(a, 0, n * n * sizeof *a);
    gft_dense_add_diagonal(a, n, 1);
}

void gft_dense_add_diagonal(double *a, size_t n, double value)
{
    for (size_t i = 0; i < n; i++)
        a[i * n + i] += value;
}

void gft_dense_mirror(double *a, size_t n)
{
    for (size_t i = 1; i < n; i++)
        for (size_t j = 0; j < i; j++)
            a[i * n + j] = a[j * n + i];
}

double gft_dense_trace(const double *a, size_t n)
{
    double sum = 0;
    for (size_t i = 0; i < n; i++)
        sum += a[i * n + i];
    return sum;
}

double gft_dense_norm(const double *a, size_t n)
{
    return cblas_dnrm2((int)(n * n), a, 1);
}

double gft_dense_distance(const double *a, const double *b, size_t n)
{
    double sum = 0;
    for (size_t i = 0; i < n * n; i++)
        sum += (a[i] - b[i]) * (a[i] - b[i]);
    return sqrt(sum);
}

void gft_dense_multiply(const double *a, const double *b, size_t rows, size_t n, double *c)
{
    int size = (int)n;
    if (rows > 0)
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)rows, size, size, 1, a, size, b,
                    size, 0, c, size);
}

double gft_dense_factor(double *a, size_t n)
{
    int size = (int)n;
    int failed = 0;
    LAPACK_dpotrf("L", &size, a, &size, &failed);
    if (failed)
        return NAN;
    double sum = 0;
    for (size_t i = 0; i < n; i++)
        sum += log(a[i * n + i]);
    return 2 * sum;
}

void gft_dense_invert_factor(double *a, size_t n)
{
    int size = (int)n;
    int failed = 0;
    LAPACK_dpotri("L", &size, a, &size, &failed);
}

double gft_dense_invert(double *a, size_t n)
{
    double log_det = gft_dense_factor(a, n);
    if (!isnan(log_det)) {
        gft_dense_invert_factor(a, n);
        gft_dense_mirror(a, n);
    }
    return log_det;
}

bool gft_dense_eigen(double *a, size_t n, double *values)
{
    if (n == 0)
        return true;
    /* LAPACK's stated minimum, and room to reduce in blocks. */
    int size = (int)n;
    int reals = 1 + 70 * size + 2 * size * size;
    int integers = 3 + 5 * size;
    int failed = 1;
    double *real_work = gft_alloc_aligned((size_t)reals, sizeof *real_work);
    int *integer_work = gft_alloc((size_t)integers, sizeof *integer_work);
    if (real_work && integer_work)
        LAPACK_dsyevd("V", "L", &size, a, &size, values, real_work, &reals, integer_work, &integers,
                      &failed);
    free(real_work);
    free(integer_work);
    return !failed;
}

bool gft_dense_top_vector(double *a, size_t n, double *vector)
{
    int size = (int)n;
    int reals = 64 * size;
    int integers = 10 * size;
    int support[2];
    int found = 0;
    int failed = 1;
    double zero = 0;
    double *values = gft_alloc_aligned(n + (size_t)reals, sizeof *values);
    int *integer_work = gft_alloc((size_t)integers, sizeof *integer_work);
    if (values && integer_work)
        LAPACK_dsyevr("V", "I", "L", &size, a, &size, &zero, &zero, &size, &size, &zero, &found,
                      values, vector, &size, support, values + n, &reals, integer_work, &integers,
                      &failed);
    bool searched = values && integer_work;
    /* Bisection can fail to single out one of several equal eigenvalues. */
    if (searched && (failed || found != 1))
        memset(vector, 0, n * sizeof *vector);
    free(values);
    free(integer_work);
    return searched;
}

double gft_dense_quadratic(const double *a, size_t n, const double *v, double *work)
{
    cblas_dsymv(CblasRowMajor, CblasUpper, (int)n, 1, a, (int)n, v, 1, 0, work, 1);
    return cblas_ddot((int)n, v, 1, work, 1);
}

void gft_dense_add_outer(double *a, size_t n, double weight, const double *v)
{
    cblas_dsyr(CblasRowMajor, CblasUpper, (int)n, weight, v, 1, a, (int)n);
}

void gft_dense_drop_rounding(double *a, size_t n)
{
    for (size_t i = 0; i < n; i++)
        for (size_t j = i + 1; j < n; j++)
            if (a[i * n + j] * a[i * n + j] < 1e-26 * a[i * n + i] * a[j * n + j])
                a[i * n + j] = 0;
    gft_dense_mirror(a, n);
}

void gft_dense_compose(const double *vectors, const double *values, size_t n, double *a)
{
    memset(a, 0, n * n * sizeof *a);
    for (size_t k = 0; k < n; k++)
        gft_dense_add_outer(a, n, values[k], vectors + k * n);
    gft_dense_drop_rounding(a, n);
}

double gft_dense_orthonormalise(double *v, const double *rows, size_t count, size_t n)
{
    int size = (int)n;
    /* The second pass removes what rounding left of the first. */
    for (int pass = 0; pass < 2; pass++)
        for (size_t k = 0; k < count; k++)
            cblas_daxpy(size, -cblas_ddot(size, v, 1, rows + k * n, 1), rows + k * n, 1, v, 1);
    double length = cblas_dnrm2(size, v, 1);
    if (length > 0)
        cblas_dscal(size, 1 / length, v, 1);
    return length;
}
