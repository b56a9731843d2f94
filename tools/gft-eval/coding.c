#include "codec/gftbase.h"
#include "tools/gft-eval/evaluation.h"
#include "tools/gft-eval/trial.h"

#include <stdlib.h>

/* Adds to the trial's bytes and times. */
static bool through_model(eval_trial *trial, const gft_image *source, gft_image *decoded)
{
    gft_encode_options encoding = gft_encode_defaults();
    encoding.target = GFT_TARGET_STEP;
    encoding.value = trial->setting;
    encoding.effort = trial->eval->effort;
    encoding.threads = 1;
    gft_decode_options decoding = gft_decode_defaults();
    decoding.max_pixels = trial->eval->limits.max_pixels;
    decoding.threads = 1;

    gft_encoded stream = {0};
    double start = thread_seconds();
    gft_status status = gft_encode(source, trial->codec->model, &encoding, &stream);
    double middle = thread_seconds();
    if (status == GFT_OK)
        status = gft_decode(stream.data, stream.size, trial->codec->model, &decoding, decoded);
    trial->encode_seconds += middle - start;
    trial->decode_seconds += thread_seconds() - middle;
    trial->bytes += stream.size;
    gft_encoded_free(&stream);
    return status == GFT_OK || trial_fail(trial, "%s", gft_status_text(status));
}

/* Each plane of each frame is a stream of its own. */
static bool clip_through_model(eval_trial *trial)
{
    clip_reader source;
    trial_path(trial, "decoded", ".y4m", trial->decoded_path);
    FILE *file =
        trial_open_source(trial, &source) ? trial_create(trial, trial->decoded_path) : NULL;
    bool ok = file;
    for (size_t f = 0; ok && f < trial->image->frames; f++) {
        clip_frame decoded = {.count = trial->image->channels};
        ok = scored_clip_next(&source) || trial_fail(trial, "%s", source.error);
        for (uint32_t p = 0; ok && p < decoded.count; p++)
            ok = through_model(trial, &source.frame.planes[p], &decoded.planes[p]);
        if (ok)
            clip_write(file, CLIP_Y4M, &trial->image->shape, &decoded, f == 0);
        frame_free(&decoded);
    }
    clip_close(&source);
    return file && trial_close(trial, file, trial->decoded_path, ok);
}

static bool through_jpeg(eval_trial *trial, const gft_image *source)
{
    gft_image narrow = {0};
    image_report report;
    char *coded = NULL;
    FILE *file = open_memstream(&coded, &trial->bytes);
    bool ok = (file && pixels_convert(source, source->channels, UINT8_MAX, &narrow)) ||
              trial_fail(trial, "out of memory");
    double start = thread_seconds();
    ok = ok && jpeg_peer_encode(&narrow, (int)lround(trial->setting), file, trial->error);
    if (file && (fclose(file) != 0 || !coded) && ok)
        ok = trial_fail(trial, "out of memory");
    trial->encode_seconds = thread_seconds() - start;
    ok = ok && (image_parse(coded, trial->bytes, &trial->eval->limits, &trial->decoded, &report) ||
                trial_fail(trial, "%s", report.error));
    trial->decode_seconds = thread_seconds() - start - trial->encode_seconds;
    gft_image_free(&narrow);
    free(coded);
    return ok;
}

static bool match_source(eval_trial *trial, const gft_image *source)
{
    gft_image decoded = trial->decoded;
    if (decoded.width != source->width || decoded.height != source->height)
        return trial_fail(trial, "the decoder's picture is %ux%u, not %ux%u", decoded.width,
                          decoded.height, source->width, source->height);
    if (decoded.channels == source->channels && decoded.max_value == source->max_value)
        return true;
    bool ok = pixels_convert(&decoded, source->channels, source->max_value, &trial->decoded);
    gft_image_free(&decoded);
    return ok || trial_fail(trial, "out of memory");
}

static bool code_picture(eval_trial *trial, const gft_image *source)
{
    bool ok;
    if (trial->codec->kind == CODEC_MODEL)
        ok = through_model(trial, source, &trial->decoded);
    else if (trial->codec->kind == CODEC_JPEG)
        ok = through_jpeg(trial, source);
    else
        ok = external_code(trial, source);
    return ok && match_source(trial, source);
}

/* A peer's settings suit a picture that fills its range, and some peers keep only the top bits. */
static bool code_stretched(eval_trial *trial)
{
    const gft_level_range whole = {0, UINT16_MAX}, extremes = trial->image->extremes;
    gft_image stretched = {0};
    bool ok = pixels_rescale(trial->source, extremes, whole, UINT16_MAX, &stretched) ||
              trial_fail(trial, "out of memory");
    ok = ok && code_picture(trial, &stretched);
    gft_image_free(&stretched);
    if (!ok)
        return false;
    stretched = trial->decoded;
    ok = pixels_rescale(&stretched, whole, extremes, trial->source->max_value, &trial->decoded);
    gft_image_free(&stretched);
    return ok || trial_fail(trial, "out of memory");
}

bool coding_run(eval_trial *trial)
{
    if (!trial->source && trial->codec->kind != CODEC_MODEL)
        return external_code(trial, NULL);
    if (!trial->source)
        return trial->eval->stacks ? stack_through_model(trial) : clip_through_model(trial);
    bool ok = trial->codec->is_peer && trial->image->extremes.span < trial->image->max_value
                  ? code_stretched(trial)
                  : code_picture(trial, trial->source);
    if (!ok)
        gft_image_free(&trial->decoded);
    return ok;
}
