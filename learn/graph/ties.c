#include "learn/graph/ties.h"

#include "codec/base/memory.h"
#include "learn/graph/dense.h"
#include "learn/graph/prior.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

size_t gft_tie_end(const double *values, size_t n, size_t fixed, size_t start)
{
    const double rounding = 1e-13 * fmax(fabs(values[0]), fabs(values[n - 1]));
    double level = values[start] + 1e-6 * fabs(values[start]) + rounding;
    /* Ties with a prior hold only as well as the solver converged. Mixing within these margins
     * leaves the basis diagonal to 1e-6 of the norm. */
    if (start == fixed && fixed > 0)
        level = fmax(level, values[fixed - 1] + fmin(1e-2 * fabs(values[fixed - 1]),
                                                     1e-6 * cblas_dnrm2((int)n, values, 1)));
    size_t end = start + 1;
    while (end < n && values[end] <= level)
        end++;
    return end;
}

size_t gft_count_ties(const double *values, size_t n, size_t fixed)
{
    size_t ties = 0;
    for (size_t start = fixed, end; start < n; start = end) {
        end = gft_tie_end(values, n, fixed, start);
        ties += end - start > 1 ? end - start : 0;
    }
    return ties;
}

/* Diagonalises, within the rows' span, the matrix that gives each DCT vector its rank. `waves` has
 * those vectors, each times the root of its rank. */
static bool break_tie(const double *waves, size_t n, double *rows, size_t count)
{
    const int size = (int)n, m = (int)count;
    double *wide = gft_alloc(count * (n + count + 1), sizeof *wide);
    if (!wide)
        return false;
    double *small = wide + count * n;
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, m, size, size, 1, rows, size, waves, size,
                0, wide, size);
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, m, m, size, 1, wide, size, wide, size, 0,
                small, m);
    const bool ok = gft_dense_eigen(small, count, small + count * count);
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, m, size, m, 1, small, m, rows, size, 0,
                wide, size);
    memcpy(rows, wide, count * n * sizeof *rows);
    free(wide);
    return ok;
}

bool gft_break_ties(const double *values, size_t n, size_t fixed, size_t width, double *basis)
{
    if (gft_count_ties(values, n, fixed) == 0)
        return true;
    const gft_prior dct = {
        .kind = GFT_PRIOR_DCT, .count = n, .width = width && n % width == 0 ? width : 0};
    double *waves = gft_dense_new(n);
    bool ok = waves && gft_prior_vectors(&dct, NULL, n, waves) == GFT_LEARN_OK;
    for (size_t k = 0; k < n && ok; k++)
        cblas_dscal((int)n, sqrt((double)k), waves + k * n, 1);
    for (size_t start = fixed, end; start < n && ok; start = end) {
        end = gft_tie_end(values, n, fixed, start);
        ok = end - start < 2 || break_tie(waves, n, basis + start * n, end - start);
    }
    free(waves);
    return ok;
}

void gft_pool(double *values, size_t count, double sign)
{
    for (size_t end = 1; end < count; end++) {
        size_t start = end;
        double mean = values[end];
        while (start > 0 && sign * values[start - 1] > sign * mean) {
            start--;
            mean += (values[start] - mean) / (double)(end - start + 1);
        }
        for (size_t i = start; i <= end; i++)
            values[i] = mean;
    }
}
