#include "tools/gft-eval/measure.h"

#include "codec/base/parallel.h"
#include "tools/gft-eval/pixels.h"
#include "tools/gft-eval/trial.h"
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
    curve_fault *faults; /* for each image, for each contender */
    held_image held[GFT_MAX_THREADS];
    atomic_bool stopped;
} measurement;

static double pixel_count(const scored_image *image)
{
    return (double)image->width * image->height;
}

static void stop(measurement *job, size_t image, const contender *who, const char *reason)
{
    if (!atomic_exchange(&job->stopped, true))
        cli_error(job->run->images[image].path, "%s%s%s", who ? who->name : "", who ? ": " : "",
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

static void measure_point(void *context, size_t index, int worker)
{
    measurement *job = context;
    const study *run = job->run;
    size_t image = index / job->rung_count;
    rung at = job->rungs[index % job->rung_count];
    const contender *who = &run->contenders[at.contender];
    const gft_image *source = job->stopped ? NULL : source_for(job, image, worker);
    if (!source)
        return;

    curve_fault *fault = &job->faults[image * run->contender_count + at.contender];
    double *values = contender_curve(who, image)[at.point].of;
    double setting = who->mean[at.point].of[FIELD_SETTING];
    trial result;
    if (trial_run(run, who, source, setting, worker, &result)) {
        values[FIELD_SETTING] = setting;
        values[FIELD_BYTES] = (double)result.bytes;
        values[FIELD_BPP] = 8 * (double)result.bytes / pixel_count(&run->images[image]);
        values[FIELD_ENCODE_SECONDS] = result.encode_seconds;
        values[FIELD_DECODE_SECONDS] = result.decode_seconds;
        if (!metrics_measure(source, &result.decoded, values))
            stop(job, image, NULL, "out of memory");
        gft_image_free(&result.decoded);
    } else if (run->strict || who->kind == CONTENDER_MODEL) {
        stop(job, image, who, result.error);
    } else if (!atomic_exchange(&fault->claimed, true)) {
        memcpy(fault->text, result.error, sizeof fault->text);
    }
    progress_add(pixel_count(&run->images[image]));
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

bool measure_all(study *run)
{
    measurement job = {.run = run};
    job.faults = study_alloc(run, run->image_count * run->contender_count, sizeof *job.faults);
    if (!job.faults || !list_rungs(&job))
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
    return ok;
}
