#include "tools/gft-inspect/integer.h"

#include "codec/gftbase.h"
#include "codec/inspect.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>

/* Moves the entries that rounding moved furthest the wrong way. */
static void restore_zero_sum(const double *vector, int n, double scale, int limit, int16_t *row)
{
    int sum = 0;
    for (int i = 0; i < n; i++)
        sum += row[i];
    while (sum != 0) {
        int step = sum > 0 ? -1 : 1, best = 0;
        double most = -INFINITY;
        for (int i = 0; i < n; i++) {
            double wish = step * (vector[i] * scale - row[i]);
            if (wish > most && abs(row[i] + step) <= limit) {
                most = wish;
                best = i;
            }
        }
        row[best] = (int16_t)(row[best] + step);
        sum += step;
    }
}

int integer_round(const double *basis, int n, int bits, int16_t *integers)
{
    const int limit = (1 << (bits - 1)) - 1;
    double largest = 0;
    for (int i = 0; i < n * n; i++)
        largest = fmax(largest, fabs(basis[i]));
    /* A finer scale than the model's own would add nothing. */
    int shift = 0;
    while (1 << shift < GFT_BASIS_ONE && lrint(largest * (2 << shift)) <= limit)
        shift++;

    for (const double *vector = basis; vector < basis + n * n; vector += n, integers += n) {
        double sum = 0;
        for (int i = 0; i < n; i++) {
            integers[i] = (int16_t)lrint(vector[i] * (1 << shift));
            sum += vector[i];
        }
        if (1 << shift < GFT_BASIS_ONE && fabs(sum) <= n / (2.0 * GFT_BASIS_ONE))
            restore_zero_sum(vector, n, 1 << shift, limit, integers);
    }
    return shift;
}

static void times_transpose(const double *a, const double *b, int n, double *product)
{
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, n, n, n, 1, a, n, b, n, 0, product, n);
}

/* The distortion that coding with `matrix` leaves at a fixed high rate, in dB and up to a constant:
 * the geometric mean of each coefficient's variance times the energy of its synthesis vector. The
 * second factor keeps a matrix that is not orthogonal from seeming to gain. */
static double distortion(const double *matrix, const double *basis, const float *variances, int n,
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
    if (LAPACKE_dpotrf(LAPACK_COL_MAJOR, 'L', n, work, n) != 0 ||
        LAPACKE_dpotri(LAPACK_COL_MAJOR, 'L', n, work, n) != 0)
        return INFINITY;
    for (int i = 0; i < n; i++)
        sum += log10(work[i * n + i]);
    return 10 * sum / n;
}

bool integer_assess(const double *basis, const float *variances, int n, const int16_t *integers,
                    int shift, integer_cost *cost)
{
    double *matrix = gft_alloc(2 * (size_t)n * (size_t)n, sizeof *matrix);
    if (!matrix)
        return false;
    double *work = matrix + n * n;
    for (int i = 0; i < n * n; i++)
        matrix[i] = integers[i] / (double)(1 << shift);
    times_transpose(matrix, matrix, n, work);
    cost->orthogonality_error = 0;
    for (int i = 0; i < n * n; i++)
        cost->orthogonality_error =
            fmax(cost->orthogonality_error, fabs(work[i] - (i % (n + 1) == 0)));
    cost->gain_loss = distortion(matrix, basis, variances, n, work) -
                      distortion(basis, basis, variances, n, work);
    free(matrix);
    return true;
}
