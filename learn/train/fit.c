#include "learn/train/fit.h"

#include "codec/base/memory.h"
#include "learn/graph/dense.h"

#include <math.h>
#include <stdlib.h>

static void anchor_covariance(const gft_class_fit *fit, int graph, double *covariance, double *work)
{
    const gft_set *anchor = fit->anchor;
    const int order = gft_graph_order(anchor);
    double variances[GFT_MAX_PIXELS];
    for (int i = 0; i < order; i++)
        variances[i] = anchor->variances[fit->index * anchor->nodes + graph * order + i];
    gft_coded_basis(anchor, fit->index, graph, work);
    gft_dense_compose(work, variances, (size_t)order, covariance);
}

/* The anchor gives its shape, and the data the scale. */
static void mix_in_anchor(const gft_class_fit *fit, int graph, double *covariance, double *work)
{
    const size_t order = (size_t)gft_graph_order(fit->set);
    anchor_covariance(fit, graph, work, work + order * order);
    double trace = gft_dense_trace(covariance, order);
    bool has_data = trace > 1e-24;
    double share = has_data ? fit->anchor_blocks / (fit->anchor_blocks + fit->blocks) : 1;
    double scale = has_data ? share * trace / (gft_dense_trace(work, order) + 1e-300) : 1;
    gft_pull_moments(covariance, work, order * order, share, scale);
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
