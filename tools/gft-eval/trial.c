#include "tools/gft-eval/trial.h"

#include "codec/gftbase.h"
#include "tools/gft-eval/evaluation.h"
#include "tools/lib/cli/cleanup.h"

#include <errno.h>
#include <stdarg.h>
#include <string.h>
#include <time.h>

bool trial_fail(eval_trial *trial, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(trial->error, sizeof trial->error, format, arguments);
    va_end(arguments);
    return false;
}

double thread_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void trial_path(const eval_trial *trial, const char *role, const char *extension,
                char path[PATH_MAX])
{
    snprintf(path, PATH_MAX, "%s/%s%d%s", cleanup_scratch_folder(), role, trial->worker, extension);
}

FILE *trial_create(eval_trial *trial, const char *path)
{
    FILE *file = fopen(path, "wbe");
    if (!file)
        trial_fail(trial, "cannot write %.200s: %s", path, strerror(errno));
    return file;
}

bool trial_close(eval_trial *trial, FILE *file, const char *path, bool ok)
{
    bool written = !ferror(file);
    if ((fclose(file) != 0 || !written) && ok)
        return trial_fail(trial, "cannot write %.200s: %s", path, strerror(errno));
    return ok;
}

bool trial_write_picture(eval_trial *trial, const gft_image *picture, bool narrow, const char *path)
{
    image_format format = IMAGE_PNG;
    image_format_of(path, &format);
    gft_image plain = {0};
    image_report report;
    FILE *file = trial_create(trial, path);
    if (!file)
        return false;
    uint32_t white = gft_image_is_wide(picture) && !narrow ? UINT16_MAX : UINT8_MAX;
    bool ok = pixels_convert(picture, picture->channels, white, &plain) ||
              trial_fail(trial, "out of memory");
    ok =
        ok && (image_write(file, format, &plain, &report) || trial_fail(trial, "%s", report.error));
    ok = trial_close(trial, file, path, ok);
    gft_image_free(&plain);
    return ok;
}

bool trial_write_clip(eval_trial *trial, clip_reader *from, const clip_shape *shape,
                      const char *path)
{
    FILE *file = trial_create(trial, path);
    if (!file)
        return false;
    bool ok = true;
    for (size_t f = 0; ok && f < trial->image->frames; f++) {
        ok = scored_clip_next(from) || trial_fail(trial, "%s", from->error);
        if (ok)
            clip_write(file, clip_kind_of(path), shape, &from->frame, f == 0);
    }
    return trial_close(trial, file, path, ok);
}

bool trial_open_source(eval_trial *trial, clip_reader *reader)
{
    if (!scored_clip_open(trial->eval, trial->image, reader))
        return trial_fail(trial, "%s", reader->error);
    const clip_shape *now = &reader->shape, *then = &trial->image->shape;
    return (now->width == then->width && now->height == then->height &&
            now->format.depth == then->format.depth &&
            (now->format.chroma == then->format.chroma || trial->eval->grey)) ||
           trial_fail(trial, "the file changed during the run");
}

bool trial_open_decoded(eval_trial *trial, clip_reader *reader)
{
    bool raw = clip_kind_of(trial->decoded_path) == CLIP_RAW;
    return clip_open(reader, fopen(trial->decoded_path, "rbe"), raw ? &trial->decoded_shape : NULL,
                     trial->eval->limits.max_pixels) ||
           trial_fail(trial, "the decoder's frames: %s", reader->error);
}
