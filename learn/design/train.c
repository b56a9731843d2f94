#include "learn/design/pool.h"

#include "codec/base/memory.h"
#include "learn/design/group.h"
#include "learn/design/kernels.h"
#include "learn/graph/prior.h"

#include <stdlib.h>
#include <string.h>

/* A group before it is opened. Its kernels and items are runs of the trainer's lists. */
typedef struct plan {
    int *numbers, count;
    gft_items items[GFT_MEASURED];
} plan;

typedef struct trainer {
    gft_group shared;
    const gft_kernels *from;
    gft_kernels *kernels;
    int *leaders; /* for each kernel, the lowest of its group */
    plan *plans;  /* by leader, until they are sorted */
    int *numbers;
    const gft_item **items;
    size_t plan_count;
} trainer;

bool gft_design_check_prior(const gft_design_target *target, const gft_design_options *options,
                            gft_fault *fault)
{
    const gft_prior_kind kind = options->prior.kind;
    if (target->family == GFT_SEPARABLE && kind != GFT_PRIOR_NONE && kind != GFT_PRIOR_CONSTANT)
        return GFT_REFUSE(fault, GFT_SUBJECT_OPTIONS,
                          "the prior %s does not suit path graphs, which take none or constant",
                          options->prior_name);
    for (const gft_kernel_table *t = target->tables; t < target->tables + target->table_count; t++)
        if (gft_prior_count(&options->prior) > (size_t)t->inputs ||
            (kind == GFT_PRIOR_VECTORS && options->prior_size != (size_t)t->nodes))
            return GFT_REFUSE(fault, GFT_SUBJECT_OPTIONS,
                              "the prior %s does not fit the table %s, of %d inputs on %d nodes",
                              options->prior_name, t->name, t->inputs, t->nodes);
    return true;
}

static int find_leader(const int *leaders, int kernel)
{
    while (leaders[kernel] != kernel)
        kernel = leaders[kernel];
    return kernel;
}

static void join(int *leaders, int a, int b)
{
    a = find_leader(leaders, a);
    b = find_leader(leaders, b);
    leaders[a > b ? a : b] = a > b ? b : a;
}

static bool takes_part(const gft_item *item)
{
    return item->hopeful && item->role != GFT_MEASURED;
}

static void find_groups(trainer *job)
{
    const gft_pool *pool = job->shared.pool;
    gft_pick choices[GFT_MAX_CHOICES];
    for (int k = 0; k < pool->target->kernel_count; k++)
        job->leaders[k] = k - gft_target_place(pool->target, k).kernel;
    for (const gft_item *item = pool->items; item < pool->items + pool->count; item++)
        for (int c = takes_part(item) ? gft_item_choices(pool, item, choices) : 0; c-- > 0;) {
            const int other = choices[c].down < 0 ? choices[c].kernel : choices[c].down;
            join(job->leaders, choices[0].kernel, choices[c].kernel);
            join(job->leaders, choices[0].kernel, other);
            job->kernels->histories[choices[c].kernel].blocks++;
            job->kernels->histories[other].blocks += other != choices[c].kernel;
        }
}

/* The first pass counts, and the second fills the lists. */
static void deal(trainer *job, bool fill)
{
    const gft_pool *pool = job->shared.pool;
    gft_pick choices[GFT_MAX_CHOICES];
    for (int k = 0; k < pool->target->kernel_count; k++) {
        plan *group = &job->plans[find_leader(job->leaders, k)];
        if (fill)
            group->numbers[group->count] = k;
        group->count++;
    }
    for (const gft_item *item = pool->items; item < pool->items + pool->count; item++) {
        if (!takes_part(item) || gft_item_choices(pool, item, choices) == 0)
            continue;
        gft_items *list = &job->plans[find_leader(job->leaders, choices->kernel)].items[item->role];
        if (fill) {
            const size_t place =
                gft_scatter(pool->options->seed + item->record->key) % (list->count + 1);
            list->at[list->count] = list->at[place];
            list->at[place] = item;
        }
        list->count++;
    }
}

static int largest_first(const void *a, const void *b)
{
    const plan *first = a, *second = b;
    const size_t x = first->items[GFT_TRAINING].count, y = second->items[GFT_TRAINING].count;
    return x != y ? (x < y) - (x > y) : second->count - first->count;
}

static void plan_groups(trainer *job)
{
    const size_t kernels = (size_t)job->shared.pool->target->kernel_count;
    int *numbers = job->numbers;
    const gft_item **items = job->items;
    find_groups(job);
    deal(job, false);
    for (plan *group = job->plans; group < job->plans + kernels; group++) {
        job->plan_count += group->count > 0;
        group->numbers = numbers;
        numbers += group->count;
        group->count = 0;
        for (gft_items *list = group->items; list < group->items + GFT_MEASURED; list++) {
            list->at = items;
            items += list->count;
            list->count = 0;
        }
    }
    deal(job, true);
    qsort(job->plans, kernels, sizeof *job->plans, largest_first);
}

/* The number in `from` of the kernel at the same place, on the same nodes; or -1. */
static int find_start(const gft_kernels *from, gft_place place)
{
    for (int t = 0; from && t < from->target->table_count; t++) {
        const gft_kernel_table *table = &from->target->tables[t];
        if (strcmp(table->name, place.table->name) == 0 && table->width == place.table->width &&
            table->height == place.table->height && place.set < table->sets &&
            place.kernel < table->kernels)
            return table->first + place.set * table->kernels + place.kernel;
    }
    return -1;
}

static bool set_anchor(const trainer *job, gft_group *group, const gft_member *member)
{
    const int start = find_start(job->from, member->domain.place);
    if (start < 0)
        return gft_fit_plain(&member->domain, member->anchor);
    const size_t outputs = (size_t)gft_target_place(job->from->target, start).table->outputs;
    float *rows = gft_alloc(outputs * member->domain.nodes, sizeof *rows);
    const bool ok = rows && gft_kernels_rows(job->from, start, rows, NULL);
    if (ok)
        gft_fit_rows(&member->domain, rows, outputs, member->anchor);
    free(rows);
    group->has_start = true;
    return ok;
}

/* A kernel that no block trained stays exactly as it was given, unless that was faulty. */
static bool copy_start(const trainer *job, const gft_member *member, int16_t *integers)
{
    const gft_place place = member->domain.place;
    gft_precision precision;
    if (!job->from || job->kernels->histories[member->number].blocks > 0 ||
        strcmp(job->from->target_text, job->kernels->target_text) != 0 ||
        !gft_kernels_rows(job->from, member->number, NULL, &precision) ||
        precision.error > GFT_MOST_ERROR)
        return false;
    for (int part = GFT_MATRICES; part <= GFT_ORDERS; part++) {
        const gft_array *array = gft_kernels_array(job->kernels, place.table, (gft_part)part);
        const gft_array *given =
            &job->from->arrays[place.table - job->kernels->target->tables][part];
        gft_array_read(given, place.index, integers);
        gft_array_write(array, place.index, integers);
    }
    return true;
}

static bool deliver(const trainer *job, const gft_group *group, const gft_member *member)
{
    const gft_place place = member->domain.place;
    const gft_array *matrices = gft_kernels_array(job->kernels, place.table, GFT_MATRICES);
    const gft_array *orders = gft_kernels_array(job->kernels, place.table, GFT_ORDERS);
    const gft_array *graphs = gft_kernels_array(job->kernels, place.table, GFT_LAPLACIANS);
    for (size_t i = 0; i < graphs->each; i++)
        ((float *)graphs->data)[(size_t)place.index * graphs->each + i] =
            (float)member->laplacian[i];
    job->kernels->histories[member->number].rho = group->rho;
    job->kernels->histories[member->number].pull = group->pull;

    int16_t *integers = gft_alloc(matrices->each + orders->each, sizeof *integers);
    bool ok = integers != NULL;
    if (ok && !copy_start(job, member, integers)) {
        if (orders->data) {
            gft_fit_model(&member->domain, member->laplacian, member->covariance);
            gft_round_rotations(place.table, member->covariance,
                                (gft_integer_rotation *)(void *)integers,
                                integers + matrices->each);
            gft_array_write(orders, place.index, integers + matrices->each);
        } else {
            const gft_kernel_table *table = place.table;
            const int most = (1 << (table->bits - 1)) - 1;
            const gft_rounding rounding = {.scale = table->scale,
                                           .least = -most - 1,
                                           .most = most,
                                           .refinement = GFT_KEEP_ORTHONORMAL};
            ok = gft_round_basis(&rounding, member->basis, table->outputs, table->inputs, integers);
        }
        gft_array_write(matrices, place.index, integers);
    }
    free(integers);
    return ok;
}

static void train_group(void *context, size_t index, int worker)
{
    const trainer *job = context;
    const plan *planned = &job->plans[index];
    gft_group group = job->shared;
    gft_run *run = group.pool->run;
    (void)worker;
    group.training = planned->items[GFT_TRAINING];
    group.tuning = planned->items[planned->items[GFT_TUNING].count ? GFT_TUNING : GFT_TRAINING];
    bool ok = gft_group_open(&group, planned->numbers, planned->count);
    for (int m = 0; ok && m < group.count; m++)
        ok = set_anchor(job, &group, &group.members[m]);
    ok = ok && gft_group_train(&group, 1 / (double)job->plan_count);
    for (int m = 0; ok && m < group.count && gft_run_advance(run, 0); m++)
        ok = deliver(job, &group, &group.members[m]);
    if (!ok)
        gft_fail_memory(run->fault); /* unless another fault came first */
    gft_group_close(&group);
}

bool gft_design_train(const gft_pool *pool, const gft_kernels *from, gft_kernels *kernels)
{
    gft_run *run = pool->run;
    const size_t count = (size_t)pool->target->kernel_count;
    trainer job = {.shared = {.pool = pool,
                              .by_number = gft_alloc(count, sizeof(gft_member *)),
                              .rows = gft_rows_new(pool->target),
                              .slopes = gft_rows_new(pool->target)},
                   .from = from,
                   .kernels = kernels,
                   .leaders = gft_alloc(count, sizeof(int)),
                   .plans = gft_alloc(count, sizeof(plan)),
                   .numbers = gft_alloc(count, sizeof(int)),
                   .items = gft_alloc(pool->count, sizeof(gft_item *))};
    bool ok = (job.shared.by_number && job.shared.rows && job.shared.slopes && job.leaders &&
               job.plans && job.numbers && job.items) ||
              gft_fail_memory(run->fault);
    if (ok) {
        plan_groups(&job);
        ok = gft_run_jobs(run, GFT_ALL_THREADS, job.plan_count, train_group, &job);
    }
    free(job.shared.by_number);
    free(job.shared.rows);
    free(job.shared.slopes);
    free(job.leaders);
    free(job.plans);
    free(job.numbers);
    free(job.items);
    return ok;
}
