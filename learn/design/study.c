#include "learn/design/study.h"

#include "learn/design/report.h"
#include "learn/design/train.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The parts of one design's time. */
static const double PREPARING = 0.1, TRAINING = 0.84, SCORING = 0.02;

enum {
    SWEEP_EFFORT_SAVED = 2
};

static bool check_served(const gft_pool *pool, gft_run *run)
{
    for (size_t i = 0; i < pool->count; i++)
        if (pool->items[i].served)
            return true;
    return GFT_FAIL(run->fault, GFT_DESIGN_BAD_RESIDUALS,
                    "every set is empty: %s has no kernel for the shape and label of any block",
                    pool->target->name);
}

static bool score_point(const gft_pool *pool, const gft_kernels *kernels, gft_role role,
                        gft_run *run, gft_point *point)
{
    gft_score score;
    const bool ok = gft_design_score(pool, kernels, role, run, &score);
    *point = (gft_point){kernels->target->family, gft_target_expense(kernels->target), score.gain};
    free(score.kernels);
    return ok;
}

/* Frees the pool first if `from` needs one of its own, so that there is never more than one. */
static bool score_from(const gft_study *study, const gft_kernels *kernels, gft_pool **pool,
                       gft_findings *found)
{
    found->has_from = study->from != NULL;
    if (!study->from)
        return true;
    if (strcmp(study->from->target_text, kernels->target_text) != 0) {
        study->run->share /= 2;
        gft_pool_free(*pool);
        *pool = gft_pool_new(study->store, study->from->target, study->run);
    }
    return *pool && score_point(*pool, study->from, found->role, study->run, &found->from);
}

/* Trains kernels, and leaves their pool. `share` is this design's part of the run. */
static bool train(const gft_study *study, gft_kernels *kernels, double share, gft_pool **pool,
                  gft_findings *found)
{
    gft_run *run = study->run;
    run->share = share * PREPARING;
    *pool = gft_pool_new(study->store, kernels->target, run);
    if (!*pool)
        return false;
    found->trained = true;
    found->whole_files = (*pool)->whole_files;
    found->role = (*pool)->counts[GFT_MEASURED] ? GFT_MEASURED : GFT_TRAINING;
    memcpy(found->counts, (*pool)->counts, sizeof found->counts);
    run->share = share * TRAINING;
    const bool ok = gft_design_train(*pool, study->from, run, kernels);
    run->share = share * SCORING;
    return ok;
}

/* Adds a family's design for a part of its multiplies, unless the budget or the prior rule it out.
 * `full` starts as the run's budget, and takes the multiplies of the family's largest design. */
static bool sweep_point(const gft_study *study, gft_family family, int halvings, double share,
                        gft_budget *full, gft_findings *found)
{
    gft_run *run = study->run;
    const gft_budget budget = {ldexp(full->multiplies, -halvings), full->bytes};
    gft_kernels *kernels = gft_kernels_make(
        gft_target_derive(study->target, family, budget, run->fault), true, run->fault);
    if (!kernels || !gft_design_check_prior(kernels->target, run)) {
        gft_kernels_free(kernels);
        if (run->fault->status == GFT_DESIGN_OUT_OF_MEMORY)
            return false;
        *run->fault = (gft_fault){0};
        run->share = share;
        gft_run_advance(run, 1);
        return true;
    }
    if (halvings == 0)
        full->multiplies = gft_target_expense(kernels->target).multiplies;
    gft_pool *pool = NULL;
    gft_findings own = {0};
    gft_point *point = &found->sweep[found->sweep_count];
    const bool ok = train(study, kernels, share, &pool, &own) &&
                    score_point(pool, kernels, own.role, run, point);
    found->sweep_count += halvings == 0 || found->sweep_count == 0 ||
                          point->expense.multiplies != point[-1].expense.multiplies;
    gft_pool_free(pool);
    gft_kernels_free(kernels);
    return ok;
}

static bool sweep(const gft_study *study, double share, gft_findings *found)
{
    gft_run *run = study->run;
    bool ok = true;
    run->options.effort =
        run->options.effort > SWEEP_EFFORT_SAVED ? run->options.effort - SWEEP_EFFORT_SAVED : 1;
    for (int family = GFT_DENSE; family <= GFT_GIVENS; family++) {
        gft_budget full = run->options.budget;
        for (int halvings = 0; ok && halvings < GFT_SWEEP_SIZES; halvings++)
            ok = sweep_point(study, (gft_family)family, halvings, share / GFT_MAX_POINTS, &full,
                             found);
    }
    return ok;
}

static bool finish(const gft_study *study, const gft_findings *found, gft_kernels *kernels)
{
    study->run->share = 1;
    gft_run_advance(study->run, 1);
    return gft_run_survived(study->run) &&
           gft_design_report(found, study->store, study->run, kernels);
}

gft_kernels *gft_study_design(const gft_study *study)
{
    gft_run *run = study->run;
    const double share = run->options.sweep ? 0.15 : 1;
    gft_kernels *kernels = gft_kernels_make(
        gft_target_derive(study->target, run->options.family, run->options.budget, run->fault),
        true, run->fault);
    gft_pool *pool = NULL;
    gft_findings found = {0};
    gft_point training = {0};
    bool ok = kernels && gft_design_check_prior(kernels->target, run) &&
              train(study, kernels, share, &pool, &found) && check_served(pool, run) &&
              gft_design_score(pool, kernels, found.role, run, &found.score) &&
              score_point(pool, kernels, GFT_TRAINING, run, &training) &&
              score_from(study, kernels, &pool, &found);
    found.training_gain = training.gain;
    gft_pool_free(pool);
    ok = ok && (!run->options.sweep || sweep(study, 1 - share, &found)) &&
         finish(study, &found, kernels);
    free(found.score.kernels);
    if (ok)
        return kernels;
    gft_kernels_free(kernels);
    return NULL;
}

bool gft_study_score(const gft_study *study, gft_kernels *kernels)
{
    gft_run *run = study->run;
    gft_findings found = {.role = GFT_ROLES};
    run->options.sweep = false;
    run->share = 0.6;
    gft_pool *pool = gft_pool_new(study->store, kernels->target, run);
    run->share = 0.2;
    const bool ok = pool && check_served(pool, run) &&
                    gft_design_score(pool, kernels, GFT_ROLES, run, &found.score) &&
                    score_from(study, kernels, &pool, &found) && finish(study, &found, kernels);
    gft_pool_free(pool);
    free(found.score.kernels);
    return ok;
}
