/* A basis as integers of a given width, and what the rounding costs. */
#include "codec/model/model.h"
#include "learn/gftexport.h"
#include "learn/route/route.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>

static int round_to_bits(const double *basis, int n, int bits, int16_t *integers)
{
    const int limit = (1 << (bits - 1)) - 1;
    double largest = 0;
    for (int i = 0; i < n * n; i++)
        largest = fmax(largest, fabs(basis[i]));
    /* A finer scale than the model's own would add nothing. */
    int shift = 0;
    while (1 << shift < GFT_BASIS_ONE && lrint(largest * (2 << shift)) <= limit)
        shift++;
    const gft_rounding rounding = {.scale = 1 << shift,
                                   .least = -limit,
                                   .most = limit,
                                   .refinement = 1 << shift < GFT_BASIS_ONE ? GFT_KEEP_ZERO_SUMS
                                                                            : GFT_NEAREST};
    gft_round_basis(&rounding, basis, n, n, integers);
    return shift;
}

static void times_transpose(const double *a, const double *b, int n, double *product)
{
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, n, n, n, 1, a, n, b, n, 0, product, n);
}

/* The distortion that coding with `matrix` leaves at a fixed high rate, in dB and up to a constant:
 * the geometric mean of each coefficient's variance times the energy of its synthesis vector. The
 * second factor keeps a matrix that is not orthogonal from seeming to gain. */
static double distortion(const double *matrix, const double *basis, const double *variances, int n,
                         double *work)
{
    double sum = 0;
    times_transpose(matrix, basis, n, work);
    for (int i = 0; i < n; i++) {
        double variance = 1e-30;
        for (int j = 0; j < n; j++)
            variance += work[i * n + j] * work[i * n + j] * variances[j];
        sum += log10(variance);
    }
    /* The synthesis energies are the diagonal of (M M')^-1. */
    times_transpose(matrix, matrix, n, work);
    lapack_int failed;
    LAPACK_dpotrf("L", &n, work, &n, &failed);
    if (!failed)
        LAPACK_dpotri("L", &n, work, &n, &failed);
    if (failed)
        return INFINITY;
    for (int i = 0; i < n; i++)
        sum += log10(work[i * n + i]);
    return 10 * sum / n;
}

/* A model can store entries up to 2, though a unit vector has none over 1. */
static bool is_basis(const double *basis, int n)
{
    if (!basis || n < 1 || n > GFT_LEARN_MAX_SIZE)
        return false;
    for (int i = 0; i < n * n; i++)
        if (!(fabs(basis[i]) <= 2))
            return false;
    return true;
}

gft_status gft_integer_round(const double *basis, int n, int bits, int16_t *integers, int *shift)
{
    if (!is_basis(basis, n) || bits < GFT_INTEGER_MIN_BITS || bits > GFT_INTEGER_MAX_BITS ||
        !integers || !shift)
        return GFT_BAD_ARGUMENT;
    *shift = round_to_bits(basis, n, bits, integers);
    return GFT_OK;
}

gft_status gft_integer_assess(const double *basis, const double *variances, int n,
                              const int16_t *integers, int shift, gft_integer_cost *cost)
{
    if (!is_basis(basis, n) || !variances || !integers || !cost)
        return GFT_BAD_ARGUMENT;
    double *matrix = gft_alloc(2 * (size_t)n * (size_t)n, sizeof *matrix);
    if (!matrix)
        return GFT_OUT_OF_MEMORY;
    double *work = matrix + n * n;
    for (int i = 0; i < n * n; i++)
        matrix[i] = integers[i] * exp2(-(double)shift);
    times_transpose(matrix, matrix, n, work);
    *cost = (gft_integer_cost){0};
    for (int i = 0; i < n * n; i++)
        cost->orthogonality_error =
            fmax(cost->orthogonality_error, fabs(work[i] - (i % (n + 1) == 0)));
    cost->gain_loss = distortion(matrix, basis, variances, n, work) -
                      distortion(basis, basis, variances, n, work);
    free(matrix);
    return GFT_OK;
}
