#include "codec/base/memory.h"
#include "learn/graph/dense.h"
#include "learn/graph/internal.h"
#include "learn/graph/prior.h"
#include "learn/graph/ties.h"

#include <cblas.h>
#include <float.h>
#include <lapack.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Workspace for each row of the matrix, above what dsyevr, dgeqrf and dorgqr need. */
enum {
    REALS_A_ROW = 64,
    INTEGERS_A_ROW = 12
};

gft_learn_status gft_cone_open(gft_cone *cone, const gft_prior *prior, const double *covariance,
                               size_t n, const volatile int *cancel)
{
    size_t count = gft_prior_count(prior);
    *cone = (gft_cone){.n = n, .count = count, .width = prior->width};
    if (count > n)
        return GFT_LEARN_PRIOR_SIZE;
    cone->prior = gft_alloc_aligned(count * n, sizeof(double));
    cone->images = gft_alloc_aligned(count * n, sizeof(double));
    cone->values = gft_alloc_aligned(2 * n, sizeof(double));
    cone->square[0] = gft_dense_new(count ? n : 0);
    cone->square[1] = gft_dense_new(count ? n : 0);
    cone->real_work = gft_alloc_aligned(REALS_A_ROW * n, sizeof(double));
    cone->integer_work = gft_alloc(INTEGERS_A_ROW * n, sizeof(int));
    if (!cone->prior || !cone->images || !cone->values || !cone->square[0] || !cone->square[1] ||
        !cone->real_work || !cone->integer_work)
        return GFT_LEARN_OUT_OF_MEMORY;
    if (prior->kind == GFT_PRIOR_GIVENS)
        return gft_givens_prior(prior, covariance, n, cone->prior, cancel);
    return gft_prior_vectors(prior, covariance, n, cone->prior);
}

void gft_cone_close(gft_cone *cone)
{
    free(cone->prior);
    free(cone->images);
    free(cone->values);
    free(cone->square[0]);
    free(cone->square[1]);
    free(cone->real_work);
    free(cone->integer_work);
}

/* Upper. b += weight (U'G + G'U), for the rows U of the prior and G of the images. */
static void add_images(const gft_cone *cone, double weight, double *b)
{
    int n = (int)cone->n;
    if (cone->count == 1)
        cblas_dsyr2(CblasRowMajor, CblasUpper, n, weight, cone->prior, 1, cone->images, 1, b, n);
    else
        cblas_dsyr2k(CblasRowMajor, CblasUpper, CblasTrans, n, (int)cone->count, weight,
                     cone->prior, n, cone->images, n, 1, b, n);
}

/* Upper. Notes each u_k'bu_k in cone->values and leaves only the part of b on V. */
static void split(gft_cone *cone, double *b)
{
    int n = (int)cone->n;
    int count = (int)cone->count;
    const double *u = cone->prior;
    double *coupling = cone->square[0];
    if (count == 1)
        cblas_dsymv(CblasRowMajor, CblasUpper, n, 1, b, n, u, 1, 0, cone->images, 1);
    else
        cblas_dsymm(CblasRowMajor, CblasRight, CblasUpper, count, n, 1, b, n, u, n, 0, cone->images,
                    n);
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, count, count, n, 1, cone->images, n, u, n,
                0, coupling, count);
    cblas_dcopy(count, coupling, count + 1, cone->values, 1);
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, count, n, count, -0.5, coupling, count,
                u, n, 1, cone->images, n);
    add_images(cone, -1, b);
}

/* Upper. Gives the prior's vectors, which b must map to zero, these eigenvalues. */
static void join(gft_cone *cone, const double *values, double *b)
{
    size_t n = cone->n;
    for (size_t k = 0; k < cone->count; k++)
        for (size_t i = 0; i < n; i++)
            cone->images[k * n + i] = values[k] * cone->prior[k * n + i];
    add_images(cone, 0.5, b);
}

/* Upper. Whether every eigenvalue of b is below `level`: a tenth of the cost of finding them. */
static bool is_below(gft_cone *cone, const double *b, double level)
{
    size_t n = cone->n;
    double *slack = cone->square[0];
    gft_dense_copy(slack, b, n);
    cblas_dscal((int)(n * n), -1, slack, 1);
    gft_dense_add_diagonal(slack, n, level);
    return !isnan(gft_dense_factor(slack, n));
}

/* Upper. Finds the eigenvalues of b above `level`, rising, with vectors in square[1]. */
static size_t find_above(gft_cone *cone, const double *b, double level, double *values)
{
    int n = (int)cone->n;
    int reals = REALS_A_ROW * n;
    int integers = (INTEGERS_A_ROW - 2) * n;
    int unused = 0;
    int found = 0;
    int failed = 0;
    double top = 1e100;
    double precision = 0;
    gft_dense_copy(cone->square[0], b, cone->n);
    LAPACK_dsyevr("V", "V", "L", &n, cone->square[0], &n, &level, &top, &unused, &unused,
                  &precision, &found, values, cone->square[1], &n, cone->integer_work + integers,
                  cone->real_work, &reals, cone->integer_work, &integers, &failed);
    return failed ? 0 : (size_t)found;
}

/* Pools the eigenvalues of b, the part on V, with the prior's. Pooling only raises the prior's last
 * value, so smaller eigenvalues cannot take part. */
static void pool_complement(gft_cone *cone, double *b)
{
    size_t n = cone->n;
    size_t count = cone->count;
    double *values = cone->values;
    double level = values[count - 1];
    /* Moving the prior's eigenvalues from zero to below the level keeps them out of the search. */
    double *shifts = values + n;
    double shift = level > 0 ? 0 : 2 * level - gft_dense_norm(b, n) - DBL_MIN;
    if (shift < 0) {
        for (size_t k = 0; k < count; k++)
            shifts[k] = shift;
        join(cone, shifts, b);
    }
    double *rising = values + n;
    size_t found = 0;
    if (cone->ties > 0 || !is_below(cone, b, level))
        found = find_above(cone, b, level, rising);
    size_t used = found < n - count ? found : n - count;
    for (size_t k = 0; k < used; k++)
        values[count + k] = rising[found - 1 - k];
    gft_pool(values, count + used, -1);
    size_t ties = 0;
    while (ties < used && values[count + ties] == values[count - 1])
        ties++;
    for (size_t k = 0; k < ties; k++) {
        size_t from = found - 1 - k;
        gft_dense_add_outer(b, n, values[count + k] - rising[from], cone->square[1] + from * n);
    }
    for (size_t k = 0; k < count; k++)
        values[k] -= shift;
    cone->ties = ties;
    cone->tied = cone->square[1] + (found - ties) * n;
}

void gft_cone_order_falling(gft_cone *cone, double *b)
{
    if (cone->count == 0)
        return;
    split(cone, b);
    gft_pool(cone->values, cone->count, -1);
    if (cone->count < cone->n)
        pool_complement(cone, b);
    join(cone, cone->values, b);
}

size_t gft_cone_pinned(const gft_cone *cone, double *vectors)
{
    size_t row = cone->n * sizeof *vectors;
    memcpy(vectors, cone->prior, cone->count * row);
    if (cone->ties > 0)
        memcpy(vectors + cone->count * cone->n, cone->tied, cone->ties * row);
    return cone->count + cone->ties;
}

void gft_cone_order_rising(gft_cone *cone, double *b)
{
    int entries = (int)(cone->n * cone->n);
    cblas_dscal(entries, -1, b, 1);
    gft_cone_order_falling(cone, b);
    cblas_dscal(entries, -1, b, 1);
    gft_dense_mirror(b, cone->n);
}

/* Fills the basis with the prior and then an orthonormal complement. */
static void complete_prior(gft_cone *cone, double *basis)
{
    int n = (int)cone->n;
    int count = (int)cone->count;
    int reals = REALS_A_ROW * n;
    int failed = 0;
    size_t bytes = cone->count * cone->n * sizeof *basis;
    memcpy(basis, cone->prior, bytes);
    LAPACK_dgeqrf(&n, &count, basis, &n, cone->values, cone->real_work, &reals, &failed);
    LAPACK_dorgqr(&n, &n, &count, basis, &n, cone->values, cone->real_work, &reals, &failed);
    memcpy(basis, cone->prior, bytes);
}

/* Rotates `count` orthonormal rows within their span until they diagonalise b. */
static bool diagonalise_within(gft_cone *cone, const double *b, double *rows, size_t count,
                               double *values)
{
    int n = (int)cone->n;
    int m = (int)count;
    double *wide = cone->square[0];
    double *small = cone->square[1];
    if (count == 0)
        return true;
    gft_dense_multiply(rows, b, count, cone->n, wide);
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, m, m, n, 1, wide, n, rows, n, 0, small, m);
    if (!gft_dense_eigen(small, count, values))
        return false;
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, m, n, m, 1, small, m, rows, n, 0, wide,
                n);
    memcpy(rows, wide, count * cone->n * sizeof *rows);
    return true;
}

static bool basis_with_prior(gft_cone *cone, const double *b, double *values, double *basis)
{
    size_t n = cone->n;
    size_t count = cone->count;
    double *rest = basis + count * n;
    complete_prior(cone, basis);
    gft_dense_multiply(basis, b, count, n, cone->images);
    for (size_t k = 0; k < count; k++)
        values[k] = cblas_ddot((int)n, cone->images + k * n, 1, basis + k * n, 1);
    if (!diagonalise_within(cone, b, rest, n - count, values + count))
        return false;
    gft_pool(values, n, 1);
    return true;
}

bool gft_cone_basis(gft_cone *cone, const double *b, double *values, double *basis)
{
    size_t n = cone->n;
    gft_dense_copy(basis, b, n);
    if (cone->count ? !basis_with_prior(cone, b, values, basis)
                    : !gft_dense_eigen(basis, n, values))
        return false;
    if (!gft_break_ties(values, n, cone->count, cone->width, basis))
        return false;
    /* An eigenvector's sign is free: make its largest entry positive. */
    for (double *row = basis + cone->count * n; row < basis + n * n; row += n)
        if (row[cblas_idamax((int)n, row, 1)] < 0)
            cblas_dscal((int)n, -1, row, 1);
    return true;
}
