#include "learn/stack/classes.h"

#include "codec/base/bits.h"
#include "learn/graph/dense.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    ROUNDS = 5, /* one class, a first split, and three more */
    BATCH = 256,
    MOST_ITERATIONS = 200, /* of the solver, which bounds its time */
    TELLING = 24 /* the components that tell classes apart; the weaker ones are mostly noise */
};

static const float *patch_of(const gft_details *details, int patch)
{
    return details->values + (ptrdiff_t)patch * details->order * GFT_PATCH;
}

/* ---- Moments ---- */

static void measure_energies(gft_plane_classes *c)
{
    const gft_details *d = c->details;
    double total = 0;
    for (int patch = 0; patch < d->patches; patch++) {
        float *energies = c->energies + patch * GFT_PATCH;
        for (int p = 0; p < d->order; p++)
            for (int i = 0; i < GFT_PATCH; i++)
                energies[i] +=
                    patch_of(d, patch)[p * GFT_PATCH + i] * patch_of(d, patch)[p * GFT_PATCH + i];
        for (int i = 0; i < GFT_PATCH; i++)
            total += energies[i];
    }
    /* Most vectors are far under the mean, and those are not told apart. */
    c->floor = 0.1 * total / (d->patches * GFT_PATCH) + 1e-9;
    for (int i = 0; i < d->patches * GFT_PATCH; i++)
        c->scales[i] =
            powf((float)(c->floor / (c->floor + c->energies[i])), (float)c->levelling / 2);
}

int gft_sum_details(double *sum, const gft_plane_classes *c, int class_index, double low,
                    double high, bool weighted)
{
    const gft_details *d = c->details;
    const int n = d->order, total = d->patches * GFT_PATCH;
    double *batch = gft_alloc(BATCH, (size_t)n * sizeof *batch);
    if (!batch)
        return -1;
    memset(sum, 0, (size_t)n * (size_t)n * sizeof *sum);
    int count = 0, held = 0;
    for (int i = 0; i < total; i++) {
        const double energy = c->energies[i];
        if (c->labels[d->region[i / GFT_PATCH]] == class_index && energy >= low && energy < high) {
            const double scale = weighted ? c->scales[i] : 1;
            for (int p = 0; p < n; p++)
                batch[held * n + p] =
                    scale * patch_of(d, i / GFT_PATCH)[p * GFT_PATCH + i % GFT_PATCH];
            held++;
        }
        if (held == BATCH || (held > 0 && i == total - 1)) {
            gft_add_products(sum, (gft_vectors){batch, n, held, n, false}, batch, 1);
            count += held;
            held = 0;
        }
    }
    gft_dense_mirror(sum, (size_t)n);
    free(batch);
    return count;
}

/* ---- Graphs ---- */

/* Bands are so alike that the mean variance says nothing of a graph's weights. They go by what the
 * other planes leave unexplained of each, so that is rho's unit. */
static double suitable_rho(const gft_spectrum *s, double vectors)
{
    gft_dense_copy(s->work, s->covariance, s->order);
    if (isnan(gft_dense_invert(s->work, s->order)))
        return GFT_RIDGE * gft_dense_trace(s->covariance, s->order);
    return (double)s->order / gft_dense_trace(s->work, s->order) / sqrt(vectors + 1);
}

static int rounds_of(const gft_plane_classes *c)
{
    return c->count > 1 ? ROUNDS : 1;
}

/* Only the last round pays for a graph. */
static gft_learn_status find_basis(const gft_plane_classes *c, gft_spectrum *s, double vectors)
{
    gft_basis_options options = {.method = c->round + 1 < rounds_of(c) ? GFT_METHOD_KLT : c->method,
                                 .graph = gft_learn_defaults(),
                                 .final_rotation = true};
    options.graph.rho = c->rho < 0
                            ? suitable_rho(s, vectors)
                            : c->rho * gft_dense_trace(s->covariance, s->order) / (double)s->order;
    /* A gap of N/5000 is a thousandth of a dB in coding gain. */
    options.graph.tolerance = (double)s->order / 5000;
    options.graph.max_iterations = MOST_ITERATIONS;
    options.graph.cancel = c->run->cancel;
    return gft_find_basis(s, &options);
}

static void refit(void *context, size_t index, int worker)
{
    (void)worker;
    gft_plane_classes *c = context;
    const size_t n = (size_t)c->details->order;
    double *covariance = c->covariances + index * n * n;
    const int count = gft_sum_details(covariance, c, (int)index, 0, INFINITY, true);
    for (size_t i = 0; i < n * n && count > 0; i++)
        covariance[i] /= count;
    if (c->round == 0)
        gft_dense_copy(c->anchor, covariance, n);
    const double share = c->anchor_weight / (c->anchor_weight + count);
    gft_pull_moments(covariance, c->anchor, n * n, share, share);
    gft_add_ridge(covariance, n);
    if ((count < 0 || find_basis(c, &c->spectra[index], count) != GFT_LEARN_OK) &&
        gft_run_ok(c->run))
        gft_fail_memory(c->run->fault);
}

/* ---- Classes ---- */

/* In parts, so that the compiler may use vectors. */
static double dot(const float *a, const float *b)
{
    float sums[GFT_PATCH_SIDE] = {0};
    double sum = 0;
    for (int start = 0; start < GFT_PATCH; start += GFT_PATCH_SIDE)
        for (int i = 0; i < GFT_PATCH_SIDE; i++)
            sums[i] += a[start + i] * b[start + i];
    for (int i = 0; i < GFT_PATCH_SIDE; i++)
        sum += sums[i];
    return sum;
}

/* Adds each component's squares, and to `lean` the products of the first two. */
static void add_components(double *squares, double *lean, const gft_plane_classes *c,
                           const double *basis, int patch, int components)
{
    const int n = c->details->order;
    const float *values = patch_of(c->details, patch);
    const float *scales = c->scales + patch * GFT_PATCH;
    float first[GFT_PATCH];
    for (int k = 0; k < components; k++) {
        float sums[GFT_PATCH] = {0};
        for (int p = 0; p < n; p++)
            for (int i = 0; i < GFT_PATCH; i++)
                sums[i] += (float)basis[k * n + p] * values[p * GFT_PATCH + i];
        for (int i = 0; i < GFT_PATCH; i++)
            sums[i] *= scales[i];
        if (k == 0)
            memcpy(first, sums, sizeof first);
        squares[k] += dot(sums, sums);
        *lean += k == 1 ? dot(sums, first) : 0;
    }
}

/* For the first split, how the region's main axis leans from that of all. After it, the bits of
 * the region in a class, whatever the region's contrast. */
static double judge(const gft_plane_classes *c, int class_index, int first, int end)
{
    const int n = c->details->order, components = gft_min(n, c->round == 1 ? 2 : TELLING);
    double squares[TELLING] = {0}, lean = 0, rest = 0, bits = 0;
    for (int patch = first; patch < end; patch++)
        add_components(squares, &lean, c, c->spectra[class_index].basis, patch, components);
    if (c->round == 1)
        return lean / (squares[0] + 1e-9);
    for (int i = first * GFT_PATCH; i < end * GFT_PATCH; i++)
        rest += c->energies[i] * c->scales[i] * c->scales[i];
    const double least = 1e-5 * c->floor * (end - first) * GFT_PATCH;
    for (int k = 0; k < components; k++) {
        bits += log2(squares[k] + least);
        rest -= squares[k];
    }
    return n > components ? bits + (n - components) * log2(fmax(rest, 0) / (n - components) + least)
                          : bits;
}

static void judge_class(void *context, size_t index, int worker)
{
    (void)worker;
    const gft_plane_classes *c = context;
    const gft_details *d = c->details;
    for (int first = 0, end = 0; first < d->patches; first = end) {
        while (end < d->patches && d->region[end] == d->region[first])
            end++;
        c->costs[d->region[first] * c->count + (int)index] = judge(c, (int)index, first, end);
    }
}

static size_t assign(void *context, int round)
{
    gft_plane_classes *c = context;
    const int regions = c->details->regions, count = c->count;
    c->round = round;
    if (round == 0)
        return 1;
    gft_run_jobs(c->run, GFT_ALL_THREADS, round == 1 ? 1 : (size_t)count, judge_class, c);
    for (int region = 0; region < regions; region++) {
        const double *costs = c->costs + region * count;
        int rank = 0, best = 0;
        for (int other = 0; other < regions && round == 1; other++)
            rank += c->costs[other * count] < costs[0];
        for (int index = 1; index < count; index++)
            best = costs[index] < costs[best] ? index : best;
        c->labels[region] = round == 1 ? rank * count / regions : best;
    }
    return (size_t)count;
}

bool gft_find_plane_classes(gft_plane_classes *c)
{
    const gft_details *d = c->details;
    const size_t n = (size_t)d->order, count = (size_t)c->count;
    c->labels = gft_alloc((size_t)d->regions, sizeof *c->labels);
    c->costs = gft_alloc((size_t)d->regions, count * sizeof *c->costs);
    c->energies = gft_alloc(2 * (size_t)d->patches, GFT_PATCH * sizeof *c->energies);
    c->covariances = gft_alloc(count + 1, n * n * sizeof *c->covariances);
    bool ok = c->labels && c->costs && c->energies && c->covariances;
    for (size_t index = 0; index < count && ok; index++)
        ok = gft_spectrum_open(&c->spectra[index], c->covariances + index * n * n, n, n);
    if (!ok)
        return gft_fail_memory(c->run->fault);
    c->anchor = c->covariances + count * n * n;
    c->scales = c->energies + d->patches * GFT_PATCH;
    measure_energies(c);
    const gft_lloyd lloyd = {
        .run = c->run, .workers = GFT_ALL_THREADS, .context = c, .assign = assign, .refit = refit};
    return gft_lloyd_run(&lloyd, 0, rounds_of(c));
}

void gft_plane_classes_close(gft_plane_classes *c)
{
    for (int index = 0; index < c->count; index++)
        gft_spectrum_close(&c->spectra[index]);
    free(c->labels);
    free(c->costs);
    free(c->energies);
    free(c->covariances);
}

void gft_round_plane_basis(int16_t *basis, const gft_spectrum *spectrum)
{
    static const gft_rounding rounding = {
        .scale = GFT_LEARNED_ONE, .least = -INT16_MAX, .most = INT16_MAX};
    gft_round_basis(&rounding, spectrum->basis, (int)spectrum->order, (int)spectrum->order, basis);
}
