#include "learn/design/group.h"

#include "codec/base/memory.h"
#include "learn/graph/dense.h"

#include <math.h>
#include <stdlib.h>

enum {
    START_ROUNDS = 5,
    ROUNDS = 3 /* after the one that chooses the pull */
};

static const double COMPLETE = -1; /* as a rho: no sparsity, which gives the KLT */
static const double RHOS[] = {0.1, 0.03, 0.01, 0.003, 0.001, 0.0003};
static const double PULLS[] = {0, 0.1, 0.3, 0.6, 1};

/* A sparser graph is preferred while it loses no more than this part of the gain. */
static const double SPARSITY_PRICE = 0.005;

typedef struct trainer {
    gft_group *group;
    const gft_design_options *options;
    gft_run *run;
    gft_best best;
    double *blend, *anchor; /* covariances of one kernel */
    double scale;           /* of the work, by the effort */
    double rho, pull;       /* of the next refit */
    uint64_t draw;          /* seeds a random division of the blocks */
} trainer;

static bool is_running(trainer *job)
{
    return gft_run_advance(job->run, 0);
}

static size_t sample_size(const trainer *job, double blocks_per_kernel)
{
    return (size_t)(blocks_per_kernel * job->scale * job->group->count);
}

static bool reshape(trainer *job, const gft_member *member, const double *basis, double *to)
{
    return gft_fit_reshape(&member->domain, basis, member->covariance, to) ||
           gft_fail_memory(job->run->fault);
}

/* Refits a kernel to its covariance, pulled toward its anchor. */
static void refit_kernel(void *context, size_t index, int worker)
{
    (void)worker;
    trainer *job = context;
    const gft_member *member = &job->group->members[index];
    const gft_domain *domain = &member->domain;
    if (!is_running(job) || (job->pull > 0 && !reshape(job, member, member->anchor, job->anchor)))
        return;
    gft_dense_copy(job->blend, member->covariance, domain->nodes);
    if (job->pull > 0)
        gft_pull_moments(job->blend, job->anchor, domain->nodes * domain->nodes, job->pull,
                         job->pull);
    const gft_learn_status status = gft_fit_graph(domain, job->blend, job->options->prior, job->rho,
                                                  member->basis, member->laplacian);
    if (status == GFT_LEARN_OUT_OF_MEMORY)
        gft_fail_memory(job->run->fault);
    else if (status != GFT_LEARN_OK)
        gft_fault_raise(job->run->fault, GFT_BAD_ARGUMENT, GFT_SUBJECT_OPTIONS,
                        "table %s, set %d: %s", domain->place.table->name, domain->place.set,
                        gft_learn_status_text(status));
}

/* Refits every kernel, while the blocks stay where they are. */
static void refit(trainer *job, double rho, double pull)
{
    job->rho = rho;
    job->pull = pull;
    gft_run_jobs(job->run, GFT_THIS_THREAD, (size_t)job->group->count, refit_kernel, job);
    gft_group_publish(job->group);
}

static size_t assign_from_draw(void *context, int round)
{
    const trainer *job = context;
    gft_group_collect(job->group, round ? sample_size(job, 2000) : 256, round ? 0 : job->draw);
    return (size_t)job->group->count;
}

static size_t assign(void *context, int round)
{
    (void)round;
    const trainer *job = context;
    gft_group_collect(job->group, sample_size(job, 15000), 0);
    return (size_t)job->group->count;
}

static void publish(void *context, int round)
{
    (void)round;
    gft_group_publish(((trainer *)context)->group);
}

static void keep_if_best(void *context, int round)
{
    trainer *job = context;
    publish(job, round);
    gft_best_offer(&job->best, job->group);
}

static void run_lloyd(trainer *job, gft_lloyd steps, int rounds, double rho, double pull)
{
    job->rho = rho;
    job->pull = pull;
    steps.run = job->run;
    steps.workers = GFT_THIS_THREAD;
    steps.context = job;
    steps.refit = refit_kernel;
    gft_lloyd_run(&steps, 0, rounds);
}

/* Lloyd's method ends in a local optimum, so it is run from the anchors and from several draws. */
static void choose_start(trainer *job)
{
    gft_group *group = job->group;
    const size_t sample = sample_size(job, 2000);
    const int draws =
        group->members->domain.is_line || group->has_start ? 0 : (job->options->effort + 1) / 2;
    for (int start = draws > 0; start <= draws && is_running(job); start++) {
        const uint64_t seed =
            gft_scatter(job->options->seed) + (uint64_t)(16 * group->members->number + start);
        job->draw = gft_scatter(seed) | 1;
        run_lloyd(job, (gft_lloyd){.assign = assign_from_draw, .finish = publish},
                  start ? START_ROUNDS : 0, COMPLETE, 0);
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
    const size_t count = job->options->rho < 0 ? sizeof RHOS / sizeof *RHOS : 1;
    gft_best chosen;
    double peak = -INFINITY, rho = 0, before = 0;
    if (!gft_best_open(&chosen, group))
        gft_fail_memory(job->run->fault);
    for (size_t i = count; i-- > 0 && is_running(job);) {
        const double tried = count > 1 ? RHOS[i] : job->options->rho;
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
    const gft_lloyd steps = {.assign = assign, .finish = keep_if_best};
    assign(job, 0);
    for (size_t i = 0; i < sizeof PULLS / sizeof *PULLS && is_running(job); i++) {
        refit(job, COMPLETE, PULLS[i]);
        if (gft_best_offer(&job->best, group))
            group->pull = PULLS[i];
    }
    gft_best_restore(&job->best, group);
    run_lloyd(job, steps, ROUNDS, COMPLETE, group->pull);
    gft_best_restore(&job->best, group);
    if (!graphs)
        return;
    job->best.gain = -INFINITY;
    assign(job, 0);
    choose_rho(job, group->pull);
    run_lloyd(job, steps, 1, group->rho, group->pull);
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
        gft_fail_memory(job->run->fault);
    assign(job, 0);
    for (gft_member *member = group->members; member < group->members + group->count; member++) {
        reshape(job, member, member->basis, job->blend);
        gft_dense_copy(member->covariance, job->blend, member->domain.nodes);
    }
    if (job->options->kind == GFT_KIND_FREE) {
        refit(job, COMPLETE, 0);
        group->rho = 0;
        return;
    }
    choose_rho(job, 0);
    gft_best_restore(&job->best, group);
}

bool gft_group_train(gft_group *group, double progress)
{
    gft_run *run = group->pool->run;
    const gft_design_options *options = group->pool->options;
    const bool descends =
        options->kind == GFT_KIND_FREE || (options->kind == GFT_KIND_GRAPH && options->fit_cost);
    const double descent = descends ? 0.6 * progress : 0;
    trainer job = {.group = group,
                   .options = options,
                   .run = run,
                   .blend = gft_alloc(group->state_size, sizeof(double)),
                   .anchor = gft_alloc(group->state_size, sizeof(double)),
                   .scale = exp2((options->effort - 5) * 0.75)};
    if (!gft_best_open(&job.best, group) || !job.blend || !job.anchor)
        gft_fail_memory(run->fault);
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
        fit_covariances(&job, options->kind != GFT_KIND_KLT);
        gft_run_advance(run, (progress - descent) / 2);
        if (descends)
            fit_cost(&job, descent);
        gft_run_advance(run, (progress - descent) / 4);
    }
    free(job.best.state);
    free(job.blend);
    free(job.anchor);
    return gft_run_ok(run);
}
