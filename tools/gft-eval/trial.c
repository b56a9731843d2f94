#include "tools/gft-eval/trial.h"

#include "codec/gftbase.h"
#include "tools/gft-eval/footage.h"
#include "tools/gft-eval/pixels.h"
#include "tools/lib/cli/cleanup.h"

#include <errno.h>
#include <stdarg.h>
#include <string.h>

bool trial_fail(trial *task, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(task->error, sizeof task->error, format, arguments);
    va_end(arguments);
    return false;
}

void trial_path(const trial *task, const char *role, const char *extension, char path[PATH_MAX])
{
    snprintf(path, PATH_MAX, "%s/%s%d%s", cleanup_scratch_folder(), role, task->worker, extension);
}

FILE *trial_create(trial *task, const char *path)
{
    FILE *file = fopen(path, "wbe");
    if (!file)
        trial_fail(task, "cannot write %.200s: %s", path, strerror(errno));
    return file;
}

bool trial_close(trial *task, FILE *file, const char *path, bool ok)
{
    bool written = !ferror(file);
    if ((fclose(file) != 0 || !written) && ok)
        return trial_fail(task, "cannot write %.200s: %s", path, strerror(errno));
    return ok;
}

bool trial_write_picture(trial *task, const gft_image *picture, bool narrow, const char *path)
{
    image_format format = IMAGE_PNG;
    image_format_of(path, &format);
    gft_image plain = {0};
    image_report report;
    FILE *file = trial_create(task, path);
    if (!file)
        return false;
    uint32_t white = gft_image_is_wide(picture) && !narrow ? UINT16_MAX : UINT8_MAX;
    bool ok = pixels_convert(picture, picture->channels, white, &plain) ||
              trial_fail(task, "out of memory");
    ok = ok && (image_write(file, format, &plain, &report) || trial_fail(task, "%s", report.error));
    ok = trial_close(task, file, path, ok);
    gft_image_free(&plain);
    return ok;
}

bool trial_write_clip(trial *task, clip_reader *from, const clip_shape *shape, const char *path)
{
    FILE *file = trial_create(task, path);
    if (!file)
        return false;
    bool ok = true;
    for (size_t f = 0; ok && f < task->about->frames; f++) {
        ok = footage_next(from) || trial_fail(task, "%s", from->error);
        if (ok)
            clip_write(file, clip_kind_of(path), shape, &from->frame, f == 0);
    }
    return trial_close(task, file, path, ok);
}

bool trial_open_source(trial *task, clip_reader *reader)
{
    if (!footage_open(task->run, task->about, reader))
        return trial_fail(task, "%s", reader->error);
    const clip_shape *now = &reader->shape, *then = &task->about->shape;
    return (now->width == then->width && now->height == then->height &&
            now->format.depth == then->format.depth &&
            (now->format.chroma == then->format.chroma || task->run->grey)) ||
           trial_fail(task, "the file changed during the run");
}

bool trial_open_decoded(trial *task, clip_reader *reader)
{
    bool raw = clip_kind_of(task->decoded_path) == CLIP_RAW;
    return clip_open(reader, fopen(task->decoded_path, "rbe"), raw ? &task->decoded_shape : NULL,
                     task->run->limits.max_pixels) ||
           trial_fail(task, "the decoder's frames: %s", reader->error);
}
