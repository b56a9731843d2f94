#include "codec/gftbase.h"
#include "tools/gft-eval/evaluation.h"
#include "tools/gft-eval/trial.h"
#include "tools/lib/cli/progress.h"

#include <stdatomic.h>
#include <string.h>

enum {
    MOST_LEARNING_THREADS = 64 /* the encoder of stacks calls OpenBLAS, which has few buffers */
};

/* One setting of one codec: a job for each image. */
typedef struct operating_point {
    size_t codec, point;
} operating_point;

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
    evaluation *eval;
    index_range codecs, images;
    operating_point *points;
    size_t point_count;
    curve_fault *faults;        /* for each image, for each codec */
    curve_fault *metric_faults; /* for each image, for each external metric */
    held_image held[GFT_MAX_THREADS];
    atomic_bool stopped;
} measurement;

static void stop(measurement *job, size_t image, const char *name, const char *reason)
{
    if (!atomic_exchange(&job->stopped, true))
        cli_error(job->eval->images[image].path, "%s%s%s", name ? name : "", name ? ": " : "",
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
    if (pixels_load(job->eval, image, &held->pixels, &report))
        return &held->pixels;
    stop(job, image, NULL, report.error);
    return NULL;
}

static void note_fault(measurement *job, const eval_trial *trial, const char *name,
                       curve_fault *fault)
{
    if (job->eval->strict || !fault)
        stop(job, (size_t)(trial->image - job->eval->images), name, trial->error);
    else if (!atomic_exchange(&fault->claimed, true))
        memcpy(fault->text, trial->error, sizeof fault->text);
}

static double setting_for(const eval_codec *codec, const scored_image *image, size_t point)
{
    double setting = codec->mean[point].of[FIELD_SETTING];
    return codec->steps_follow_range
               ? fmax(setting * image->used.span / image->max_value, LEAST_STEP)
               : setting;
}

static void measure_point(void *context, size_t index, int worker)
{
    measurement *job = context;
    const evaluation *eval = job->eval;
    size_t image = job->images.first + index / job->point_count;
    operating_point at = job->points[index % job->point_count];
    const eval_codec *codec = &eval->codecs[at.codec];
    const scored_image *scored = &eval->images[image];
    const gft_image *source =
        job->stopped || eval->video || eval->stacks ? NULL : source_for(job, image, worker);
    if (job->stopped)
        return;

    double *values = codec_curve(codec, image)[at.point].of;
    eval_trial trial = {
        eval, codec, scored, source, setting_for(codec, scored, at.point), .worker = worker};
    bool ok = coding_run(&trial) && score_trial(&trial, values);
    if (!ok)
        note_fault(job, &trial, codec->name,
                   codec->kind == CODEC_MODEL ? NULL
                                              : &job->faults[image * eval->codec_count + at.codec]);
    for (int m = 0; ok && m < eval->external_count; m++)
        if (!external_measure(&trial, eval->external[m].command, &values[BUILT_IN_METRICS + m]))
            note_fault(job, &trial, eval->external[m].name,
                       &job->metric_faults[image * MAX_EXTERNAL_METRICS + (size_t)m]);
    values[FIELD_SETTING] = trial.setting;
    values[FIELD_BYTES] = (double)trial.bytes;
    values[FIELD_BPP] = 8 * (double)trial.bytes / pixel_count(scored);
    values[FIELD_ENCODE_SECONDS] = trial.encode_seconds;
    values[FIELD_DECODE_SECONDS] = trial.decode_seconds;
    gft_image_free(&trial.decoded);
    progress_add(pixel_count(scored));
}

static bool list_points(measurement *job)
{
    evaluation *eval = job->eval;
    size_t most = 0;
    for (size_t c = 0; c < eval->codec_count; c++)
        most += eval->codecs[c].point_count;
    job->points = evaluation_alloc(eval, most, sizeof *job->points);
    for (size_t c = job->codecs.first; job->points && c < job->codecs.first + job->codecs.count;
         c++)
        for (size_t p = 0; codec_runs(&eval->codecs[c]) && p < eval->codecs[c].point_count; p++)
            job->points[job->point_count++] = (operating_point){c, p};
    return job->points;
}

static bool report_faults(evaluation *eval, const curve_fault *faults, size_t c)
{
    const eval_codec *codec = &eval->codecs[c];
    size_t failed = 0;
    for (size_t i = 0; i < eval->image_count; i++)
        failed += faults[i * eval->codec_count + c].claimed;
    if (failed == eval->image_count)
        return cli_error(eval->images[0].path, "%s: %s", codec->name, faults[c].text);
    for (size_t i = 0; i < eval->image_count; i++) {
        const curve_fault *fault = &faults[i * eval->codec_count + c];
        if (fault->claimed) {
            evaluation_warn(eval, eval->images[i].path, "left out for %s: %s", codec->name,
                            fault->text);
            curve_clear(codec_curve(codec, i), codec->point_count);
        }
    }
    caveats_of_curves(eval, codec);
    return true;
}

static bool report_metric_faults(evaluation *eval, const curve_fault *faults, int m)
{
    size_t failed = 0;
    for (size_t i = 0; i < eval->image_count; i++)
        failed += faults[i * MAX_EXTERNAL_METRICS + (size_t)m].claimed;
    if (failed == eval->image_count)
        return cli_error(eval->images[0].path, "%s: %s", eval->external[m].name, faults[m].text);
    for (size_t i = 0; i < eval->image_count; i++) {
        const curve_fault *fault = &faults[i * MAX_EXTERNAL_METRICS + (size_t)m];
        if (fault->claimed)
            evaluation_warn(eval, eval->images[i].path, "points are left out for %s: %s",
                            eval->external[m].name, fault->text);
    }
    return true;
}

bool measure_part(evaluation *eval, index_range codecs, index_range images)
{
    measurement job = {.eval = eval, .codecs = codecs, .images = images};
    job.faults = evaluation_alloc(eval, eval->image_count * eval->codec_count, sizeof *job.faults);
    job.metric_faults =
        evaluation_alloc(eval, eval->image_count, MAX_EXTERNAL_METRICS * sizeof *job.faults);
    if (!job.faults || !job.metric_faults || !list_points(&job))
        return false;
    const int threads = gft_thread_count(eval->threads);
    gft_parallel_for(eval->stacks && threads > MOST_LEARNING_THREADS ? MOST_LEARNING_THREADS
                                                                     : threads,
                     images.count * job.point_count, measure_point, &job);
    for (int worker = 0; worker < GFT_MAX_THREADS; worker++)
        gft_image_free(&job.held[worker].pixels);

    bool ok = !job.stopped;
    for (size_t c = codecs.first; ok && c < codecs.first + codecs.count; c++)
        ok = report_faults(eval, job.faults, c);
    for (int m = 0; ok && m < eval->external_count; m++)
        ok = report_metric_faults(eval, job.metric_faults, m);
    return ok;
}

bool measure_all(evaluation *eval)
{
    double pixels = 0, points = 0;
    for (size_t i = 0; i < eval->image_count; i++)
        pixels += pixel_count(&eval->images[i]);
    for (size_t c = 0; c < eval->codec_count; c++)
        points += codec_runs(&eval->codecs[c]) ? (double)eval->codecs[c].point_count : 0;
    progress_start("coding", pixels * points);
    bool ok = measure_part(eval, (index_range){0, eval->codec_count},
                           (index_range){0, eval->image_count});
    progress_end();
    return ok;
}
