#include "learn/design/group.h"

#include "codec/base/memory.h"
#include "learn/graph/dense.h"
#include "learn/graph/prior.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    STAGES = 8, /* after each, the tuning blocks judge */
    LEAST_BATCH = 32,
    MOST_BATCH = 512
};

static const double RATE = 0.02; /* in radians a step, at first */

/* In bits. Near losers count too, since an encoder would find other modes that suit them. */
static const float SOFTNESS = 2;

/* Adam's running means, for the angle between each output and each later row of the basis. */
typedef struct moments {
    double *mean, *square;
} moments;

typedef struct descent {
    gft_group *group;
    double *moments, *work;
    size_t fixed_rows, steps, batch, cursor;
} descent;

/* Sets the upper triangle of `angles` to the saving's derivative by each angle. */
static void find_angles(const gft_member *member, const float *slopes, double *work, double *angles)
{
    const gft_domain *domain = &member->domain;
    const size_t n = domain->inputs, m = domain->outputs;
    for (size_t k = 0; k < m; k++)
        for (size_t i = 0; i < n; i++)
            work[k * n + i] = slopes[k * domain->nodes + domain->place.inputs[i]];
    memset(angles, 0, n * n * sizeof *angles);
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, (int)m, (int)n, (int)n, 1, work, (int)n,
                member->basis, (int)n, 0, angles, (int)n);
    for (size_t k = 0; k < m; k++)
        for (size_t j = k + 1; j < m; j++)
            angles[k * n + j] -= angles[j * n + k];
}

/* Replaces the derivatives in `angles` by the identity plus a skew-symmetric step. */
static void choose_step(const descent *job, const gft_domain *domain, moments adam, size_t step,
                        double *angles)
{
    const double mean_decay = 0.9, square_decay = 0.99;
    const size_t n = domain->inputs, m = domain->outputs;
    const double rate = RATE * (1 + cos(M_PI * (double)step / (double)job->steps)) / 2 *
                        fmin(1, (double)(step + 1) / 10);
    const double unbias = 1 / (1 - pow(square_decay, (double)(step + 1)));
    double total = 0;
    for (size_t k = job->fixed_rows; k < m; k++)
        for (size_t at = k * n + k + 1; at < (k + 1) * n; at++) {
            adam.mean[at] += (1 - mean_decay) * (angles[at] - adam.mean[at]);
            adam.square[at] += (1 - square_decay) * (angles[at] * angles[at] - adam.square[at]);
            total += adam.square[at];
        }
    /* Without this floor, angles that the data barely touch would wander at the full rate. */
    const double least = total / (double)(m * n) + 1e-12;
    gft_dense_identity(angles, n);
    for (size_t k = job->fixed_rows; k < m; k++)
        for (size_t j = k + 1; j < n; j++) {
            const size_t at = k * n + j;
            angles[at] = rate * adam.mean[at] / sqrt((adam.square[at] + least) * unbias);
            angles[j * n + k] = -angles[at];
        }
}

/* One Newton-Schulz step brings a rotated basis back to orthonormal, to the fourth order. */
static void apply_step(double *basis, size_t size, double *angles, double *rotated)
{
    const int n = (int)size;
    gft_dense_multiply(angles, basis, size, size, rotated);
    gft_dense_identity(angles, size);
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, n, n, n, -0.5, rotated, n, rotated, n, 1.5,
                angles, n);
    gft_dense_multiply(angles, rotated, size, size, basis);
}

static void take_step(descent *job, size_t step)
{
    gft_group *group = job->group;
    gft_pick choices[GFT_MAX_CHOICES];
    float shares[GFT_MAX_CHOICES];
    for (size_t i = 0; i < job->batch; i++) {
        const gft_item *item = group->training.at[job->cursor++ % group->training.count];
        const gft_item *later = group->training.at[(job->cursor + 4) % group->training.count];
        __builtin_prefetch(group->training.at[(job->cursor + 8) % group->training.count]);
        __builtin_prefetch(later->record);
        for (int line = 0; line < 4; line++)
            __builtin_prefetch(later->values + 16 * line);
        for (int c = gft_group_shares(group, item, SOFTNESS, choices, shares); c-- > 0;)
            if (shares[c] > 0)
                gft_pick_add_slopes(group->pool, group->rows, item, choices[c], shares[c],
                                    group->slopes);
    }
    double *next = job->moments;
    for (gft_member *member = group->members; member < group->members + group->count; member++) {
        const gft_domain *domain = &member->domain;
        const size_t n = domain->inputs, count = domain->outputs * n;
        double *angles = job->work + n * n;
        find_angles(member, group->slopes[member->number], job->work, angles);
        choose_step(job, domain, (moments){next, next + count}, step, angles);
        apply_step(member->basis, n, angles, job->work);
        memset(group->slopes[member->number], 0, domain->outputs * domain->nodes * sizeof(float));
        next += 2 * count;
    }
    gft_group_publish(group);
}

bool gft_descend(gft_group *group, size_t visits, double progress)
{
    /* The state has two squares for each kernel, which is room for either of these. */
    descent job = {.group = group,
                   .moments = gft_alloc(group->state_size, sizeof(double)),
                   .work = gft_alloc(group->state_size, sizeof(double)),
                   .fixed_rows = gft_prior_count(&group->pool->options->prior)};
    job.batch = (size_t)fmin(MOST_BATCH, fmax(LEAST_BATCH, (double)visits / 1000));
    job.steps = STAGES * (visits / job.batch / STAGES + 1);
    gft_best best;
    const bool ok = gft_best_open(&best, group) && job.moments && job.work;
    if (ok)
        gft_best_offer(&best, group);
    for (size_t step = 0;
         ok && step < job.steps && gft_run_advance(group->pool->run, progress / (double)job.steps);
         step++) {
        take_step(&job, step);
        if ((step + 1) % (job.steps / STAGES) == 0)
            gft_best_offer(&best, group);
    }
    if (ok)
        gft_best_restore(&best, group);
    free(best.state);
    free(job.moments);
    free(job.work);
    return ok;
}
