/* Takes a class's covariance along the route, and stores its graph and basis in the model. */
#include "learn/train/fit.h"

#include "codec/model/names.h"
#include "learn/graph/dense.h"
#include "learn/graph/learn.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* One of a class's graphs. */
typedef struct graph_fit {
    const gft_class_fit *fit;
    int graph;
    char family[48];
    gft_spectrum spectrum;
    double rho, penalty; /* the second is the first in the covariance's unit */
    double outside, outside_sum, outside_logs; /* the frequencies outside a core, and variances */
} graph_fit;

/* In dB. */
static double coding_gain(const graph_fit *g)
{
    const gft_spectrum *s = &g->spectrum;
    double sum = g->outside_sum, log_sum = g->outside_logs;
    for (size_t k = 0; k < s->order; k++) {
        sum += s->variances[k];
        log_sum += log10(s->variances[k]);
    }
    const double count = (double)s->order + g->outside;
    return 10 * (log10(sum / count) - log_sum / count);
}

/* A file's vectors fit one size of block; the others keep the constant vector. */
static gft_prior prior_for(const gft_recipe *recipe, const gft_spectrum *s)
{
    gft_prior prior = recipe->prior;
    if (prior.kind == GFT_PRIOR_VECTORS && prior.width != s->order)
        prior = (gft_prior){.kind = GFT_PRIOR_CONSTANT};
    /* For the early fits of a solver that has no prior: what its own first vector will be. */
    if (recipe->solver > GFT_SOLVER_PROJ_LASSO)
        prior.kind = gft_has_no_loops(recipe->solver) ? GFT_PRIOR_CONSTANT : GFT_PRIOR_NONE;
    prior.count = prior.count < s->order ? prior.count : s->order;
    return prior;
}

/* So does a mask; the others are 4-connected. */
static const gft_structure *structure_for(const gft_recipe *recipe, const gft_spectrum *s)
{
    static const gft_structure grid = {.kind = GFT_STRUCTURE_4};
    const gft_structure *asked = recipe->structure;
    return asked && asked->kind == GFT_STRUCTURE_MASK && asked->size != s->order ? &grid : asked;
}

/* Sampling noise in a covariance falls with the root of the count, and a few hundred blocks do best
 * with more. A line of a separable block is worth about a quarter of an independent sample.
 * The constants were set by hand. To set them again, train with fixed values of --rho on corpora
 * of several sizes, and follow the best BD-rate on other images against the blocks of a class. */
static double relative_rho(const gft_class_fit *fit)
{
    if (fit->recipe->rho >= 0)
        return fit->recipe->rho;
    const double samples = fit->blocks * (fit->set->separable ? fit->set->width / 4 : 1) + 1;
    const double noise = fit->set->rotated ? 0.4 : 0.1;
    const double rho = fmin(noise / sqrt(samples) + 80 / (samples * (1 + samples / 1500)), 0.15);
    /* In format 2 the pull toward the anchor removes noise too, and a higher penalty costs bits. */
    if (!fit->recipe->base)
        return fit->set->rotated ? fmin(rho, 0.016) : rho;
    /* A trained anchor is not noisy, and does much of rho's work. */
    const double kept = fit->anchor_blocks / (fit->anchor_blocks + fit->blocks);
    return kept * fit->anchor->notes[fit->index].rho + (1 - kept) * rho / 4;
}

static gft_learn_settings solver_settings(graph_fit *g)
{
    const gft_class_fit *fit = g->fit;
    const gft_spectrum *s = &g->spectrum;
    gft_learn_settings settings = gft_learn_defaults();
    settings.prior = prior_for(fit->recipe, s);
    settings.cancel = fit->recipe->run->cancel;
    if (!fit->sparse || (s->order == 1 && gft_has_no_loops(fit->recipe->solver)))
        return settings;
    g->rho = relative_rho(fit);
    settings.rho = g->penalty = g->rho *
                                (gft_dense_trace(s->covariance, s->order) + g->outside_sum) /
                                ((double)s->order + g->outside);
    settings.solver = fit->recipe->solver;
    settings.structure = structure_for(fit->recipe, s);
    /* These graphs' coefficients are coded by their measured variances. */
    if (settings.solver > GFT_SOLVER_GLASSO)
        g->penalty = 0;
    /* A gap of N/5000 is a thousandth of a dB in coding gain. */
    settings.tolerance = (double)s->order / 5000;
    if (settings.solver == GFT_SOLVER_PROJ_LASSO && s->order > 64)
        settings.max_iterations = 2;
    /* This one's gap is relative. */
    if (settings.solver == GFT_SOLVER_SIGREP)
        settings.tolerance = 1e-3;
    return settings;
}

/* Whether the class's last fit began with the constant vector. */
static bool was_constant(const gft_class_fit *fit)
{
    double basis[GFT_CORE];
    gft_graph_vector(fit->set, fit->index, 0, 0, basis);
    if (fit->set->secondary)
        gft_core_convert(basis, 1, true);
    return gft_is_constant(basis, (size_t)fit->set->nodes);
}

static gft_basis_options basis_options(graph_fit *g, gft_basis_method method)
{
    const gft_class_fit *fit = g->fit;
    const gft_recipe *recipe = fit->recipe;
    gft_basis_options options = {.method = method,
                                 .final_rotation = fit->set->rotated && !recipe->no_rotation,
                                 .constant_first = fit->set->rotated || recipe->no_rotation};
    if (method == GFT_METHOD_GRAPH)
        options.graph = solver_settings(g);
    if (method == GFT_METHOD_OWN) {
        options.own = recipe->own;
        options.fitted = (gft_train_class){
            .family = g->family, .index = fit->index, .blocks = fit->anchor ? fit->blocks : 0};
        options.expects_constant = options.final_rotation && was_constant(fit);
    }
    return options;
}

static bool refuse(const graph_fit *g, gft_basis_method method, gft_learn_status status)
{
    gft_run *run = g->fit->recipe->run;
    if (!gft_run_ok(run))
        return false;
    if (status == GFT_LEARN_OUT_OF_MEMORY)
        return gft_fail_memory(run->fault);
    return GFT_REFUSE(run->fault,
                      method == GFT_METHOD_OWN ? GFT_SUBJECT_OWN_TRANSFORM : GFT_SUBJECT_RUN,
                      "%s class %d: %s", g->family, g->fit->index,
                      g->spectrum.flaw[0] ? g->spectrum.flaw : gft_learn_status_text(status));
}

static gft_basis_method built_in_method(const gft_recipe *recipe)
{
    static const gft_basis_method methods[] = {[GFT_TRANSFORM_GFT] = GFT_METHOD_GRAPH,
                                               [GFT_TRANSFORM_DCT] = GFT_METHOD_DCT,
                                               [GFT_TRANSFORM_KLT] = GFT_METHOD_KLT};
    return methods[recipe->header.transform];
}

/* At rho = 0, a constant first vector and the final rotation give the KLT, which is quicker. */
static gft_basis_method method_for(const graph_fit *g)
{
    const gft_class_fit *fit = g->fit;
    const gft_recipe *recipe = fit->recipe;
    if (recipe->own)
        return GFT_METHOD_OWN;
    const bool is_klt = built_in_method(recipe) == GFT_METHOD_GRAPH && !fit->sparse &&
                        fit->set->rotated && !recipe->no_rotation &&
                        prior_for(recipe, &g->spectrum).kind == GFT_PRIOR_CONSTANT;
    return is_klt && fit->interim ? GFT_METHOD_KLT : built_in_method(recipe);
}

/* Leaves the basis as the codec would use it, and adds its coding gain. */
static bool find_basis(graph_fit *g, gft_basis_method method, float *gain)
{
    gft_basis_options options = basis_options(g, method);
    gft_learn_status status = gft_find_basis(&g->spectrum, &options);
    if (method == GFT_METHOD_OWN && g->spectrum.answer == GFT_ANSWER_NONE) {
        options = basis_options(g, built_in_method(g->fit->recipe));
        status = gft_find_basis(&g->spectrum, &options);
    }
    if (status != GFT_LEARN_OK)
        return refuse(g, options.method, status);
    gft_measure_variances(&g->spectrum);
    *gain += (float)coding_gain(g);
    return true;
}

/* Spoils the vectors. A core's are stored as its frequencies. */
static void store_vectors(const gft_set *set, double *vectors, int count, int16_t *integers)
{
    static const gft_rounding rounding = {
        .scale = GFT_BASIS_ONE, .least = -INT16_MAX, .most = INT16_MAX};
    const int n = gft_graph_order(set);
    for (int k = 0; k < count && set->secondary; k++)
        gft_core_convert(vectors + k * n, 1, false);
    gft_round_basis(&rounding, vectors, count, n, integers);
}

static void store(const gft_spectrum *s, const gft_set *set, int class_index, int graph)
{
    const int n = (int)s->order;
    int16_t *basis = gft_class_basis(set, class_index) + graph * n * n;
    store_vectors(set, s->basis, n, basis);
    for (int i = 0; i < n * n && graph == 1; i++)
        set->woven[class_index * n * n + gft_woven_index(i % n, i / n, n)] = basis[i];
    for (int k = 0; k < n; k++)
        set->variances[class_index * set->nodes + graph * n + k] = (float)s->variances[k];
    gft_graph_store_laplacian(set, class_index, graph, s->laplacian, s->eigenvalues);
    if (set->rotated)
        store_vectors(set, s->first_vector, 1, set->first_vectors + class_index * n);
    if (set->directional)
        set->directions[class_index] = (uint8_t)gft_class_direction(set, s->covariance);
}

static bool fit_graph(graph_fit *g, gft_class_notes *notes)
{
    const gft_class_fit *fit = g->fit;
    const gft_set *set = fit->set;
    /* The controls' gains and the correlations are only for the record. */
    const bool records = !fit->interim && (fit->sparse || !fit->anchor);
    if (records && !(find_basis(g, GFT_METHOD_DCT, &notes->dct_gain) &&
                     find_basis(g, GFT_METHOD_KLT, &notes->klt_gain)))
        return false;
    if (!find_basis(g, method_for(g), &notes->gain))
        return false;
    if (records && set->correlations &&
        !gft_pack_correlations(&g->spectrum, gft_class_correlations(set, fit->index, g->graph)))
        return gft_fail_memory(fit->recipe->run->fault);
    notes->gap += (float)fmin(g->spectrum.gap, 1e29);
    notes->ties += (float)g->spectrum.ties;
    notes->rho = (float)g->rho;
    store(&g->spectrum, set, fit->index, g->graph);
    return true;
}

static double outside_variance(const gft_spectrum *s, int place)
{
    return fmin(s->covariance[GFT_CORE * GFT_CORE + place] + 1e-6 * s->covariance[0], 1e28);
}

/* Outside the core each frequency is a graph of one node, whose eigenvalue has the same penalty.
 * None comes before the graph's first vector. */
static void place_eigenvalues(const graph_fit *g, double *eigenvalues)
{
    const gft_set *set = g->fit->set;
    const double *core = g->spectrum.precisions;
    for (int place = 0; place < set->pixels; place++) {
        const int vector = gft_core_vector(set, place);
        eigenvalues[place] =
            vector >= 0 ? core[vector]
                        : fmax(1 / (outside_variance(&g->spectrum, place) + g->penalty), core[0]);
    }
}

bool gft_fit_basis(const gft_class_fit *fit, const double *covariances)
{
    const gft_set *set = fit->set;
    const size_t order = (size_t)gft_graph_order(set);
    const size_t width = (size_t)(set->secondary ? GFT_CORE_SIDE : set->width);
    double eigenvalues[GFT_MAX_PIXELS];
    gft_class_notes notes = {.share = set->notes[fit->index].share, .blocks = (float)fit->blocks};
    bool ok = true;
    for (int graph = 0; graph < gft_set_graphs(set) && ok; graph++) {
        graph_fit g = {.fit = fit, .graph = graph};
        snprintf(g.family, sizeof g.family, "%s%s", gft_set_name(set).text,
                 gft_graph_suffix(set, graph));
        gft_spectrum *s = &g.spectrum;
        ok = gft_spectrum_open(s, covariances + (size_t)graph * order * order, order, width);
        for (int place = 0; set->secondary && place < set->pixels; place++)
            if (gft_core_vector(set, place) < 0) {
                g.outside++;
                g.outside_sum += outside_variance(s, place);
                g.outside_logs += log10(outside_variance(s, place));
            }
        ok = ok && fit_graph(&g, &notes);
        if (ok && set->secondary)
            place_eigenvalues(&g, eigenvalues);
        else if (ok)
            memcpy(eigenvalues + (size_t)graph * order, s->precisions, order * sizeof *eigenvalues);
        gft_spectrum_close(s);
    }
    set->notes[fit->index] = notes;
    return ok && gft_fit_scan(set, fit->index, eigenvalues);
}
