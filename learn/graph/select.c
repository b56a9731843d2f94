/* Chooses rho along a falling path, on which each solution starts the next. */
#include "codec/base/memory.h"
#include "codec/base/parallel.h"
#include "learn/graph/dense.h"
#include "learn/graph/internal.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>

enum {
    FOLDS = 5,
    POINTS_A_DECADE = 5,
    MAX_POINTS = 12 * POINTS_A_DECADE,
    PATIENCE = 4,
    PATH_ITERATIONS = 1000
};

/* Foygel and Drton's advice. */
static const double EBIC_GAMMA = 0.5;

/* Scores are compared to about this, so the path needs no closer gap. */
static const double PATH_TOLERANCE = 1e-3;

typedef struct fold {
    double *fitted, *scored; /* covariances */
    gft_graph graph;
    gft_learn_status status;
    double score;
} fold;

typedef struct path {
    const gft_rho_search *search;
    gft_learn_settings settings;
    fold folds[FOLDS];
    size_t fold_count;
    unsigned char *dependence; /* as from gft_find_dependence */
    bool has_dependence;
} path;

static bool prepare_fold(path *state, size_t index)
{
    const gft_rho_search *search = state->search;
    size_t n = search->size;
    fold *part = &state->folds[index];
    part->fitted = gft_dense_new(n);
    part->scored = gft_dense_new(n);
    double *origin = gft_alloc(n, sizeof *origin);
    bool ok = part->fitted && part->scored && origin;
    if (ok && search->samples) {
        gft_samples held = {search->samples, search->count, n, state->fold_count, index, false};
        gft_samples rest = held;
        rest.others = true;
        if (search->centre)
            gft_samples_mean(&rest, origin);
        ok = gft_samples_scatter(&rest, origin, part->fitted) &&
             gft_samples_scatter(&held, origin, part->scored);
    } else if (ok) {
        gft_dense_copy(part->fitted, search->covariance, n);
        gft_dense_copy(part->scored, search->covariance, n);
    }
    free(origin);
    return ok;
}

static bool is_dependent(const path *state, size_t variable)
{
    return state->dependence[variable * (state->search->size + 1)];
}

static gft_learn_status find_dependence(path *state)
{
    const gft_rho_search *search = state->search;
    size_t n = search->size;
    state->dependence = gft_alloc(n, n);
    if (!state->dependence)
        return GFT_LEARN_OUT_OF_MEMORY;
    gft_learn_status status = gft_find_dependence(
        search->covariance, n, search->count - (search->centre != 0), state->dependence);
    for (size_t i = 0; i < n; i++)
        state->has_dependence |= is_dependent(state, i);
    return status;
}

/* Gives each dependent variable this variance, and no covariance with the others. */
static void isolate_dependent(const path *state, double variance, double *covariance)
{
    size_t n = state->search->size;
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; is_dependent(state, i) && j < n; j++)
            covariance[i * n + j] = covariance[j * n + i] = i == j ? variance : 0;
}

/* Minus twice the log-likelihood of one sample, but for a constant. Every sample repeats an exact
 * dependence, which would reward ever smaller rho; so the model is judged by its marginal on the
 * other variables. Overwrites the Laplacian. */
static double negative_log_likelihood(const path *state, fold *part)
{
    size_t n = state->search->size;
    double *precision = part->graph.laplacian;
    double log_det = 0;
    if (state->settings.solver == GFT_SOLVER_CGL) {
        /* It says nothing of the mean, which gets the same precision at every rho. */
        const double variance = gft_dense_trace(part->fitted, n);
        part->graph.eigenvalues[0] = variance > 0 ? 1 / variance : 1;
        for (size_t i = 0; i < n * n; i++)
            precision[i] += part->graph.eigenvalues[0] / (double)n;
    }
    if (state->has_dependence) {
        if (isnan(gft_dense_invert(precision, n)))
            return INFINITY;
        isolate_dependent(state, 1, precision);
        isolate_dependent(state, 0, part->scored);
        log_det = -gft_dense_invert(precision, n);
    } else {
        for (size_t k = 0; k < n; k++)
            log_det += log(part->graph.eigenvalues[k]);
    }
    return cblas_ddot((int)(n * n), precision, 1, part->scored, 1) - log_det;
}

/* Held-out samples need none. */
static double ebic_penalty(const gft_rho_search *search, size_t edges)
{
    double count = (double)search->count;
    double each = (log(count) + 4 * EBIC_GAMMA * log((double)search->size)) / count;
    return search->samples ? 0 : (double)edges * each;
}

static void fit_fold(void *context, size_t index, int worker)
{
    path *state = context;
    fold *part = &state->folds[index];
    gft_graph previous = part->graph;
    gft_learn_settings settings = state->settings;
    gft_learn_info info;
    (void)worker;
    settings.warm_start = previous.dual;
    part->status = gft_learn(part->fitted, state->search->size, &settings, &part->graph, &info);
    if (part->status <= GFT_LEARN_UNFINISHED)
        part->score =
            negative_log_likelihood(state, part) + ebic_penalty(state->search, info.edges);
    gft_graph_free(&previous);
}

static gft_learn_status score_point(path *state, double *mean)
{
    gft_parallel_for(state->search->threads, state->fold_count, fit_fold, state);
    *mean = 0;
    for (size_t k = 0; k < state->fold_count; k++) {
        if (state->folds[k].status > GFT_LEARN_UNFINISHED)
            return state->folds[k].status;
        *mean += state->folds[k].score / (double)state->fold_count;
    }
    return GFT_LEARN_OK;
}

/* The path starts where the graphical lasso's first edge appears. It goes on at least until rho is
 * small beside every variance, since a level stretch may lie between variables of two scales. */
static void find_range(const double *covariance, size_t n, double *top, double *small)
{
    double largest = 0;
    double least = INFINITY;
    for (size_t i = 0; i < n * n; i++) {
        if (i % (n + 1))
            largest = fmax(largest, fabs(covariance[i]));
        else if (covariance[i] > 0)
            least = fmin(least, covariance[i]);
    }
    *top = isfinite(least) ? fmax(largest, least / 10) : 1;
    *small = least / 10;
}

static gft_learn_status follow_path(path *state, double *best_rho)
{
    const gft_rho_search *search = state->search;
    double best = INFINITY;
    double top = 0;
    double small = 0;
    find_range(search->covariance, search->size, &top, &small);
    for (int point = 0, idle = 0; point < MAX_POINTS; point++) {
        double rho = state->settings.rho = top * pow(10, -(double)point / POINTS_A_DECADE);
        double mean = 0;
        gft_learn_status status = score_point(state, &mean);
        if (point > 0 && (status == GFT_LEARN_SINGULAR || status == GFT_LEARN_INDEFINITE))
            break;
        if (status)
            return status;
        if (search->observe)
            search->observe(search->context, rho, mean);
        idle++;
        if (mean < best - PATH_TOLERANCE / 10) {
            best = mean;
            *best_rho = rho;
            idle = 0;
        }
        if (idle >= PATIENCE && rho < small)
            break;
    }
    return isfinite(best) ? GFT_LEARN_OK : GFT_LEARN_NOT_FINITE;
}

gft_learn_status gft_choose_rho(const gft_rho_search *search, gft_learn_settings *settings)
{
    if (!search || !settings || search->count < 2 || search->threads < 0 ||
        settings->solver == GFT_SOLVER_SIGREP)
        return GFT_LEARN_BAD_ARGUMENT;
    path state = {.search = search, .settings = *settings, .fold_count = 1};
    if (search->samples)
        state.fold_count = search->count < FOLDS ? search->count : FOLDS;
    state.settings.tolerance = PATH_TOLERANCE;
    state.settings.max_iterations = PATH_ITERATIONS;
    gft_learn_status status = gft_check_symmetric(search->covariance, search->size);
    for (size_t k = 0; !status && k < state.fold_count; k++)
        status = prepare_fold(&state, k) ? GFT_LEARN_OK : GFT_LEARN_OUT_OF_MEMORY;
    if (!status)
        status = find_dependence(&state);
    if (!status)
        status = follow_path(&state, &settings->rho);
    for (size_t k = 0; k < state.fold_count; k++) {
        free(state.folds[k].fitted);
        free(state.folds[k].scored);
        gft_graph_free(&state.folds[k].graph);
    }
    free(state.dependence);
    return status;
}
