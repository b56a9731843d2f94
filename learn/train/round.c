/* One round of Lloyd's algorithm under rate and distortion: the encoder assigns blocks to classes,
 * and each class is refitted to its blocks. */
#include "learn/train/trainer.h"

#include "codec/base/memory.h"
#include "codec/base/parallel.h"
#include "learn/train/fit.h"
#include "learn/train/schedule.h"
#include "learn/train/tables.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

/* A trained model counts this many times as much as a seed. */
#define BASE_TRUST 4.0

typedef struct round {
    gft_trainer *trainer;
    gft_round_plan plan;
    uint64_t first_visit;
    double distinct; /* the share of the history that is not a repeat */
    int (*classes)[2];
    _Atomic gft_status status;
} round_state;

static bool should_run(round_state *r, size_t job)
{
    const gft_team *team = r->trainer->team;
    if (gft_is_cancelled(r->trainer->recipe->cancel))
        r->status = GFT_CANCELLED;
    return r->status == GFT_OK && job % (size_t)team->size == (size_t)team->rank;
}

static void visit_job(void *context, size_t job, int worker)
{
    round_state *r = context;
    gft_trainer *t = r->trainer;
    if (!should_run(r, job))
        return;
    gft_image crop;
    gft_visit visit = {
        &crop, 0, &r->plan.effort, &t->state->splits, r->plan.fit_classes, r->plan.fit_filters};
    gft_status status =
        gft_load_visit(t->recipe, t->corpus, r->first_visit + job, &crop, &visit.step);
    if (status == GFT_OK)
        status = gft_collect(t->collector, worker, &visit);
    if (status != GFT_OK)
        r->status = status;
    gft_image_free(&crop);
}

/* Other steps, and with augmentation other views, show somewhat more than the pixels alone. */
static double corpus_worth(const gft_trainer *t)
{
    return t->corpus->pixels * (1 + t->recipe->augment);
}

static double pixels_in(const gft_trainer *t, const double *tally)
{
    return tally[t->layout.pixels] / GFT_TALLY_ONE;
}

static double distinct_share(const gft_trainer *t)
{
    return fmin(corpus_worth(t) / pixels_in(t, t->history), 1);
}

static double blocks_of(const round_state *r, int set_index, int class_index)
{
    gft_trainer *t = r->trainer;
    return *gft_tally_moments(&t->layout, t->history, &t->view, set_index, class_index).count;
}

static void class_job(void *context, size_t job, int worker)
{
    (void)worker;
    round_state *r = context;
    gft_trainer *t = r->trainer;
    if (!should_run(r, job))
        return;
    const int set_index = r->classes[job][0], index = r->classes[job][1];
    const gft_set *set = &t->view.sets[set_index];
    double all = 1e-30, own = blocks_of(r, set_index, index);
    for (int other = 0; other < set->classes; other++)
        all += blocks_of(r, set_index, other);
    set->notes[index].share = (float)(own / all);
    if (!r->plan.end_splits && gft_class_is_splitting(&t->state->splits, set, index))
        return;
    /* A class without blocks is its anchor. Only a seed, or another kind of basis, needs one fit.
     */
    const gft_model *base = t->recipe->base;
    if (own == 0 &&
        (r->plan.sparse_order < GFT_MAX_PIXELS || (base && base->transform == t->model->transform)))
        return;

    gft_moments moments = gft_tally_moments(&t->layout, t->history, &t->view, set_index, index);
    gft_class_fit fit = {.recipe = t->recipe,
                         .set = set,
                         .index = index,
                         .blocks = own * r->distinct,
                         .anchor = &t->anchor.sets[set_index],
                         .anchor_blocks = 2 * set->width * (t->recipe->base ? BASE_TRUST : 1),
                         .sparse = gft_graph_order(set) <= r->plan.sparse_order};
    if (!gft_fit_class(&fit, &moments))
        r->status = GFT_OUT_OF_MEMORY;
}

/* Each rank changes only its own classes' bytes, so the team can merge the changes by their bits.
 */
static void merge_changes(const gft_trainer *t, const uint64_t *before)
{
    uint64_t *words = (uint64_t *)t->model;
    size_t count = t->view.size / sizeof *words;
    for (size_t i = 0; i < count; i++)
        words[i] ^= before[i];
    t->team->exclusive_or(t->team->context, words, count);
    for (size_t i = 0; i < count; i++)
        words[i] ^= before[i];
}

static void fit_classes(round_state *r)
{
    gft_trainer *t = r->trainer;
    int classes[GFT_FREE_SET * GFT_MAX_CLASSES][2];
    size_t count = 0;
    /* The longest fits start first. */
    for (int size = GFT_SIZES - 1; size >= 0; size--)
        for (int set_index = 0; set_index < GFT_FREE_SET; set_index++)
            for (int index = 0; t->view.sets[set_index].size_index == size &&
                                index < t->view.sets[set_index].classes;
                 index++, count++) {
                classes[count][0] = set_index;
                classes[count][1] = index;
            }
    uint64_t *before = NULL;
    if (t->team->size > 1) {
        before = gft_alloc(t->view.size, 1);
        if (!before) {
            r->status = GFT_OUT_OF_MEMORY;
            return;
        }
        memcpy(before, t->model, t->view.size);
    }
    r->classes = classes;
    gft_parallel_for(t->recipe->threads, count, class_job, r);
    r->classes = NULL;
    if (before && r->status == GFT_OK)
        merge_changes(t, before);
    free(before);
}

/* The moments end up for samples with a mean square of about 1. */
static void remember(gft_trainer *t, const gft_round_plan *plan)
{
    for (size_t i = 0; i < t->layout.small; i++)
        t->history[i] = plan->memory * t->history[i] + t->fresh[i];
    for (int index = 0; index < GFT_FREE_SET && plan->fit_classes; index++) {
        size_t length = gft_moments_length(&t->view.sets[index]), at = t->layout.moments[index];
        for (int class_index = 0; class_index < t->view.sets[index].classes; class_index++)
            for (size_t i = 0; i < length; i++, at++)
                t->history[at] = plan->memory * t->history[at] +
                                 t->fresh[at] * (i ? 1.0 / (GFT_MOMENT_ONE * GFT_MOMENT_ONE) : 1);
    }
}

static void fit_tables(const round_state *r)
{
    const gft_trainer *t = r->trainer;
    double worth = fmin(corpus_worth(t), pixels_in(t, t->history));
    gft_table_fit fit = {.view = &t->view,
                         .anchor = &t->anchor,
                         .layout = &t->layout,
                         .fresh = t->fresh,
                         .history = t->history,
                         .fresh_scale = worth / t->fresh[t->layout.pixels],
                         .history_scale = worth / t->history[t->layout.pixels],
                         .trust = t->recipe->base ? BASE_TRUST : 1,
                         .pace = r->plan.pace};
    gft_fit_entropy(&fit);
    if (r->plan.fit_filters)
        gft_fit_filters(&fit);
}

gft_status gft_trainer_run_round(gft_trainer *trainer)
{
    gft_trainer *t = trainer;
    const int number = gft_trainer_rounds_done(t);
    round_state r = {.trainer = t, .plan = gft_plan_round(t->recipe, t->corpus, number)};
    r.first_visit = (uint64_t)number * r.plan.visits;
    const size_t length = r.plan.fit_classes ? t->layout.length : t->layout.small;
    memset(t->fresh, 0, length * sizeof *t->fresh);
    gft_splits *splits = &t->state->splits;
    if (r.plan.begin_splits)
        gft_plan_splits(splits, &t->view, &t->layout, t->history, distinct_share(t));
    gft_parallel_for(t->recipe->threads, r.plan.visits, visit_job, &r);
    if (r.status != GFT_OK)
        return r.status;
    gft_collector_flush(t->collector);
    if (t->team->size > 1)
        t->team->add(t->team->context, t->fresh, length);

    remember(t, &r.plan);
    r.distinct = distinct_share(t);
    if (r.plan.fit_classes)
        fit_classes(&r);
    if (r.status != GFT_OK)
        return r.status;
    fit_tables(&r);
    if (r.plan.end_splits)
        gft_end_splits(splits, &t->view);
    t->state->rounds_done++;
    return GFT_OK;
}

/* In visits, with a class's fit priced by the cube of its graph's order. */
double gft_trainer_work(const gft_trainer *trainer, int first, int end)
{
    double work = 0;
    for (int number = first; number < end; number++) {
        gft_round_plan plan = gft_plan_round(trainer->recipe, trainer->corpus, number);
        work += (double)plan.visits * (plan.fit_filters ? 1.3 : 1);
        for (int index = 0; index < GFT_FREE_SET && plan.fit_classes; index++) {
            const gft_set *set = &trainer->view.sets[index];
            double order = gft_graph_order(set), solves = order <= plan.sparse_order ? 40 : 1;
            work +=
                set->classes * (solves * pow(order / 500, 2.5) + set->inputs * set->pixels * 5e-7);
        }
    }
    return work;
}
