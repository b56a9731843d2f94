/* From a class's covariance to its graph and its integer basis. The controls differ only here. */
#include "learn/train/fit.h"

#include "codec/base/memory.h"
#include "learn/graph/dense.h"
#include "learn/graph/prior.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct spectrum {
    size_t order, width; /* the width of the block, or the order for a path */
    const double *covariance;
    double *upright; /* format 2: the covariance without its lean; else NULL */
    gft_lean_ends lean;
    double first[GFT_CORE]; /* of the basis, before its lean */
    double *basis, *laplacian, *work;
    double *eigenvalues, variances[GFT_MAX_PIXELS];
    double rho, gap, penalty;                  /* the last is rho in the covariance's unit */
    double outside, outside_sum, outside_logs; /* the frequencies outside a core, and variances */
} spectrum;

/* Sets the variances, and returns the coding gain in dB. */
static double measure(spectrum *s, const double *covariance)
{
    const size_t n = s->order;
    double sum = s->outside_sum, log_sum = s->outside_logs;
    gft_dense_multiply(s->basis, covariance, n, n, s->work);
    for (size_t k = 0; k < n; k++) {
        double variance = 0;
        for (size_t i = 0; i < n; i++)
            variance += s->work[k * n + i] * s->basis[k * n + i];
        s->variances[k] = fmin(fmax(variance, 1e-28), 1e28);
        sum += s->variances[k];
        log_sum += log10(s->variances[k]);
    }
    const double count = (double)n + s->outside;
    return 10 * (log10(sum / count) - log_sum / count);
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

/* In format 2, a basis leans if its first vector is constant. */
static bool leans(const spectrum *s, const gft_recipe *recipe, gft_transform transform)
{
    const gft_prior_kind prior = prior_for(recipe, s).kind;
    return s->upright &&
           (transform == GFT_TRANSFORM_GFT ? prior == GFT_PRIOR_CONSTANT || prior == GFT_PRIOR_DCT
                                           : transform == GFT_TRANSFORM_DCT);
}

/* Orders a fixed basis by falling variance, and gives it the Laplacian that fits it best. */
static void adopt_basis(spectrum *s, const double *covariance)
{
    const size_t n = s->order;
    measure(s, covariance);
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

static bool fixed_basis(spectrum *s, const double *covariance, gft_transform transform)
{
    const gft_prior dct = {.kind = GFT_PRIOR_DCT, .count = s->order, .width = s->width};
    gft_dense_copy(s->basis, covariance, s->order);
    if (transform == GFT_TRANSFORM_DCT
            ? gft_prior_vectors(&dct, covariance, s->order, s->basis) != GFT_LEARN_OK
            : !gft_dense_eigen(s->basis, s->order, s->variances))
        return false;
    adopt_basis(s, covariance);
    return true;
}

/* Sampling noise in a covariance falls with the root of the count, and a few hundred blocks do best
 * with more. A line of a separable block is worth about a quarter of an independent sample. */
static double relative_rho(const gft_class_fit *fit)
{
    if (fit->recipe->rho >= 0)
        return fit->recipe->rho;
    const double samples = fit->blocks * (fit->set->separable ? fit->set->width / 4 : 1) + 1;
    const double noise = fit->set->format > 1 ? 0.4 : 0.1;
    const double rho = fmin(noise / sqrt(samples) + 80 / (samples * (1 + samples / 1500)), 0.15);
    if (!fit->recipe->base)
        return rho;
    /* A trained anchor is not noisy, and does much of rho's work. */
    const double kept = fit->anchor_blocks / (fit->anchor_blocks + fit->blocks);
    return kept * fit->anchor->notes[fit->index].rho + (1 - kept) * rho / 4;
}

static bool learn_graph(spectrum *s, const double *covariance, const gft_class_fit *fit)
{
    gft_learn_settings settings = gft_learn_defaults();
    settings.prior = prior_for(fit->recipe, s);
    settings.cancel = fit->recipe->cancel;
    if (fit->sparse) {
        s->rho = relative_rho(fit);
        settings.rho = s->penalty = s->rho *
                                    (gft_dense_trace(s->covariance, s->order) + s->outside_sum) /
                                    ((double)s->order + s->outside);
        settings.solver = fit->recipe->solver;
        /* A gap of N/5000 is a thousandth of a dB in coding gain. */
        settings.tolerance = (double)s->order / 5000;
        if (settings.solver == GFT_SOLVER_PROJ_LASSO && s->order > 64)
            settings.max_iterations = 2;
    }
    gft_graph graph;
    gft_learn_info info;
    gft_learn_status status = gft_learn(covariance, s->order, &settings, &graph, &info);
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

/* Leaves the basis as the codec would use it. Returns its coding gain, or NaN if memory ran out. */
static double find_basis(spectrum *s, const gft_class_fit *fit, gft_transform transform)
{
    const bool leaning = leans(s, fit->recipe, transform);
    const double *covariance = leaning ? s->upright : s->covariance;
    if (transform == GFT_TRANSFORM_GFT ? !learn_graph(s, covariance, fit)
                                       : !fixed_basis(s, covariance, transform))
        return NAN;
    if (s->upright)
        memcpy(s->first, s->basis, s->order * sizeof *s->first);
    for (size_t k = 0; k < s->order && leaning; k++)
        gft_final_rotation(s->basis + k * s->order, 1, s->lean.upright, s->lean.leaned,
                           (int)s->order);
    return measure(s, s->covariance);
}

static int16_t to_entry(double value)
{
    return (int16_t)lrint(fmin(fmax(value * GFT_BASIS_ONE, -INT16_MAX), INT16_MAX));
}

/* Spoils the basis. */
static void store(spectrum *s, const gft_set *set, int class_index, int graph)
{
    const int n = (int)s->order;
    int16_t *basis = gft_class_basis(set, class_index) + graph * n * n;
    for (int k = 0; k < n && set->secondary; k++)
        gft_core_convert(s->basis + k * n, 1, false);
    for (int i = 0; i < n * n; i++) {
        basis[i] = to_entry(s->basis[i]);
        if (graph == 1)
            set->woven[class_index * n * n + gft_woven_index(i % n, i / n, n)] = basis[i];
    }
    for (int k = 0; k < n; k++)
        set->variances[class_index * set->nodes + graph * n + k] = (float)s->variances[k];
    gft_graph_store_laplacian(set, class_index, graph, s->laplacian, s->eigenvalues);
    if (set->format == 1)
        return;
    if (set->secondary)
        gft_core_convert(s->first, 1, false);
    for (int i = 0; i < n; i++)
        set->first_vectors[class_index * n + i] = to_entry(s->first[i]);
    set->directions[class_index] = (uint8_t)gft_class_direction(set, s->covariance);
}

static bool fit_graph(spectrum *s, const gft_class_fit *fit, int graph, gft_class_notes *notes)
{
    if (s->upright && !gft_find_lean(&s->lean, s->upright, s->covariance, (int)s->order))
        return false;
    /* The peers' gains are for the record, so the quick fits of early rounds skip them. */
    if (fit->sparse || !fit->anchor) {
        notes->dct_gain += (float)find_basis(s, fit, GFT_TRANSFORM_DCT);
        notes->klt_gain += (float)find_basis(s, fit, GFT_TRANSFORM_KLT);
    }
    notes->gain += (float)find_basis(s, fit, (gft_transform)fit->recipe->header.transform);
    if (isnan(notes->dct_gain + notes->klt_gain + notes->gain))
        return false;
    notes->gap += (float)s->gap;
    notes->rho = (float)s->rho;
    store(s, fit->set, fit->index, graph);
    return true;
}

static double outside_variance(const spectrum *s, int place)
{
    return fmin(s->covariance[GFT_CORE * GFT_CORE + place] + 1e-6 * s->covariance[0], 1e28);
}

/* Outside the core each frequency is a graph of one node, whose eigenvalue has the same penalty.
 * None comes before the graph's first vector. */
static void place_eigenvalues(const spectrum *s, const gft_set *set)
{
    double core[GFT_CORE];
    memcpy(core, s->eigenvalues, sizeof core);
    for (int place = 0; place < set->pixels; place++) {
        const int vector = gft_core_vector(set, place);
        s->eigenvalues[place] = vector >= 0
                                    ? core[vector]
                                    : fmax(1 / (outside_variance(s, place) + s->penalty), core[0]);
    }
}

bool gft_fit_basis(const gft_class_fit *fit, const double *covariances)
{
    const gft_set *set = fit->set;
    const size_t order = (size_t)gft_graph_order(set), entries = order * order;
    double *room = gft_alloc(4 * entries, sizeof *room), eigenvalues[GFT_MAX_PIXELS];
    gft_class_notes notes = {.share = set->notes[fit->index].share, .blocks = (float)fit->blocks};
    bool ok = room != NULL;
    for (int graph = 0; graph < gft_set_graphs(set) && ok; graph++) {
        spectrum s = {.order = order,
                      .width = (size_t)(set->secondary ? GFT_CORE_SIDE : set->width),
                      .covariance = covariances + (size_t)graph * entries,
                      .upright = set->format > 1 ? room + 3 * entries : NULL,
                      .basis = room,
                      .laplacian = room + entries,
                      .work = room + 2 * entries,
                      .eigenvalues = eigenvalues + (size_t)graph * order};
        for (int place = 0; set->secondary && place < set->pixels; place++)
            if (gft_core_vector(set, place) < 0) {
                s.outside++;
                s.outside_sum += outside_variance(&s, place);
                s.outside_logs += log10(outside_variance(&s, place));
            }
        ok = fit_graph(&s, fit, graph, &notes);
        if (ok && set->secondary)
            place_eigenvalues(&s, set);
    }
    set->notes[fit->index] = notes;
    free(room);
    return ok && gft_fit_scan(set, fit->index, eigenvalues);
}
