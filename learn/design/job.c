#include "learn/design/job.h"

#include "codec/base/bits.h"
#include "codec/base/memory.h"
#include "learn/design/pool.h"

#include <cjson/cJSON.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The parts of one design's time. */
static const double PREPARING = 0.1, TRAINING = 0.84, SCORING = 0.02;

enum {
    SWEEP_EFFORT_SAVED = 2
};

static bool check_served(const gft_pool *pool)
{
    for (size_t i = 0; i < pool->count; i++)
        if (pool->items[i].served)
            return true;
    return GFT_REFUSE(pool->run->fault, GFT_SUBJECT_BLOCKS,
                      "every set is empty: %s has no kernel for the shape and label of any block",
                      pool->target->name);
}

/* Of kernels that the user gave, which are read whatever their state. */
static bool warn_of_given(const gft_design_job *job, const gft_kernels *kernels, const char *role,
                          gft_design_report *report)
{
    const gft_design_target *target = kernels->target;
    const gft_kernel_table *worst_table = NULL;
    gft_precision worst = {.error = GFT_MOST_ERROR}, precision;
    if (target->differences[0])
        gft_design_report_warn(report,
                               "the kernels %s do not fit %s, and are read as their own target "
                               "lays them out: %s",
                               role, job->target->name, target->differences);
    for (int t = 0; t < target->table_count; t++) {
        if (!gft_kernels_worst(kernels, &target->tables[t], &precision))
            return gft_fail_memory(job->run->fault);
        worst_table = precision.error > worst.error ? &target->tables[t] : worst_table;
        worst = precision.error > worst.error ? precision : worst;
    }
    if (worst_table)
        gft_design_report_warn(report,
                               "the kernels %s are not orthonormal, as if clipped or of another "
                               "scale: %s has a round-trip error of %.1f%%, and rows of norm %.4g "
                               "for a scale of %.4g",
                               role, worst_table->name, 100 * worst.error,
                               worst.norm * worst_table->scale, worst_table->scale);
    return true;
}

static bool warn_of_inputs(const gft_design_job *job, gft_design_report *report)
{
    const char *doubt = job->target->wide_angles ? gft_store_doubt_labels(job->store) : NULL;
    if (job->target->untried)
        gft_design_report_warn(report,
                               "the target %s has never been tried in its codec: check its tables "
                               "there on one picture before a long simulation",
                               job->target->name);
    if (doubt)
        gft_design_report_warn(report,
                               "the labels look wrong: %s; gft_residuals_vvc_label in "
                               "gftresiduals.h gives the right ones",
                               doubt);
    return !job->from || warn_of_given(job, job->from, "to start from", report);
}

static bool check_errors(const gft_design_job *job, const gft_kernels *kernels,
                         const gft_design_report *report)
{
    for (int t = 0; t < kernels->target->table_count; t++) {
        const gft_kernel_table *table = &kernels->target->tables[t];
        if (report->tables[t].precision.error > GFT_MOST_ERROR)
            return GFT_REFUSE(job->run->fault, GFT_SUBJECT_TARGET,
                              "target %s, table %s: %d bits at a scale of %.4g leave a round-trip "
                              "error of %.1f%%, over the limit of %g%%",
                              kernels->target->name, table->name, table->bits, table->scale,
                              100 * report->tables[t].precision.error, 100 * GFT_MOST_ERROR);
    }
    return true;
}

static gft_design_report *new_report(const gft_design_job *job, const gft_kernels *kernels)
{
    const size_t count = (size_t)kernels->target->kernel_count;
    gft_design_report *report = gft_alloc(1, sizeof *report + count * sizeof *report->kernels);
    if (!report) {
        gft_fail_memory(job->run->fault);
        return NULL;
    }
    report->blocks.read = job->store->read;
    report->blocks.skipped = job->store->skipped;
    report->blocks.sampled = job->store->count;
    return report;
}

static void note_method(gft_design_report *report, const gft_design_options *options)
{
    static const char *const kinds[] = {
        [GFT_KIND_GRAPH] = "gft", [GFT_KIND_KLT] = "klt", [GFT_KIND_FREE] = "free"};
    const bool by_cost =
        options->kind == GFT_KIND_GRAPH ? options->fit_cost : options->kind == GFT_KIND_FREE;
    report->trained = true;
    report->transform = kinds[options->kind];
    report->fit = by_cost ? "cost" : "likelihood";
    memcpy(report->prior, options->prior_name, sizeof report->prior);
}

static size_t count_edges(const gft_array *graphs, int index)
{
    const float *laplacian = (const float *)graphs->data + (size_t)index * graphs->each;
    size_t edges = 0;
    for (size_t i = 0; i < graphs->each; i++)
        edges += i / graphs->shape[2] < i % graphs->shape[2] && laplacian[i] != 0;
    return edges;
}

static void keep_worst(gft_precision *worst, gft_precision precision)
{
    worst->error = fmax(worst->error, precision.error);
    worst->accumulator_bits = gft_max(worst->accumulator_bits, precision.accumulator_bits);
}

static void note_kernel(gft_kernel_report *to, const gft_kernels *kernels, const gft_score *score,
                        int k)
{
    const gft_kernel_score *kernel = &score->kernels[k];
    *to =
        (gft_kernel_report){.blocks = round(kernel->offered),
                            .wins = kernel->offered > 0 ? 100 * kernel->wins / kernel->offered : 0,
                            .gain = kernel->gain,
                            .precision = kernel->precision,
                            .has_graph = kernels->histories != NULL};
    if (!kernels->histories)
        return;
    const gft_place place = gft_target_place(kernels->target, k);
    to->edges = count_edges(gft_kernels_array(kernels, place.table, GFT_LAPLACIANS), place.index);
    to->rho = kernels->histories[k].rho;
    to->pull = kernels->histories[k].pull;
}

/* `histories` is NULL unless this job trained the kernels. */
static void warn_of_empty_sets(gft_design_report *report, const gft_kernel_table *table,
                               const gft_history *histories, const gft_score *score)
{
    char sets[4 * GFT_MAX_SETS + 1] = "";
    int count = 0;
    for (int set = 0; set < table->sets; set++) {
        const int k = table->first + set * table->kernels;
        if (histories ? histories[k].blocks == 0 : score->kernels[k].offered == 0)
            snprintf(sets + strlen(sets), sizeof sets - strlen(sets), count++ ? ", %d" : "%d", set);
    }
    if (count > 0)
        gft_design_report_warn(report, "%s %s of %s %s empty: no block %s those kernels",
                               count > 1 ? "sets" : "set", sets, table->name,
                               count > 1 ? "are" : "is", histories ? "trained" : "scored");
}

static gft_point point_of(const gft_kernels *kernels, const gft_score *score)
{
    return (gft_point){.family = kernels->target->family,
                       .expense = gft_target_expense(kernels->target),
                       .gain = score->gain};
}

static void note_score(gft_design_report *report, const gft_kernels *kernels,
                       const gft_score *score)
{
    const gft_design_target *target = kernels->target;
    report->design = point_of(kernels, score);
    report->gain_error = score->error;
    report->blocks.measured = score->blocks;
    for (int t = 0; t < target->table_count; t++) {
        const gft_kernel_table *table = &target->tables[t];
        gft_table_report *to = &report->tables[t];
        to->expense = gft_kernel_table_expense(target, table);
        for (int k = table->first; k < table->first + table->sets * table->kernels; k++) {
            note_kernel(&report->kernels[k], kernels, score, k);
            keep_worst(&to->precision, report->kernels[k].precision);
        }
        keep_worst(&report->precision, to->precision);
        warn_of_empty_sets(report, table, report->trained ? kernels->histories : NULL, score);
    }
}

static bool score_point(const gft_pool *pool, const gft_kernels *kernels, gft_role role,
                        gft_point *point)
{
    gft_score score;
    const bool ok = gft_design_score(pool, kernels, role, &score);
    *point = point_of(kernels, &score);
    free(score.kernels);
    return ok;
}

static bool score_in_full(const gft_pool *pool, const gft_kernels *kernels, gft_role role,
                          gft_design_report *report)
{
    gft_score score = {0};
    const bool ok = check_served(pool) && gft_design_score(pool, kernels, role, &score);
    if (ok)
        note_score(report, kernels, &score);
    free(score.kernels);
    return ok;
}

/* Frees the pool first if `from` needs one of its own, so that there is never more than one. */
static bool score_from(const gft_design_job *job, const gft_kernels *kernels, gft_pool **pool,
                       gft_role role, gft_design_report *report)
{
    report->has_from = job->from != NULL;
    if (!job->from)
        return true;
    if (strcmp(job->from->target_text, kernels->target_text) != 0) {
        job->run->unit /= 2;
        gft_pool_free(*pool);
        *pool = gft_pool_new(job->store, job->from->target, &job->options, job->run);
    }
    return *pool && score_point(*pool, job->from, role, &report->from);
}

/* Trains kernels, and leaves their pool. `share` is this design's part of the run. */
static bool train(const gft_design_job *job, gft_kernels *kernels, double share, gft_pool **pool)
{
    gft_run *run = job->run;
    run->unit = share * PREPARING;
    *pool = gft_pool_new(job->store, kernels->target, &job->options, run);
    if (!*pool)
        return false;
    run->unit = share * TRAINING;
    const bool ok = gft_design_train(*pool, job->from, kernels);
    run->unit = share * SCORING;
    return ok;
}

static gft_role measured_role(const gft_pool *pool)
{
    return pool->counts[GFT_MEASURED] ? GFT_MEASURED : GFT_TRAINING;
}

static bool measure(const gft_design_job *job, const gft_kernels *kernels, gft_pool **pool,
                    gft_design_report *report)
{
    const gft_role role = measured_role(*pool);
    gft_point training = {0};
    note_method(report, &job->options);
    report->blocks.training = (*pool)->counts[GFT_TRAINING];
    report->blocks.tuning = (*pool)->counts[GFT_TUNING];
    report->measured_on = role == GFT_TRAINING   ? "the training blocks"
                          : (*pool)->whole_files ? "files kept back"
                                                 : "blocks kept back";
    const bool ok = score_in_full(*pool, kernels, role, report) &&
                    score_point(*pool, kernels, GFT_TRAINING, &training) &&
                    score_from(job, kernels, pool, role, report);
    report->training_gain = training.gain;
    return ok;
}

/* Adds a family's design for a part of its multiplies, unless the budget or the prior rule it out.
 * `full` starts as the run's budget, and takes the multiplies of the family's largest design. */
static bool sweep_point(const gft_design_job *job, gft_family family, int halvings, double share,
                        gft_budget *full, gft_design_report *report)
{
    gft_run *run = job->run;
    const gft_budget budget = {ldexp(full->multiplies, -halvings), full->bytes};
    gft_kernels *kernels = gft_kernels_make(
        gft_target_derive(job->target, family, budget, run->fault), true, run->fault);
    if (!kernels || !gft_design_check_prior(kernels->target, &job->options, run->fault)) {
        gft_kernels_free(kernels);
        if (run->fault->status != GFT_BAD_ARGUMENT)
            return false;
        *run->fault = (gft_fault){0};
        run->unit = share;
        return gft_run_advance(run, 1);
    }
    if (halvings == 0)
        full->multiplies = gft_target_expense(kernels->target).multiplies;
    gft_pool *pool = NULL;
    gft_point *point = &report->sweep[report->sweep_count];
    const bool ok =
        train(job, kernels, share, &pool) && score_point(pool, kernels, measured_role(pool), point);
    report->sweep_count += halvings == 0 || report->sweep_count == 0 ||
                           point->expense.multiplies != point[-1].expense.multiplies;
    gft_pool_free(pool);
    gft_kernels_free(kernels);
    return ok;
}

static bool sweep(const gft_design_job *job, double share, gft_design_report *report)
{
    gft_design_job quick = *job;
    bool ok = true;
    report->has_sweep = true;
    quick.options.effort = gft_max(job->options.effort - SWEEP_EFFORT_SAVED, 1);
    for (int family = GFT_DENSE; family <= GFT_GIVENS; family++) {
        gft_budget full = job->options.budget;
        for (int halvings = 0; ok && halvings < GFT_SWEEP_SIZES; halvings++)
            ok = sweep_point(&quick, (gft_family)family, halvings, share / GFT_MAX_POINTS, &full,
                             report);
    }
    return ok;
}

/* Takes the report over, and gives it to the kernels if all went well. */
static bool finish(const gft_design_job *job, bool ok, gft_design_report *report,
                   gft_kernels *kernels)
{
    if (ok) {
        job->run->unit = 1;
        ok = gft_run_advance(job->run, 1);
    }
    char *text = ok ? gft_design_report_print(report, kernels->target) : NULL;
    if (!text) {
        free(report);
        return ok && gft_fail_memory(job->run->fault);
    }
    free(kernels->report);
    cJSON_free(kernels->report_text);
    kernels->report = report;
    kernels->report_text = text;
    return true;
}

gft_design_target *gft_job_target(const gft_design_target *target,
                                  const gft_design_options *options, gft_fault *fault)
{
    const gft_family family = options->has_family ? options->family : target->family;
    gft_design_target *derived = gft_target_derive(target, family, options->budget, fault);
    if (derived && gft_design_check_prior(derived, options, fault))
        return derived;
    gft_target_free(derived);
    return NULL;
}

gft_kernels *gft_job_design(const gft_design_job *job)
{
    gft_run *run = job->run;
    const gft_design_options *options = &job->options;
    const double share = options->sweep ? 0.15 : 1;
    gft_kernels *kernels =
        gft_kernels_make(gft_job_target(job->target, options, run->fault), true, run->fault);
    gft_design_report *report = kernels ? new_report(job, kernels) : NULL;
    gft_pool *pool = NULL;
    bool ok = report && warn_of_inputs(job, report) && train(job, kernels, share, &pool) &&
              measure(job, kernels, &pool, report) && check_errors(job, kernels, report);
    gft_pool_free(pool);
    ok = ok && (!options->sweep || sweep(job, 1 - share, report));
    if (finish(job, ok, report, kernels))
        return kernels;
    gft_kernels_free(kernels);
    return NULL;
}

bool gft_job_score(const gft_design_job *job, gft_kernels *kernels)
{
    gft_run *run = job->run;
    gft_design_report *report = new_report(job, kernels);
    if (!report)
        return false;
    report->measured_on = "all blocks";
    run->unit = 0.6;
    gft_pool *pool = gft_pool_new(job->store, kernels->target, &job->options, run);
    run->unit = 0.2;
    const bool ok = pool && warn_of_inputs(job, report) &&
                    warn_of_given(job, kernels, "to score", report) &&
                    score_in_full(pool, kernels, GFT_ROLES, report) &&
                    score_from(job, kernels, &pool, GFT_ROLES, report);
    gft_pool_free(pool);
    return finish(job, ok, report, kernels);
}
