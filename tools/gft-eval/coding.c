#include "tools/gft-eval/coding.h"

#include "codec/gftbase.h"
#include "tools/gft-eval/footage.h"
#include "tools/gft-eval/jpeg.h"
#include "tools/gft-eval/outside.h"
#include "tools/gft-eval/pixels.h"

#include <stdlib.h>
#include <time.h>

static double thread_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* Adds to the trial's bytes and times. */
static bool through_model(trial *task, const gft_image *source, gft_image *decoded)
{
    gft_encode_options encoding = gft_encode_defaults();
    encoding.target = GFT_TARGET_STEP;
    encoding.value = task->setting;
    encoding.effort = task->run->effort;
    encoding.threads = 1;
    gft_decode_options decoding = gft_decode_defaults();
    decoding.max_pixels = task->run->limits.max_pixels;
    decoding.threads = 1;

    gft_encoded stream = {0};
    double start = thread_seconds();
    gft_status status = gft_encode(source, task->who->model, &encoding, &stream);
    double middle = thread_seconds();
    if (status == GFT_OK)
        status = gft_decode(stream.data, stream.size, task->who->model, &decoding, decoded);
    task->encode_seconds += middle - start;
    task->decode_seconds += thread_seconds() - middle;
    task->bytes += stream.size;
    gft_encoded_free(&stream);
    return status == GFT_OK || trial_fail(task, "%s", gft_status_text(status));
}

/* Each plane of each frame is a stream of its own. */
static bool clip_through_model(trial *task)
{
    clip_reader source;
    trial_path(task, "decoded", ".y4m", task->decoded_path);
    FILE *file = trial_open_source(task, &source) ? trial_create(task, task->decoded_path) : NULL;
    bool ok = file;
    for (size_t f = 0; ok && f < task->about->frames; f++) {
        frame decoded = {.count = task->about->channels};
        ok = footage_next(&source) || trial_fail(task, "%s", source.error);
        for (uint32_t p = 0; ok && p < decoded.count; p++)
            ok = through_model(task, &source.frame.planes[p], &decoded.planes[p]);
        if (ok)
            clip_write(file, CLIP_Y4M, &task->about->shape, &decoded, f == 0);
        frame_free(&decoded);
    }
    clip_close(&source);
    return file && trial_close(task, file, task->decoded_path, ok);
}

static bool through_jpeg(trial *task, const gft_image *source)
{
    gft_image narrow = {0};
    image_report report;
    char *coded = NULL;
    FILE *file = open_memstream(&coded, &task->bytes);
    bool ok = (file && pixels_convert(source, source->channels, UINT8_MAX, &narrow)) ||
              trial_fail(task, "out of memory");
    double start = thread_seconds();
    ok = ok && jpeg_peer_encode(&narrow, (int)lround(task->setting), file, task->error);
    if (file && (fclose(file) != 0 || !coded) && ok)
        ok = trial_fail(task, "out of memory");
    task->encode_seconds = thread_seconds() - start;
    ok = ok && (image_parse(coded, task->bytes, &task->run->limits, &task->decoded, &report) ||
                trial_fail(task, "%s", report.error));
    task->decode_seconds = thread_seconds() - start - task->encode_seconds;
    gft_image_free(&narrow);
    free(coded);
    return ok;
}

static bool match_source(trial *task, const gft_image *source)
{
    gft_image decoded = task->decoded;
    if (decoded.width != source->width || decoded.height != source->height)
        return trial_fail(task, "the decoder's picture is %ux%u, not %ux%u", decoded.width,
                          decoded.height, source->width, source->height);
    if (decoded.channels == source->channels && decoded.max_value == source->max_value)
        return true;
    bool ok = pixels_convert(&decoded, source->channels, source->max_value, &task->decoded);
    gft_image_free(&decoded);
    return ok || trial_fail(task, "out of memory");
}

static bool code_picture(trial *task, const gft_image *source)
{
    bool ok;
    if (task->who->kind == CONTENDER_MODEL)
        ok = through_model(task, source, &task->decoded);
    else if (task->who->kind == CONTENDER_JPEG)
        ok = through_jpeg(task, source);
    else
        ok = outside_code(task, source);
    return ok && match_source(task, source);
}

/* A peer's settings suit a picture that fills its range, and some peers keep only the top bits. */
static bool code_stretched(trial *task)
{
    const gft_level_range whole = {0, UINT16_MAX}, extremes = task->about->extremes;
    gft_image stretched = {0};
    bool ok = pixels_rescale(task->source, extremes, whole, UINT16_MAX, &stretched) ||
              trial_fail(task, "out of memory");
    ok = ok && code_picture(task, &stretched);
    gft_image_free(&stretched);
    if (!ok)
        return false;
    stretched = task->decoded;
    ok = pixels_rescale(&stretched, whole, extremes, task->source->max_value, &task->decoded);
    gft_image_free(&stretched);
    return ok || trial_fail(task, "out of memory");
}

bool coding_run(trial *task)
{
    if (!task->source)
        return task->who->model ? clip_through_model(task) : outside_code(task, NULL);
    bool ok = task->who->is_peer && task->about->extremes.span < task->about->max_value
                  ? code_stretched(task)
                  : code_picture(task, task->source);
    if (!ok)
        gft_image_free(&task->decoded);
    return ok;
}
