#include "learn/train/fit.h"

#include "codec/base/memory.h"
#include "learn/graph/dense.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>

/* Shrinks the correlations of a covariance that is in the anchor's basis, where the anchor has
 * none. Each vector keeps no more of its own than stands out from sampling noise. The result stays
 * semidefinite. */
static void shrink_correlations(const gft_class_fit *fit, double *covariance, double most)
{
    const int n = gft_graph_order(fit->set);
    const double blocks = fit->blocks * (fit->set->separable ? fit->set->width : 1) + 1e-30;
    double roots[GFT_MAX_PIXELS], precisions[GFT_MAX_PIXELS];
    for (int k = 0; k < n; k++)
        precisions[k] = 1 / fmax(covariance[k * n + k], 1e-100);
    for (int k = 0; k < n; k++) {
        const double *row = covariance + k * n;
        double squares = 0;
        for (int j = 0; j < n; j++)
            squares += j == k ? 0 : row[j] * row[j] * precisions[j];
        roots[k] =
            sqrt(fmin(gft_signal_share(fit, squares * precisions[k], (n - 1) / blocks), most));
    }
    for (int k = 0; k < n; k++)
        for (int j = 0; j < n; j++)
            covariance[k * n + j] *= j == k ? most : roots[k] * roots[j];
}

/* The anchor gives its shape, and the data the scale. `work` holds two matrices. */
static void mix_in_anchor(const gft_class_fit *fit, int graph, double *covariance, double *work)
{
    const gft_set *set = fit->set;
    const size_t order = (size_t)gft_graph_order(set);
    const int n = (int)order;
    const float *variances = fit->anchor->variances + fit->index * set->nodes + graph * n;
    double *basis = work, *half_done = work + order * order, total = 1e-300;
    for (int k = 0; k < n; k++)
        total += variances[k];
    const double trace = gft_dense_trace(covariance, order);
    const bool has_data = trace > 1e-24;
    const double doubt = fit->anchor_blocks * 0.5;
    const double share = has_data ? doubt / (doubt + fit->blocks) : 1;
    const double scale = has_data ? share * trace / total : 1;

    gft_coded_basis(fit->anchor, fit->index, graph, basis);
    gft_dense_multiply(basis, covariance, order, order, half_done);
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, n, n, n, 1, half_done, n, basis, n, 0,
                covariance, n);
    shrink_correlations(fit, covariance, 1 - share);
    for (int k = 0; k < n; k++)
        covariance[k * n + k] += scale * variances[k];
    gft_dense_multiply(covariance, basis, order, order, half_done);
    cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, n, n, n, 1, basis, n, half_done, n, 0,
                covariance, n);
    gft_dense_drop_rounding(covariance, order);
    const gft_coefficient *scan = gft_class_coefficients(fit->anchor, fit->index);
    for (int k = 0; fit->set->secondary && k < fit->set->pixels; k++) {
        double *variance = covariance + order * order + scan[k].place;
        *variance += scale / gft_class_eigenvalue(fit->anchor, fit->index, k) - share * *variance;
    }
}

/* The core goes from frequencies to its picture, and the other frequencies get their variances. */
static void finish_secondary(double *covariance, const gft_set *set, double terms)
{
    for (int i = 0; i < GFT_CORE; i++)
        gft_core_convert(covariance + i * GFT_CORE, 1, true);
    for (int i = 0; i < GFT_CORE; i++)
        gft_core_convert(covariance + i, GFT_CORE, true);
    gft_dense_mirror(covariance, GFT_CORE);
    double *variances = covariance + GFT_CORE * GFT_CORE;
    for (int place = 0; place < set->pixels; place++)
        variances[place] = fmax(variances[place] / terms, 0);
}

bool gft_fit_class(const gft_class_fit *fit, const gft_moments *moments)
{
    const gft_set *set = fit->set;
    const size_t order = (size_t)gft_graph_order(set), entries = gft_block_moments_length(set);
    double *covariances = gft_alloc(entries + 2 * order * order, sizeof *covariances);
    if (!covariances)
        return false;
    for (size_t i = 0; i < entries; i++)
        covariances[i] = moments->block[i];
    bool ok = set->rank == 0 || gft_fit_predictor(fit, moments, covariances);

    double terms = (*moments->count + 1e-30) * (set->separable ? set->width : 1);
    for (int graph = 0; graph < gft_set_graphs(set) && ok; graph++) {
        double *covariance = covariances + (size_t)graph * order * order;
        gft_dense_mirror(covariance, order);
        for (size_t i = 0; i < order * order; i++)
            covariance[i] /= terms;
        if (set->secondary)
            finish_secondary(covariance, set, terms);
        if (fit->anchor)
            mix_in_anchor(fit, graph, covariance, covariances + entries);
        gft_add_ridge(covariance, order);
    }
    ok = ok && gft_fit_basis(fit, covariances);
    free(covariances);
    return ok;
}
