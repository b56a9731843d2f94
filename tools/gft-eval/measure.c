#include "tools/gft-eval/measure.h"

#include "codec/gftbase.h"
#include "tools/gft-eval/coding.h"
#include "tools/gft-eval/outside.h"
#include "tools/gft-eval/pixels.h"
#include "tools/gft-eval/score.h"
#include "tools/lib/cli/progress.h"

#include <stdatomic.h>
#include <string.h>

/* One setting of one contender: a job for each image. */
typedef struct rung {
    size_t contender, point;
} rung;

typedef struct curve_fault {
    atomic_bool claimed;
    char text[COMMAND_MAX_MESSAGE];
} curve_fault;

/* Jobs start in the order of the images, so a worker reads each image once at most. */
typedef struct held_image {
    size_t index;
    gft_image pixels;
} held_image;

typedef struct measurement {
    study *run;
    rung *rungs;
    size_t rung_count;
    curve_fault *faults;        /* for each image, for each contender */
    curve_fault *metric_faults; /* for each image, for each outside metric */
    held_image held[GFT_MAX_THREADS];
    atomic_bool stopped;
} measurement;

static void stop(measurement *job, size_t image, const char *name, const char *reason)
{
    if (!atomic_exchange(&job->stopped, true))
        cli_error(job->run->images[image].path, "%s%s%s", name ? name : "", name ? ": " : "",
                  reason);
}

static const gft_image *source_for(measurement *job, size_t image, int worker)
{
    held_image *held = &job->held[worker];
    image_report report;
    if (held->pixels.samples && held->index == image)
        return &held->pixels;
    gft_image_free(&held->pixels);
    held->index = image;
    if (pixels_load(job->run, image, &held->pixels, &report))
        return &held->pixels;
    stop(job, image, NULL, report.error);
    return NULL;
}

static void note_fault(measurement *job, const trial *task, const char *name, curve_fault *fault)
{
    if (job->run->strict || !fault)
        stop(job, (size_t)(task->about - job->run->images), name, task->error);
    else if (!atomic_exchange(&fault->claimed, true))
        memcpy(fault->text, task->error, sizeof fault->text);
}

static double setting_for(const contender *who, const scored_image *image, size_t point)
{
    double setting = who->mean[point].of[FIELD_SETTING];
    return who->steps_follow_range ? fmax(setting * image->used.span / image->max_value, LEAST_STEP)
                                   : setting;
}

static void measure_point(void *context, size_t index, int worker)
{
    measurement *job = context;
    const study *run = job->run;
    size_t image = index / job->rung_count;
    rung at = job->rungs[index % job->rung_count];
    const contender *who = &run->contenders[at.contender];
    const scored_image *about = &run->images[image];
    const gft_image *source = job->stopped || run->video ? NULL : source_for(job, image, worker);
    if (job->stopped)
        return;

    double *values = contender_curve(who, image)[at.point].of;
    trial task = {run, who, about, source, setting_for(who, about, at.point), .worker = worker};
    bool ok = coding_run(&task) && score_trial(&task, values);
    if (!ok)
        note_fault(job, &task, who->name,
                   who->model ? NULL : &job->faults[image * run->contender_count + at.contender]);
    for (int m = 0; ok && m < run->outside_count; m++)
        if (!outside_measure(&task, run->outside[m].command, &values[BUILT_IN_METRICS + m]))
            note_fault(job, &task, run->outside[m].name,
                       &job->metric_faults[image * MAX_OUTSIDE_METRICS + (size_t)m]);
    values[FIELD_SETTING] = task.setting;
    values[FIELD_BYTES] = (double)task.bytes;
    values[FIELD_BPP] = 8 * (double)task.bytes / pixel_count(about);
    values[FIELD_ENCODE_SECONDS] = task.encode_seconds;
    values[FIELD_DECODE_SECONDS] = task.decode_seconds;
    gft_image_free(&task.decoded);
    progress_add(pixel_count(about));
}

static bool list_rungs(measurement *job)
{
    study *run = job->run;
    size_t most = 0;
    for (size_t c = 0; c < run->contender_count; c++)
        most += run->contenders[c].point_count;
    job->rungs = study_alloc(run, most, sizeof *job->rungs);
    for (size_t c = 0; job->rungs && c < run->contender_count; c++)
        for (size_t p = 0;
             contender_runs(&run->contenders[c]) && p < run->contenders[c].point_count; p++)
            job->rungs[job->rung_count++] = (rung){c, p};
    return job->rungs;
}

static bool settle_faults(study *run, const curve_fault *faults, size_t c)
{
    const contender *who = &run->contenders[c];
    size_t failed = 0;
    for (size_t i = 0; i < run->image_count; i++)
        failed += faults[i * run->contender_count + c].claimed;
    if (failed == run->image_count)
        return cli_error(run->images[0].path, "%s: %s", who->name, faults[c].text);
    for (size_t i = 0; i < run->image_count; i++) {
        const curve_fault *fault = &faults[i * run->contender_count + c];
        if (fault->claimed) {
            study_warn(run, run->images[i].path, "left out for %s: %s", who->name, fault->text);
            curve_forget(contender_curve(who, i), who->point_count);
        }
    }
    return true;
}

static bool settle_metric_faults(study *run, const curve_fault *faults, int m)
{
    size_t failed = 0;
    for (size_t i = 0; i < run->image_count; i++)
        failed += faults[i * MAX_OUTSIDE_METRICS + (size_t)m].claimed;
    if (failed == run->image_count)
        return cli_error(run->images[0].path, "%s: %s", run->outside[m].name, faults[m].text);
    for (size_t i = 0; i < run->image_count; i++) {
        const curve_fault *fault = &faults[i * MAX_OUTSIDE_METRICS + (size_t)m];
        if (fault->claimed)
            study_warn(run, run->images[i].path, "points are left out for %s: %s",
                       run->outside[m].name, fault->text);
    }
    return true;
}

bool measure_all(study *run)
{
    measurement job = {.run = run};
    job.faults = study_alloc(run, run->image_count * run->contender_count, sizeof *job.faults);
    job.metric_faults =
        study_alloc(run, run->image_count, MAX_OUTSIDE_METRICS * sizeof *job.faults);
    if (!job.faults || !job.metric_faults || !list_rungs(&job))
        return false;
    double pixels = 0;
    for (size_t i = 0; i < run->image_count; i++)
        pixels += pixel_count(&run->images[i]);

    progress_start("coding", pixels * (double)job.rung_count);
    gft_parallel_for(run->threads, run->image_count * job.rung_count, measure_point, &job);
    progress_end();
    for (int worker = 0; worker < GFT_MAX_THREADS; worker++)
        gft_image_free(&job.held[worker].pixels);

    bool ok = !job.stopped;
    for (size_t c = 0; ok && c < run->contender_count; c++)
        ok = settle_faults(run, job.faults, c);
    for (int m = 0; ok && m < run->outside_count; m++)
        ok = settle_metric_faults(run, job.metric_faults, m);
    return ok;
}
