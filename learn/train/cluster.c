/* Lloyd's algorithm on blocks that the caller made: each chooses the class in which it is
 * likeliest. */
#include "learn/train/fit.h"

#include "codec/base/memory.h"
#include "codec/base/parallel.h"

#include <cblas.h>
#include <math.h>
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
    bool last;         /* the fit is the model's: unweighted, and sparse */
    double *whitening; /* of one class, and then a batch of blocks for each worker */
} clustering;

static void fit_job(void *context, size_t job, int worker)
{
    (void)worker;
    clustering *c = context;
    const size_t pixels = (size_t)c->set->pixels, length = gft_moments_length(c->set);
    double *room = gft_alloc(length + BATCH * pixels, sizeof *room);
    if (!room) {
        gft_fail_memory(c->recipe->run->fault);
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
    const gft_class_fit fit = {.recipe = c->recipe,
                               .set = c->set,
                               .index = (int)job,
                               .blocks = (double)c->counts[job],
                               .anchor = &c->anchor.sets[c->set_index],
                               .anchor_blocks = 1,
                               .sparse = c->last};
    if (!gft_fit_class(&fit, &moments))
        gft_fail_memory(c->recipe->run->fault);
    free(room);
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

static void choose_classes(clustering *c)
{
    double *whitening = c->whitening;
    const gft_set *set = c->set;
    for (int index = 0; index < set->classes; index++) {
        offer o = {c, index, whitening, 0, whitening + set->pixels * set->pixels};
        gft_graph_basis(set, index, 0, whitening);
        for (int k = 0; k < set->pixels; k++) {
            double variance = set->variances[index * set->pixels + k];
            cblas_dscal(set->pixels, 1 / sqrt(variance), whitening + k * set->pixels, 1);
            o.constant += log(variance);
        }
        gft_run_jobs(c->recipe->run, GFT_ALL_THREADS, (c->samples->count + BATCH - 1) / BATCH,
                     offer_job, &o);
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

/* The round after the recipe's last fits the model to the labels as they stand. */
static size_t assign(void *context, int round)
{
    clustering *c = context;
    c->last = round == c->recipe->rounds;
    if (!c->last)
        choose_classes(c);
    if (round > 0 && round < c->recipe->rounds / 2)
        refill(c);
    memset(c->counts, 0, sizeof c->counts);
    for (size_t i = 0; i < c->samples->count; i++)
        c->counts[c->labels[i]]++;
    return (size_t)c->set->classes;
}

static bool cluster(clustering *c)
{
    const gft_block_samples *samples = c->samples;
    gft_run *run = c->recipe->run;
    const size_t pixels = (size_t)c->set->pixels, threads = (size_t)gft_thread_count(run->threads);
    const gft_lloyd lloyd = {
        .run = run, .workers = GFT_ALL_THREADS, .context = c, .assign = assign, .refit = fit_job};
    const int last = c->recipe->rounds;
    c->labels = gft_alloc(samples->count, sizeof *c->labels);
    c->costs = gft_alloc(samples->count, sizeof *c->costs);
    c->weights = gft_alloc(samples->count, sizeof *c->weights);
    c->whitening = gft_alloc(pixels * (pixels + threads * BATCH), sizeof *c->whitening);
    bool ok = (c->labels && c->costs && c->weights && c->whitening) || gft_fail_memory(run->fault);
    if (ok && samples->labels)
        memcpy(c->labels, samples->labels, samples->count * sizeof *c->labels);
    ok = ok && gft_lloyd_run(&lloyd, samples->labels || c->set->classes == 1 ? last : 0, last + 1);
    free(c->labels);
    free(c->costs);
    free(c->weights);
    free(c->whitening);
    return ok;
}

gft_model *gft_train_on_samples(const gft_recipe *recipe, const gft_block_samples *samples)
{
    clustering c = {.recipe = recipe, .samples = samples};
    while (recipe->header.shapes[c.set_index].classes == 0)
        c.set_index++;
    c.set_index = c.set_index == GFT_FREE_SHAPE ? GFT_FREE_SET : c.set_index;
    gft_model *seed = gft_seed_model(recipe), *model = seed ? gft_model_create(seed) : NULL;
    bool ok = model || gft_fail_memory(recipe->run->fault);
    if (ok) {
        memcpy(model, seed, seed->size);
        gft_model_view(seed, &c.anchor);
        gft_model_view(model, &c.view);
        c.set = &c.view.sets[c.set_index];
        ok = cluster(&c);
    }
    free(seed);
    if (!ok) {
        free(model);
        return NULL;
    }
    gft_model_seal(model);
    return model;
}
