/* Rounds of encoding and training, and then a test of the best. */
#include "tools/gft-design/loop.h"

#include "codec/gftbase.h"
#include "tools/lib/cli/message.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char NO_EFFECT[] = "new tables change no stream: the encoder does not load {tables}, "
                                "or its settings never use them";

typedef struct loop_job {
    const design_request *request;
    gft_designer *designer;
    loop_result *result;
} loop_job;

static loop_batch batch_of(const loop_job *job, loop_role role, const gft_kernels *kernels,
                           const char *label)
{
    return (loop_batch){.label = label,
                        .clips = loop_clips_of(&job->result->clips, role),
                        .count = job->result->clips.counts[role],
                        .kernels = kernels,
                        .dumps = role != LOOP_CHOOSING};
}

static double bd_rate(const loop_point *own, const loop_point *designed, size_t count, int plane,
                      gft_bd_result *found)
{
    double rates[2][DESIGN_MAX_QPS], psnrs[2][DESIGN_MAX_QPS];
    for (size_t i = 0; i < 2 * count; i++) {
        const loop_point *point = &(i % 2 ? designed : own)[i / 2];
        rates[i % 2][i / 2] = point->bytes;
        psnrs[i % 2][i / 2] = point->psnr[plane];
    }
    gft_bd_compare((gft_curve){rates[0], psnrs[0], count}, (gft_curve){rates[1], psnrs[1], count},
                   GFT_BD_PCHIP, found);
    return found->rate;
}

/* Sets result->clip_rates, and their means, from a batch of the designed tables. */
static bool compare(const loop_job *job, const loop_batch *batch,
                    gft_mean_estimate means[LOOP_PLANES])
{
    const loop_result *result = job->result;
    const size_t qps = job->request->qp_count;
    for (int plane = 0; plane < LOOP_PLANES; plane++) {
        double *rates = result->clip_rates + (size_t)plane * batch->count;
        for (size_t c = 0; c < batch->count; c++) {
            gft_bd_result found;
            rates[c] = bd_rate(result->own + c * qps, batch->points + c * qps, qps, plane, &found);
            if (plane == 0 && found.remark[0])
                cli_warning(batch->clips[c].path, "%s%s: %s", batch->label,
                            isnan(rates[c]) ? ": no BD-rate" : "", found.remark);
        }
        means[plane] = gft_student_mean(rates, batch->count);
    }
    return means[0].count > 0 || cli_error(batch->label, "no clip has a BD-rate");
}

static bool tables_act(const loop_job *job, const loop_batch *batch)
{
    for (size_t i = 0; i < batch->count * job->request->qp_count; i++)
        if (batch->points[i].bytes != job->result->own[i].bytes ||
            fabs(batch->points[i].psnr[0] - job->result->own[i].psnr[0]) > 0)
            return true;
    return false;
}

static bool train(const loop_job *job, int round, const gft_kernels *from, gft_kernels **kernels)
{
    char label[64];
    snprintf(label, sizeof label, "round %d, residuals", round);
    const bool fits_encoder = from && !from->target->differences[0];
    loop_batch batch = batch_of(job, LOOP_TRAINING, fits_encoder ? from : NULL, label);
    batch.turn = (size_t)round;
    bool ok = loop_batch_run(&job->result->work, &batch);
    gft_designer_drop_residuals(job->designer);
    for (size_t c = 0; ok && c < batch.count; c++)
        ok = loop_batch_load(&job->result->work, &batch, c, false, job->designer);
    gft_design_options options = job->request->options;
    options.holdout = 0; /* other clips judge */
    snprintf(label, sizeof label, "round %d, designing", round);
    return ok && design_compute(job->designer, &options, label, from, kernels);
}

static bool judge(const loop_job *job, int round, const gft_kernels *kernels)
{
    char label[64];
    snprintf(label, sizeof label, "round %d, new tables", round);
    loop_batch batch = batch_of(job, LOOP_CHOOSING, kernels, label);
    gft_mean_estimate means[LOOP_PLANES];
    batch.points = job->result->designed;
    if (!loop_batch_run(&job->result->work, &batch) ||
        !(tables_act(job, &batch) || cli_error("--encoder", "%s", NO_EFFECT)) ||
        !compare(job, &batch, means))
        return false;
    job->result->rounds[job->result->round_count++] = means[0];
    cli_note(NULL, "round %d: %+.2f%% on the clips that choose", round, means[0].mean);
    return true;
}

/* Each round starts from the last, and from residuals that were chosen with its tables. */
static bool run_rounds(const loop_job *job, const gft_kernels *from, gft_kernels **best)
{
    loop_result *result = job->result;
    loop_batch own = batch_of(job, LOOP_CHOOSING, NULL, "the encoder's own tables");
    own.points = result->own;
    gft_kernels *last = NULL;
    bool ok = loop_batch_run(&result->work, &own);
    for (int round = 1; ok && round <= job->request->rounds; round++) {
        gft_kernels *next = NULL;
        ok = train(job, round, last ? last : from, &next);
        if (ok && round == 1)
            design_summary_warn(next->report);
        ok = ok && judge(job, round, next);
        if (last != *best)
            gft_kernels_free(last);
        last = next;
        if (ok && (!*best ||
                   result->rounds[round - 1].mean < result->rounds[result->best_round - 1].mean)) {
            gft_kernels_free(*best);
            *best = next;
            result->best_round = round;
        }
    }
    if (last != *best)
        gft_kernels_free(last);
    return ok;
}

/* Residuals flatter the tables that they were chosen with, so both encoders' count. */
static bool estimate(const loop_job *job, const loop_batch batches[2], const gft_kernels *from,
                     gft_kernels *kernels)
{
    gft_designer_drop_residuals(job->designer);
    for (size_t i = 0; i < 2 * batches->count; i++)
        if (!loop_batch_load(&job->result->work, &batches[i % 2], i / 2, i % 2, job->designer))
            return false;
    gft_design_report *training = kernels->report;
    kernels->report = NULL;
    const bool ok =
        design_compute(job->designer, &job->request->options, "estimating", from, &kernels);
    if (ok && training)
        gft_design_report_keep_training(kernels->report, training);
    if (ok)
        kernels->report->measured_on = "the clips that test";
    free(training);
    return ok;
}

static bool test(const loop_job *job, const gft_kernels *from, gft_kernels *kernels)
{
    loop_result *result = job->result;
    loop_batch batches[] = {batch_of(job, LOOP_TESTING, NULL, "test, the encoder's own tables"),
                            batch_of(job, LOOP_TESTING, kernels, "test, new tables")};
    batches[0].points = result->own;
    batches[1].points = result->designed;
    if (!loop_batch_run(&result->work, &batches[0]) ||
        !loop_batch_run(&result->work, &batches[1]) ||
        !compare(job, &batches[1], result->bd_rates) || !estimate(job, batches, from, kernels))
        return false;
    if (!tables_act(job, &batches[1]))
        gft_design_report_warn(kernels->report, "%s", NO_EFFECT);
    else if (result->bd_rates[0].mean >= 0)
        gft_design_report_warn(kernels->report, "the tables are no better than the encoder's own");
    return true;
}

bool loop_run(const design_request *request, gft_designer *designer, const gft_kernels *from,
              gft_kernels **kernels, loop_result *result)
{
    const loop_job job = {request, designer, result};
    if (*kernels && (*kernels)->target->differences[0])
        return cli_error(request->score, "the encoder would misread these tables: %s",
                         (*kernels)->target->differences);
    if (!loop_clips_survey(request, &result->clips) || !loop_work_open(request, &result->work))
        return false;
    result->own = gft_alloc(result->clips.count * request->qp_count, sizeof(loop_point));
    result->designed = gft_alloc(result->clips.count * request->qp_count, sizeof(loop_point));
    result->clip_rates = gft_alloc(result->clips.count * LOOP_PLANES, sizeof(double));
    if (!result->own || !result->designed || !result->clip_rates)
        return cli_out_of_memory(NULL);
    if ((!*kernels && !run_rounds(&job, from, kernels)) || !*kernels || !test(&job, from, *kernels))
        return false;
    if (result->work.reused > 0)
        cli_note(result->work.folder, "%zu of %zu encodes were already there", result->work.reused,
                 result->work.reused + result->work.run);
    return loop_report_add(result, *kernels);
}

void loop_free(loop_result *result, bool delivered)
{
    if (delivered)
        loop_work_remove(&result->work);
    loop_clips_free(&result->clips);
    free(result->own);
    free(result->designed);
    free(result->clip_rates);
}
