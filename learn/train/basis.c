/* From a class's covariance to its graph and its integer basis. The controls differ only here. */
#include "learn/train/fit.h"

#include "codec/base/memory.h"
#include "learn/graph/dense.h"
#include "learn/graph/prior.h"

#include <math.h>
#include <stdlib.h>

typedef struct spectrum {
    size_t order, width; /* the width of the block, or the order for a path */
    const double *covariance;
    double *basis, *laplacian, *work;
    double *eigenvalues, variances[GFT_MAX_PIXELS];
    double rho, gap;
} spectrum;

/* Sets the variances, and returns the coding gain in dB. */
static double measure(spectrum *s)
{
    const size_t n = s->order;
    double mean = 0, log_sum = 0;
    gft_dense_multiply(s->basis, s->covariance, n, n, s->work);
    for (size_t k = 0; k < n; k++) {
        double variance = 0;
        for (size_t i = 0; i < n; i++)
            variance += s->work[k * n + i] * s->basis[k * n + i];
        s->variances[k] = fmin(fmax(variance, 1e-28), 1e28);
        mean += s->variances[k] / (double)n;
        log_sum += log10(s->variances[k]);
    }
    return 10 * (log10(mean) - log_sum / (double)n);
}

/* Orders a fixed basis by falling variance, and gives it the Laplacian that fits it best. */
static void adopt_basis(spectrum *s)
{
    const size_t n = s->order;
    measure(s);
    gft_dense_copy(s->work, s->basis, n);
    for (size_t k = 0; k < n; k++) {
        size_t rank = 0;
        for (size_t other = 0; other < n; other++)
            rank += s->variances[other] > s->variances[k] ||
                    (s->variances[other] == s->variances[k] && other < k);
        for (size_t i = 0; i < n; i++)
            s->basis[rank * n + i] = s->work[k * n + i];
        s->eigenvalues[rank] = 1 / s->variances[k];
    }
    gft_dense_compose(s->basis, s->eigenvalues, n, s->laplacian);
}

static bool fixed_basis(spectrum *s, gft_transform transform)
{
    const gft_prior dct = {.kind = GFT_PRIOR_DCT, .count = s->order, .width = s->width};
    if (transform == GFT_TRANSFORM_DCT)
        return gft_prior_vectors(&dct, s->covariance, s->order, s->basis) == GFT_LEARN_OK;
    gft_dense_copy(s->basis, s->covariance, s->order);
    return gft_dense_eigen(s->basis, s->order, s->variances);
}

/* Sampling noise in a covariance falls with the root of the count, and a few hundred blocks do best
 * with more. A line of a separable block is worth about a quarter of an independent sample. */
static double relative_rho(const gft_class_fit *fit)
{
    if (fit->recipe->rho >= 0)
        return fit->recipe->rho;
    const double samples = fit->blocks * (fit->set->separable ? fit->set->width / 4 : 1) + 1;
    const double rho = fmin(0.3 / sqrt(samples) + 80 / samples, 0.15);
    if (!fit->recipe->base)
        return rho;
    /* A trained anchor is not noisy, and does much of rho's work. */
    const double kept = fit->anchor_blocks / (fit->anchor_blocks + fit->blocks);
    return kept * fit->anchor->notes[fit->index].rho + (1 - kept) * rho / 4;
}

/* A file's vectors fit one size of block; the others keep the constant vector. */
static gft_prior prior_for(const gft_recipe *recipe, const spectrum *s)
{
    gft_prior prior = recipe->prior;
    if (prior.kind == GFT_PRIOR_VECTORS && prior.width != s->order)
        prior = (gft_prior){.kind = GFT_PRIOR_CONSTANT};
    prior.count = prior.count < s->order ? prior.count : s->order;
    prior.width = s->width;
    return prior;
}

static bool learn_graph(spectrum *s, const gft_class_fit *fit)
{
    gft_learn_settings settings = gft_learn_defaults();
    settings.prior = prior_for(fit->recipe, s);
    if (fit->sparse) {
        s->rho = relative_rho(fit);
        settings.rho = s->rho * gft_dense_trace(s->covariance, s->order) / (double)s->order;
        settings.solver = fit->recipe->solver;
        /* A gap of N/5000 is a thousandth of a dB in coding gain. */
        settings.tolerance = (double)s->order / 5000;
        if (settings.solver == GFT_SOLVER_PROJ_LASSO && s->order > 64)
            settings.max_iterations = 2;
    }
    gft_graph graph;
    gft_learn_info info;
    gft_learn_status status = gft_learn(s->covariance, s->order, &settings, &graph, &info);
    if (status != GFT_LEARN_OK && status != GFT_LEARN_UNFINISHED)
        return false;
    gft_dense_copy(s->basis, graph.basis, s->order);
    gft_dense_copy(s->laplacian, graph.laplacian, s->order);
    for (size_t k = 0; k < s->order; k++)
        s->eigenvalues[k] = graph.eigenvalues[k];
    s->gap = fmin(info.gap, 1e29);
    gft_graph_free(&graph);
    return true;
}

static void store(const spectrum *s, const gft_set *set, int class_index, int graph)
{
    const int n = (int)s->order;
    int16_t *basis = gft_class_basis(set, class_index) + graph * n * n;
    for (int i = 0; i < n * n; i++) {
        basis[i] = (int16_t)lrint(s->basis[i] * GFT_BASIS_ONE);
        if (graph == 1)
            set->woven[class_index * n * n + gft_woven_index(i % n, i / n, n)] = basis[i];
    }
    for (int k = 0; k < n; k++)
        set->variances[class_index * set->nodes + graph * n + k] = (float)s->variances[k];
    gft_graph_store_laplacian(set, class_index, graph, s->laplacian);
}

static bool fit_graph(spectrum *s, const gft_class_fit *fit, int graph, gft_class_notes *notes)
{
    const gft_transform transform = (gft_transform)fit->recipe->header.transform;
    /* The peers' gains are for the record, so the quick fits of early rounds skip them. */
    const bool noted = fit->sparse || !fit->anchor;
    for (gft_transform peer = GFT_TRANSFORM_DCT; noted && peer <= GFT_TRANSFORM_KLT; peer++) {
        if (!fixed_basis(s, peer))
            return false;
        *(peer == GFT_TRANSFORM_DCT ? &notes->dct_gain : &notes->klt_gain) += (float)measure(s);
    }
    if (transform == GFT_TRANSFORM_GFT ? !learn_graph(s, fit) : !fixed_basis(s, transform))
        return false;
    if (transform != GFT_TRANSFORM_GFT)
        adopt_basis(s);
    notes->gain += (float)measure(s);
    notes->gap += (float)s->gap;
    notes->rho = (float)s->rho;
    store(s, fit->set, fit->index, graph);
    return true;
}

bool gft_fit_basis(const gft_class_fit *fit, const double *covariances)
{
    const gft_set *set = fit->set;
    const size_t order = (size_t)gft_graph_order(set), entries = order * order;
    double *room = gft_alloc(3 * entries, sizeof *room), eigenvalues[GFT_MAX_PIXELS];
    gft_class_notes notes = {.share = set->notes[fit->index].share, .blocks = (float)fit->blocks};
    bool ok = room != NULL;
    for (int graph = 0; graph < gft_set_graphs(set) && ok; graph++) {
        spectrum s = {.order = order,
                      .width = (size_t)set->width,
                      .covariance = covariances + (size_t)graph * entries,
                      .basis = room,
                      .laplacian = room + entries,
                      .work = room + 2 * entries,
                      .eigenvalues = eigenvalues + (size_t)graph * order};
        ok = fit_graph(&s, fit, graph, &notes);
    }
    set->notes[fit->index] = notes;
    free(room);
    return ok && gft_fit_scan(set, fit->index, eigenvalues);
}
