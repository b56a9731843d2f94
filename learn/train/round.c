/* One round of Lloyd's algorithm under rate and distortion: the encoder assigns blocks to classes,
 * and each class is refitted to its blocks. */
#include "learn/train/trainer.h"

#include "codec/base/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A trained model counts this many times as much as a seed. */
#define BASE_TRUST 4.0

typedef struct round {
    gft_trainer *trainer;
    gft_round_plan plan;
    uint64_t first_visit; /* of the batch */
    double distinct;      /* the share of the history that is not a repeat */
    struct {
        int set, index;
    } classes[GFT_FREE_SET * GFT_MAX_CLASSES]; /* to refit */
    uint64_t *before;                          /* in a team, the model before they are */
} round_state;

static void visit_job(void *context, size_t job, int worker)
{
    round_state *r = context;
    gft_trainer *t = r->trainer;

    gft_image crop;
    gft_visit visit = {.image = &crop,
                       .effort = &r->plan.effort,
                       .splits = &t->state->splits,
                       .regions = r->plan.regions,
                       .moments = r->plan.fit_classes,
                       .filters = r->plan.fit_filters};
    gft_status status =
        gft_load_visit(t->recipe, t->corpus, r->first_visit + job, &crop, &visit.step);
    if (status == GFT_OK)
        status = gft_collect(t->collector, worker, &visit);
    if (status != GFT_OK)
        gft_fail(t->recipe->run->fault, GFT_SUBJECT_RUN, status);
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

    const int set_index = r->classes[job].set, index = r->classes[job].index;
    const gft_set *set = &t->view.sets[set_index];
    double all = 1e-30, own = blocks_of(r, set_index, index);
    for (int other = 0; other < set->classes; other++)
        all += blocks_of(r, set_index, other);
    set->notes[index].share = (float)(own / all);
    if (!r->plan.end_splits && gft_class_is_splitting(&t->state->splits, set, index))
        return;
    /* A class without blocks is its anchor. A seed, or another kind of basis, needs a last fit, and
     * the caller's own transforms take over at once. */
    const bool is_due =
        r->plan.sparse_order == GFT_MAX_PIXELS || (t->recipe->own && t->state->rounds_done == 0);
    if (own == 0 && (!is_due || t->recipe->keeps_base_bases))
        return;

    gft_moments moments = gft_tally_moments(&t->layout, t->history, &t->view, set_index, index);
    gft_class_fit fit = {.recipe = t->recipe,
                         .set = set,
                         .index = index,
                         .blocks = own * r->distinct,
                         .anchor = &t->anchor.sets[set_index],
                         .anchor_blocks = 2 * set->width * (t->recipe->base ? BASE_TRUST : 1),
                         .sparse = gft_graph_order(set) <= r->plan.sparse_order,
                         .interim = r->plan.sparse_order < GFT_MAX_PIXELS};
    if (!gft_fit_class(&fit, &moments))
        gft_fail_memory(t->recipe->run->fault);
}

/* Each rank changes only its own classes' bytes, so the team can merge the changes by their bits.
 */
static void merge_changes(const gft_trainer *t, const uint64_t *before)
{
    const gft_team *team = &t->recipe->run->team;
    uint64_t *words = (uint64_t *)t->model;
    size_t count = t->view.size / sizeof *words;
    for (size_t i = 0; i < count; i++)
        words[i] ^= before[i];
    team->exclusive_or(team->context, words, count);
    for (size_t i = 0; i < count; i++)
        words[i] ^= before[i];
}

/* The longest fits start first. */
static size_t list_classes(round_state *r)
{
    const gft_set *sets = r->trainer->view.sets;
    size_t count = 0;
    for (int size = GFT_SIZES - 1; size >= 0; size--)
        for (int set = 0; set < GFT_FREE_SET; set++)
            for (int index = 0; sets[set].size_index == size && index < sets[set].classes;
                 index++, count++) {
                r->classes[count].set = set;
                r->classes[count].index = index;
            }
    return count;
}

/* The moments end up for samples with a mean square of about 1. The tally is left empty. */
static void remember_moments(gft_trainer *t, double memory)
{
    const double unit = 1.0 / (GFT_MOMENT_ONE * GFT_MOMENT_ONE);
    for (int index = 0; index < GFT_FREE_SET; index++) {
        const size_t length = gft_moments_length(&t->view.sets[index]);
        double *history = t->history + t->layout.moments[index];
        double *fresh = t->fresh + t->layout.moments[index];
        for (int left = t->view.sets[index].classes; left > 0; left--) {
            fresh[0] /= unit;
            for (size_t i = 0; i < length; i++) {
                history[i] = memory * history[i] + fresh[i] * unit;
                fresh[i] = 0;
            }
            history += length;
            fresh += length;
        }
    }
}

static void fit_tables(const round_state *r, int batch)
{
    const bool is_last = batch == r->plan.batches - 1;
    const gft_trainer *t = r->trainer;
    double worth = fmin(corpus_worth(t), pixels_in(t, t->history));
    gft_table_fit fit = {.view = &t->view,
                         .anchor = &t->anchor,
                         .layout = &t->layout,
                         .fresh = t->fresh,
                         .history = t->history,
                         .fresh_scale = worth / t->fresh[t->layout.pixels],
                         .history_scale = worth / t->history[t->layout.pixels],
                         .trust = (t->recipe->base ? BASE_TRUST : 1),
                         .pace = gft_table_pace(&r->plan, batch),
                         .mixers = is_last};
    gft_fit_entropy(&fit);
    if (is_last && r->plan.fit_filters)
        gft_fit_filters(&fit);
}

/* The small part of its tally joins the history. */
static bool code_batch(round_state *r, int number, size_t batch)
{
    gft_trainer *t = r->trainer;
    gft_run *run = t->recipe->run;
    const size_t visits = r->plan.visits, batches = (size_t)r->plan.batches;
    const size_t first = visits * batch / batches, end = visits * (batch + 1) / batches;
    r->first_visit = (uint64_t)number * visits + first;
    memset(t->fresh, 0, t->layout.small * sizeof *t->fresh);
    if (!gft_run_jobs(run, GFT_WHOLE_TEAM, end - first, visit_job, r))
        return false;
    if (run->team.size > 1)
        run->team.add(run->team.context, t->fresh, t->layout.small);
    const double memory = batch == 0 ? r->plan.memory : 1;
    for (size_t i = 0; i < t->layout.small; i++)
        t->history[i] = memory * t->history[i] + t->fresh[i];
    return true;
}

/* The encoder codes this round's crops, and its tally joins the history. */
static size_t assign(void *context, int number)
{
    round_state *r = context;
    gft_trainer *t = r->trainer;
    gft_run *run = t->recipe->run;
    r->plan = gft_plan_round(t->recipe, t->corpus, number);
    if (r->plan.begin_splits)
        gft_plan_splits(&t->state->splits, &t->view, &t->layout, t->history, distinct_share(t));
    for (int batch = 0; batch < r->plan.batches; batch++) {
        if (batch > 0)
            fit_tables(r, batch - 1);
        if (!code_batch(r, number, (size_t)batch))
            return 0;
    }
    if (!r->plan.fit_classes)
        return 0;
    gft_collector_flush(t->collector);
    if (run->team.size > 1)
        run->team.add(run->team.context, t->fresh + t->layout.small,
                      t->layout.length - t->layout.small);
    remember_moments(t, r->plan.memory);
    r->distinct = distinct_share(t);
    if (run->team.size > 1) {
        r->before = gft_alloc(t->view.size, 1);
        if (!r->before)
            return gft_fail_memory(run->fault);
        memcpy(r->before, t->model, t->view.size);
    }
    return list_classes(r);
}

static void finish(void *context, int number)
{
    const round_state *r = context;
    gft_trainer *t = r->trainer;
    if (r->before)
        merge_changes(t, r->before);
    fit_tables(r, r->plan.batches - 1);
    if (r->plan.end_splits)
        gft_end_splits(&t->state->splits, &t->view);
    t->state->rounds_done = number + 1;
}

bool gft_trainer_run_round(gft_trainer *trainer)
{
    const int number = gft_trainer_rounds_done(trainer);
    round_state r = {.trainer = trainer};
    const gft_lloyd lloyd = {.run = trainer->recipe->run,
                             .workers = GFT_WHOLE_TEAM,
                             .context = &r,
                             .assign = assign,
                             .refit = class_job,
                             .finish = finish};
    const bool ok = gft_lloyd_run(&lloyd, number, number + 1);
    free(r.before);
    return ok;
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
