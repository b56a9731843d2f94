/* Finds dependent variables by a Cholesky factorisation of the correlations that skips them. */
#include "codec/base/memory.h"
#include "learn/graph/dense.h"
#include "learn/graph/internal.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Of a variance: above what rounding to a few digits leaves of a sum. */
static const double LEAST_SHARE = 1e-6;

/* With the last direction that the samples allow, or past it, chance alone can leave less. */
static const double LEAST_LAST_SHARE = 1e-12;

typedef struct factor {
    const double *covariance;
    size_t n, rank, count;
    size_t *kept;  /* the independent variables so far */
    double *lower; /* count rows of n, and the one being tried */
} factor;

static double correlation(const factor *state, size_t i, size_t j)
{
    const double *s = state->covariance;
    return s[j * state->n + i] / sqrt(s[i * state->n + i]) / sqrt(s[j * state->n + j]);
}

static void find_combination(factor *state, size_t j, unsigned char *flags)
{
    int n = (int)state->n;
    int count = (int)state->count;
    double *row = state->lower + state->count * state->n;
    for (int k = 0; k < count; k++)
        row[k] = correlation(state, state->kept[k], j);
    cblas_dtrsv(CblasRowMajor, CblasLower, CblasNoTrans, CblasNonUnit, count, state->lower, n, row,
                1);
    double share = 1 - cblas_ddot(count, row, 1, row, 1);
    if (share > (state->count + 1 < state->rank ? LEAST_SHARE : LEAST_LAST_SHARE)) {
        row[count] = sqrt(share);
        state->kept[state->count++] = j;
        return;
    }
    cblas_dtrsv(CblasRowMajor, CblasLower, CblasTrans, CblasNonUnit, count, state->lower, n, row,
                1);
    /* The weights are in standard deviations; one as small as the residue is fitted to rounding. */
    double least_weight = fmin(sqrt(fabs(share)) + 1e-6, 0.01);
    flags[j] = 1;
    for (int k = 0; k < count; k++)
        flags[state->kept[k]] = fabs(row[k]) > least_weight;
}

static void find_multiple(const factor *state, size_t j, unsigned char *flags)
{
    for (size_t i = 0; i < j && !flags[j]; i++)
        if (state->covariance[i * state->n + i] > 0 &&
            1 - fabs(correlation(state, i, j)) < LEAST_LAST_SHARE)
            flags[i] = flags[j] = 1;
}

static void find_all(factor *state, unsigned char *flags)
{
    for (size_t j = 0; j < state->n; j++, flags += state->n) {
        if (!(state->covariance[j * state->n + j] > 0))
            flags[j] = 1;
        else if (state->count < state->rank)
            find_combination(state, j, flags);
        else if (state->rank > 1)
            find_multiple(state, j, flags);
    }
}

gft_learn_status gft_find_dependence(const double *covariance, size_t size, size_t rank,
                                     unsigned char *flags)
{
    gft_learn_status status =
        flags ? gft_check_symmetric(covariance, size) : GFT_LEARN_BAD_ARGUMENT;
    if (status)
        return status;
    memset(flags, 0, size * size);
    factor state = {covariance,         size, rank, 0, gft_alloc(size, sizeof(size_t)),
                    gft_dense_new(size)};
    if (!state.kept || !state.lower)
        status = GFT_LEARN_OUT_OF_MEMORY;
    else if (!gft_check_spectrum(covariance, size, LEAST_SHARE, state.lower))
        find_all(&state, flags);
    free(state.kept);
    free(state.lower);
    return status;
}
