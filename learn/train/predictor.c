/* Reduced-rank ridge regression of a block on its border. */
#include "learn/train/fit.h"

#include "codec/base/bits.h"
#include "codec/base/memory.h"
#include "learn/graph/dense.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>

/* The ridge, in the block's mean variance for each block that the anchor is worth. */
#define RIDGE 1.0

typedef struct regression {
    int inputs, pixels, rank;
    double *normal, *vectors; /* inputs x inputs */
    double *weights, *work;   /* inputs x pixels */
} regression;

static void multiply(CBLAS_TRANSPOSE left, CBLAS_TRANSPOSE right, int rows, int columns, int terms,
                     const double *a, const double *b, double *c)
{
    cblas_dgemm(CblasRowMajor, left, right, rows, columns, terms, 1, a,
                left == CblasTrans ? rows : terms, b, right == CblasTrans ? terms : columns, 0, c,
                columns);
}

/* The stored predictor as one matrix of inputs x pixels. */
static void expand(const regression *r, const gft_set *set, int class_index, double *weights)
{
    const int16_t *analysis = set->analysis + (ptrdiff_t)class_index * r->inputs * r->rank;
    const int16_t *synthesis = set->synthesis + (ptrdiff_t)class_index * r->rank * r->pixels;
    double *left = r->vectors, *right = r->work;
    for (int k = 0; k < r->rank; k++) {
        for (int i = 0; i < r->inputs; i++)
            left[i * r->rank + k] =
                analysis[gft_woven_index(i, k, r->rank)] / (double)GFT_ANALYSIS_ONE;
        for (int i = 0; i < r->pixels; i++)
            right[k * r->pixels + i] =
                synthesis[gft_woven_index(k, i, r->pixels)] / (double)GFT_SYNTHESIS_ONE;
    }
    gft_to_frequencies(set, right, r->rank);
    multiply(CblasNoTrans, CblasNoTrans, r->inputs, r->pixels, r->rank, left, right, weights);
}

/* Over all pixels, and all of the moments' blocks. */
static double block_energy(const gft_set *set, const gft_moments *moments)
{
    return set->secondary ? cblas_dasum(set->pixels, moments->block + GFT_CORE * GFT_CORE, 1)
                          : gft_dense_trace(moments->block, (size_t)gft_graph_order(set));
}

/* The inputs that a regression with this ridge is free in. It spoils `vectors`. */
static double freedom(const regression *r, double ridge)
{
    gft_dense_copy(r->vectors, r->normal, (size_t)r->inputs);
    gft_dense_invert_factor(r->vectors, (size_t)r->inputs);
    return r->inputs - ridge * gft_dense_trace(r->vectors, (size_t)r->inputs);
}

/* Leaves the weights, and in `work` the weights times the normal matrix's Cholesky factor. They
 * move from the anchor's by a share of the ridge regression of what those leave unexplained. */
static void solve(const regression *r, const gft_class_fit *fit, const gft_moments *moments)
{
    const size_t n = (size_t)r->inputs;
    const int entries = r->inputs * r->pixels;
    const double count = *moments->count + 1e-30, doubt = fit->anchor ? fit->anchor_blocks : 1e-3;
    const double pull = doubt / (fit->blocks + doubt);
    double variance =
        gft_dense_trace(moments->block, (size_t)gft_graph_order(fit->set)) / r->pixels;
    double ridge = pull * RIDGE * variance / count +
                   1e-9 * gft_dense_trace(moments->border, n) / count + 1e-20;

    if (fit->anchor)
        expand(r, fit->anchor, fit->index, r->weights);
    for (size_t i = 0; i < n * n; i++)
        r->normal[i] = moments->border[i] / count;
    cblas_dcopy(entries, moments->cross, 1, r->work, 1);
    cblas_dsymm(CblasRowMajor, CblasLeft, CblasUpper, r->inputs, r->pixels, -1, r->normal,
                r->inputs, r->weights, r->pixels, 1 / count, r->work, r->pixels);
    const double unexplained =
        (block_energy(fit->set, moments) - cblas_ddot(entries, r->weights, 1, moments->cross, 1)) /
            count -
        cblas_ddot(entries, r->weights, 1, r->work, 1);

    gft_dense_add_diagonal(r->normal, n, ridge);
    gft_dense_factor(r->normal, n);
    cblas_dtrsm(CblasRowMajor, CblasLeft, CblasUpper, CblasTrans, CblasNonUnit, r->inputs,
                r->pixels, 1, r->normal, r->inputs, r->work, r->pixels);
    double share = 1 - pull;
    if (fit->anchor) {
        const double gain = cblas_ddot(entries, r->work, 1, r->work, 1);
        const double noise =
            freedom(r, ridge) * fmax(unexplained - gain, 0) / (fit->blocks + 1e-30);
        share = fmin(share, gft_signal_share(fit, gain, noise));
    }
    cblas_dtrmm(CblasRowMajor, CblasLeft, CblasUpper, CblasNoTrans, CblasNonUnit, r->inputs,
                r->pixels, 1, r->normal, r->inputs, r->weights, r->pixels);
    cblas_daxpy(entries, share, r->work, 1, r->weights, 1);
    cblas_dcopy(entries, r->weights, 1, r->work, 1);
    cblas_dtrsm(CblasRowMajor, CblasLeft, CblasUpper, CblasNoTrans, CblasNonUnit, r->inputs,
                r->pixels, 1, r->normal, r->inputs, r->weights, r->pixels);
}

/* Keeps the patterns that carry most of the prediction. Each has a mean square of 1, so a factor
 * is no larger than the prediction and fits the kernels' 16 bits. */
static bool store_low_rank(const regression *r, const gft_set *set, int class_index)
{
    int16_t *analysis = set->analysis + (ptrdiff_t)class_index * r->inputs * r->rank;
    int16_t *synthesis = set->synthesis + (ptrdiff_t)class_index * r->rank * r->pixels;
    double energies[GFT_MAX_INPUTS], pattern[GFT_MAX_PIXELS], loading[GFT_MAX_INPUTS];
    cblas_dsyrk(CblasRowMajor, CblasUpper, CblasNoTrans, r->inputs, r->pixels, 1, r->work,
                r->pixels, 0, r->vectors, r->inputs);
    if (!gft_dense_eigen(r->vectors, (size_t)r->inputs, energies))
        return false;
    for (int k = 0; k < r->rank; k++) {
        int which = r->inputs - 1 - k;
        bool real =
            which >= 0 && k < r->pixels && energies[which] > 1e-12 * energies[r->inputs - 1];
        cblas_dgemv(CblasRowMajor, CblasTrans, r->inputs, r->pixels,
                    real ? 1 / sqrt(energies[which]) : 0, r->work, r->pixels,
                    r->vectors + gft_max(which, 0) * r->inputs, 1, 0, pattern, 1);
        cblas_dgemv(CblasRowMajor, CblasNoTrans, r->inputs, r->pixels, 1, r->weights, r->pixels,
                    pattern, 1, 0, loading, 1);
        gft_to_pixels(set, pattern, 1);
        double peak = fabs(pattern[cblas_idamax(r->pixels, pattern, 1)]);
        double scale = peak * sqrt(r->pixels) > 15.9 ? 15.9 / peak : sqrt(r->pixels);
        for (int i = 0; i < r->pixels; i++)
            synthesis[gft_woven_index(k, i, r->pixels)] =
                gft_round_fixed(pattern[i] * scale, GFT_SYNTHESIS_ONE);
        for (int i = 0; i < r->inputs; i++)
            analysis[gft_woven_index(i, k, r->rank)] =
                gft_round_fixed(loading[i] / scale, GFT_ANALYSIS_ONE);
    }
    return true;
}

bool gft_fit_predictor(const gft_class_fit *fit, const gft_moments *moments, double *block)
{
    const gft_set *set = fit->set;
    const size_t square = (size_t)set->inputs * (size_t)(set->inputs + GFT_MAX_RANK);
    const size_t wide = (size_t)gft_max(set->inputs, set->rank) * (size_t)set->pixels;
    double *room = gft_alloc(2 * (square + wide), sizeof *room);
    if (!room)
        return false;
    regression r = {.inputs = set->inputs,
                    .pixels = set->pixels,
                    .rank = set->rank,
                    .normal = room,
                    .vectors = room + square,
                    .weights = room + 2 * square,
                    .work = room + 2 * square + wide};
    solve(&r, fit, moments);
    bool ok = store_low_rank(&r, set, fit->index);
    if (ok) {
        /* With P as stored, the residual's moments are block - P'T - T'P for T = cross - border
         * P/2. */
        expand(&r, set, fit->index, r.weights);
        memcpy(r.work, moments->cross, (size_t)r.inputs * (size_t)r.pixels * sizeof *r.work);
        cblas_dsymm(CblasRowMajor, CblasLeft, CblasUpper, r.inputs, r.pixels, -0.5, moments->border,
                    r.inputs, r.weights, r.pixels, 1, r.work, r.pixels);
        gft_add_block_products(block, set, r.weights, r.work, r.inputs, r.pixels, -2);
    }
    free(room);
    return ok;
}
