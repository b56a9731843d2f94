/* Training on blocks that another codec made. */
#include "learn/train/train.h"

#include "codec/base/memory.h"
#include "codec/base/parallel.h"
#include "learn/graph/dense.h"
#include "learn/train/fit.h"
#include "learn/train/seed.h"

#include <cblas.h>
#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

enum {
    BATCH = 64
};

typedef struct clustering {
    const gft_recipe *recipe;
    const gft_block_samples *samples;
    gft_view view, anchor;
    int set_index;
    const gft_set *set;
    int *labels;
    double *costs;   /* of each block in its class */
    double *weights; /* of each block in its class's covariance */
    size_t counts[GFT_MAX_CLASSES];
    bool last; /* the fit is the model's: unweighted, and sparse */
    atomic_bool failed;
} clustering;

static void fit_job(void *context, size_t job, int worker)
{
    (void)worker;
    clustering *c = context;
    const size_t pixels = (size_t)c->set->pixels, length = gft_moments_length(c->set);
    double *room = gft_alloc(length + BATCH * pixels, sizeof *room);
    if (!room) {
        c->failed = true;
        return;
    }
    gft_moments moments = gft_moments_at(c->set, room);
    int waiting = 0;
    for (size_t i = 0, left = c->counts[job]; left > 0; i++) {
        if (c->labels[i] != (int)job)
            continue;
        double *sample = room + length + (size_t)waiting * pixels;
        for (size_t j = 0; j < pixels; j++)
            sample[j] = c->samples->values[i * pixels + j] * (c->last ? 1 : c->weights[i]);
        left--;
        if (++waiting == BATCH || left == 0) {
            gft_moments_add(&moments, c->set, room + length, waiting);
            waiting = 0;
        }
    }
    c->set->notes[job].share = (float)((double)c->counts[job] / (double)c->samples->count);
    gft_class_fit fit = {
        c->recipe, c->set, (int)job, (double)c->counts[job], &c->anchor.sets[c->set_index],
        1,         c->last};
    if (!gft_fit_class(&fit, &moments))
        c->failed = true;
    free(room);
}

static void fit_classes(clustering *c)
{
    memset(c->counts, 0, sizeof c->counts);
    for (size_t i = 0; i < c->samples->count; i++)
        c->counts[c->labels[i]]++;
    gft_parallel_for(c->recipe->threads, (size_t)c->set->classes, fit_job, c);
}

typedef struct offer {
    clustering *c;
    int class_index;
    const double *whitening;
    double constant;
    double *scratch; /* a batch for each worker */
} offer;

/* The Gaussian code length of a block with its scale left free, so that classes differ in shape,
 * which a transform can use, and not in loudness. */
static void offer_job(void *context, size_t job, int worker)
{
    const offer *o = context;
    clustering *c = o->c;
    const int pixels = c->set->pixels;
    const size_t first = job * BATCH, left = c->samples->count - first;
    const int count = left < BATCH ? (int)left : BATCH;
    double *white = o->scratch + (ptrdiff_t)worker * BATCH * pixels;
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, count, pixels, pixels, 1,
                c->samples->values + first * (size_t)pixels, pixels, o->whitening, pixels, 0, white,
                pixels);
    for (size_t i = first; i < first + (size_t)count; i++, white += pixels) {
        double energy = cblas_ddot(pixels, white, 1, white, 1) / pixels + 1e-200;
        double cost = pixels * log(energy) + o->constant;
        if (o->class_index == 0 || cost < c->costs[i]) {
            c->costs[i] = cost;
            c->labels[i] = o->class_index;
            c->weights[i] = 1 / sqrt(energy);
        }
    }
}

/* The scratch for the workers follows the whitening matrix. */
static void assign(clustering *c, double *whitening)
{
    const gft_set *set = c->set;
    for (int index = 0; index < set->classes; index++) {
        offer o = {c, index, whitening, 0, whitening + set->pixels * set->pixels};
        gft_graph_basis(set, index, 0, whitening);
        for (int k = 0; k < set->pixels; k++) {
            double variance = set->variances[index * set->pixels + k];
            cblas_dscal(set->pixels, 1 / sqrt(variance), whitening + k * set->pixels, 1);
            o.constant += log(variance);
        }
        gft_parallel_for(c->recipe->threads, (c->samples->count + BATCH - 1) / BATCH, offer_job,
                         &o);
    }
}

/* A class that has all but emptied takes every other block of the largest, and drifts from there.
 */
static void refill(clustering *c)
{
    const int classes = c->set->classes;
    for (int index = 0; index < classes; index++) {
        int largest = 0;
        for (int other = 0; other < classes; other++)
            largest = c->counts[other] > c->counts[largest] ? other : largest;
        if (c->counts[index] * 20 * (size_t)classes >= c->samples->count)
            continue;
        for (size_t i = 0, seen = 0; i < c->samples->count; i++)
            if (c->labels[i] == largest && seen++ % 2)
                c->labels[i] = index;
        c->counts[index] = c->counts[largest] /= 2;
    }
}

static void find_classes(clustering *c)
{
    const size_t pixels = (size_t)c->set->pixels,
                 threads = (size_t)gft_thread_count(c->recipe->threads);
    double *room = gft_alloc(pixels * (pixels + threads * BATCH), sizeof *room);
    c->failed = !room;
    for (int round = 0;
         round < c->recipe->rounds && !c->failed && !gft_is_cancelled(c->recipe->cancel); round++) {
        assign(c, room);
        if (round > 0 && round < c->recipe->rounds / 2)
            refill(c);
        fit_classes(c);
    }
    free(room);
}

gft_status gft_train_on_samples(const gft_recipe *recipe, const gft_block_samples *samples,
                                gft_model **model)
{
    clustering c = {.recipe = recipe, .samples = samples};
    while (recipe->header.shapes[c.set_index].classes == 0)
        c.set_index++;
    c.set_index = c.set_index == GFT_FREE_SHAPE ? GFT_FREE_SET : c.set_index;
    gft_model *seed = gft_seed_model(recipe);
    *model = seed ? gft_model_create(seed) : NULL;
    c.labels = gft_alloc(samples->count, sizeof *c.labels);
    c.costs = gft_alloc(samples->count, sizeof *c.costs);
    c.weights = gft_alloc(samples->count, sizeof *c.weights);
    bool ok = *model && c.labels && c.costs && c.weights;
    if (ok) {
        memcpy(*model, seed, seed->size);
        gft_model_view(seed, &c.anchor);
        gft_model_view(*model, &c.view);
        c.set = &c.view.sets[c.set_index];
        if (samples->labels)
            memcpy(c.labels, samples->labels, samples->count * sizeof *c.labels);
        else if (c.set->classes > 1)
            find_classes(&c);
        c.last = true;
        fit_classes(&c);
        gft_model_seal(*model);
        ok = !c.failed && !gft_is_cancelled(recipe->cancel);
    }
    free(seed);
    free(c.labels);
    free(c.costs);
    free(c.weights);
    if (ok)
        return GFT_OK;
    free(*model);
    *model = NULL;
    return gft_is_cancelled(recipe->cancel) ? GFT_CANCELLED : GFT_OUT_OF_MEMORY;
}
