#include "learn/design/schedule.h"

#include "codec/base/memory.h"
#include "learn/design/descend.h"
#include "learn/graph/dense.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    START_ROUNDS = 5,
    ROUNDS = 4
};

static const double COMPLETE = -1; /* as a rho: no sparsity, which gives the KLT */
static const double RHOS[] = {0.1, 0.03, 0.01, 0.003, 0.001, 0.0003};
static const double PULLS[] = {0.1, 0.3, 0.6, 1};

/* A sparser graph is preferred while it loses no more than this part of the gain. */
static const double SPARSITY_PRICE = 0.005;

typedef struct trainer {
    gft_group *group;
    gft_best best;
    double *blend;
    double scale; /* of the work, by the effort */
    gft_learn_status status;
} trainer;

static bool is_running(trainer *job)
{
    return job->status == GFT_LEARN_OK && gft_run_advance(job->group->run, 0);
}

static size_t sample_size(const trainer *job, double blocks_per_kernel)
{
    return (size_t)(blocks_per_kernel * job->scale * job->group->count);
}

static void reshape(trainer *job, const gft_member *member, const double *basis, double *to)
{
    if (!gft_fit_reshape(&member->domain, basis, member->covariance, to))
        job->status = GFT_LEARN_OUT_OF_MEMORY;
}

/* Refits every kernel to its covariance, pulled toward its anchor. */
static void refit(trainer *job, double rho, double pull)
{
    gft_group *group = job->group;
    for (gft_member *member = group->members;
         member < group->members + group->count && is_running(job); member++) {
        const int size = (int)(member->domain.nodes * member->domain.nodes);
        memset(job->blend, 0, (size_t)size * sizeof *job->blend);
        if (pull > 0)
            reshape(job, member, member->anchor, job->blend);
        cblas_dscal(size, pull, job->blend, 1);
        cblas_daxpy(size, 1 - pull, member->covariance, 1, job->blend, 1);
        if (job->status == GFT_LEARN_OK)
            job->status = gft_fit_graph(&member->domain, job->blend, group->run->options.prior, rho,
                                        member->basis, member->laplacian);
    }
    gft_group_publish(group);
}

/* Lloyd's method ends in a local optimum, so it is run from the anchors and from several draws. */
static void choose_start(trainer *job)
{
    gft_group *group = job->group;
    const size_t sample = sample_size(job, 2000);
    const int draws = group->members->domain.is_line || group->has_start
                          ? 0
                          : (group->run->options.effort + 1) / 2;
    for (int start = draws > 0; start <= draws && is_running(job); start++) {
        const uint64_t seed =
            gft_scatter(group->run->options.seed) + (uint64_t)(16 * group->members->number + start);
        for (int round = 0; round < (start ? START_ROUNDS : 0); round++) {
            gft_group_collect(group, round ? sample : 256, round ? 0 : gft_scatter(seed) | 1);
            refit(job, COMPLETE, 0);
        }
        const double gain = gft_group_gain(group, group->training, 4 * sample);
        if (gain > job->best.gain)
            gft_best_save(&job->best, group, gain);
    }
    gft_best_restore(&job->best, group);
    job->best.gain = -INFINITY;
}

/* Fits graphs to the covariances, from dense to sparse while that does not cost. */
static void choose_rho(trainer *job, double pull)
{
    gft_group *group = job->group;
    const size_t count = group->run->options.rho < 0 ? sizeof RHOS / sizeof *RHOS : 1;
    gft_best chosen;
    double peak = -INFINITY, rho = 0, before = 0;
    if (!gft_best_open(&chosen, group))
        job->status = GFT_LEARN_OUT_OF_MEMORY;
    for (size_t i = count; i-- > 0 && is_running(job);) {
        const double tried = count > 1 ? RHOS[i] : group->run->options.rho;
        refit(job, tried, pull);
        chosen.gain = peak * (1 - SPARSITY_PRICE);
        if (gft_best_offer(&chosen, group))
            rho = tried;
        else if (rho != before)
            break;
        before = tried;
        peak = fmax(peak, chosen.gain);
    }
    if (is_running(job)) {
        gft_best_restore(&chosen, group);
        if (gft_best_offer(&job->best, group))
            group->rho = rho;
    }
    free(chosen.state);
}

/* Blocks choose, and kernels are refitted to the covariances of those that chose them. */
static void fit_covariances(trainer *job, bool graphs)
{
    gft_group *group = job->group;
    const size_t sample = sample_size(job, 15000);
    for (int round = 0; round < ROUNDS && is_running(job); round++) {
        gft_group_collect(group, sample, 0);
        if (round > 0) {
            refit(job, COMPLETE, group->pull);
            gft_best_offer(&job->best, group);
            continue;
        }
        for (size_t i = 0; i <= sizeof PULLS / sizeof *PULLS; i++) {
            refit(job, COMPLETE, i ? PULLS[i - 1] : 0);
            if (gft_best_offer(&job->best, group))
                group->pull = i ? PULLS[i - 1] : 0;
        }
        gft_best_restore(&job->best, group);
    }
    gft_best_restore(&job->best, group);
    if (!graphs)
        return;
    job->best.gain = -INFINITY;
    gft_group_collect(group, sample, 0);
    choose_rho(job, group->pull);
    gft_group_collect(group, sample, 0);
    refit(job, group->rho, group->pull);
    gft_best_offer(&job->best, group);
    gft_best_restore(&job->best, group);
}

/* After a descent, the covariances are those that have the descended kernels as eigenvectors. */
static void fit_cost(trainer *job, double progress)
{
    gft_group *group = job->group;
    const size_t most_passes = 40;
    const size_t wanted = sample_size(job, 250000);
    const size_t visits =
        wanted < most_passes * group->training.count ? wanted : most_passes * group->training.count;
    if (is_running(job) && !gft_descend(group, visits, progress))
        job->status = GFT_LEARN_OUT_OF_MEMORY;
    gft_group_collect(group, sample_size(job, 15000), 0);
    for (gft_member *member = group->members; member < group->members + group->count; member++) {
        reshape(job, member, member->basis, job->blend);
        gft_dense_copy(member->covariance, job->blend, member->domain.nodes);
    }
    if (group->run->options.kind == GFT_KIND_FREE) {
        refit(job, COMPLETE, 0);
        group->rho = 0;
        return;
    }
    choose_rho(job, 0);
    gft_best_restore(&job->best, group);
}

gft_learn_status gft_group_train(gft_group *group, double progress)
{
    gft_run *run = group->run;
    const bool descends = run->options.kind == GFT_KIND_FREE ||
                          (run->options.kind == GFT_KIND_GRAPH && run->options.fit_cost);
    const double descent = descends ? 0.6 * progress : 0;
    trainer job = {.group = group,
                   .blend = gft_alloc(group->state_size, sizeof(double)),
                   .scale = exp2((run->options.effort - 5) * 0.75)};
    if (!gft_best_open(&job.best, group) || !job.blend)
        job.status = GFT_LEARN_OUT_OF_MEMORY;
    for (gft_member *member = group->members; member < group->members + group->count; member++)
        gft_dense_copy(member->basis, member->anchor, member->domain.inputs);
    gft_group_publish(group);

    if (group->training.count == 0 && is_running(&job)) {
        gft_group_collect(group, 0, 0);
        refit(&job, COMPLETE, 0);
        gft_run_advance(run, progress);
    } else if (is_running(&job)) {
        choose_start(&job);
        gft_run_advance(run, (progress - descent) / 4);
        fit_covariances(&job, run->options.kind != GFT_KIND_KLT);
        gft_run_advance(run, (progress - descent) / 2);
        if (descends)
            fit_cost(&job, descent);
        gft_run_advance(run, (progress - descent) / 4);
    }
    free(job.best.state);
    free(job.blend);
    return job.status;
}
