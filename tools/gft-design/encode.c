/* One run of the user's encoder: its files, and the rate and distortion of what it wrote. */
#include "tools/gft-design/loop.h"
#include "tools/lib/cli/cleanup.h"
#include "tools/lib/cli/message.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <string.h>
#include <unistd.h>

typedef struct encode_files {
    char in[PATH_MAX], out[PATH_MAX], recon[PATH_MAX], residuals[PATH_MAX], log[PATH_MAX];
} encode_files;

static const char *frames_extension(const command_line *line, command_path which)
{
    if (line->extensions[which][0])
        return line->extensions[which];
    return which == COMMAND_IN ? ".y4m" : frames_extension(line, COMMAND_IN);
}

void loop_check_command(const char *command)
{
    command_line line;
    const char *problem = command_parse(command, NULL, &line);
    if (problem)
        cli_usage_error("--encoder: %s", problem);
    const char *missing = !line.has_q                         ? "{q}"
                          : !line.has_path[COMMAND_RECON]     ? "{recon}"
                          : !line.has_path[COMMAND_TABLES]    ? "{tables}"
                          : !line.has_path[COMMAND_RESIDUALS] ? "{residuals}"
                                                              : NULL;
    if (missing)
        cli_usage_error("--encoder: the command lacks %s", missing);
    if (!clip_kind_of(frames_extension(&line, COMMAND_IN)) ||
        !clip_kind_of(frames_extension(&line, COMMAND_RECON)))
        cli_usage_error("--encoder: {in} and {recon} are frames, as in {in.y4m} or {in.yuv}");
}

static CLI_PRINTF(2, 3) bool fail(loop_encode *encode, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(encode->error, sizeof encode->error, format, arguments);
    va_end(arguments);
    return false;
}

static void name_file(const loop_encode *encode, const char *role, const char *extension,
                      char path[PATH_MAX])
{
    snprintf(path, PATH_MAX, "%s/%s%d%s", cleanup_scratch_folder(), role, encode->worker,
             extension);
}

static bool write_source(loop_encode *encode, const char *path)
{
    const loop_clip *clip = encode->clip;
    FILE *file = fopen(path, "wbe");
    if (!file)
        return fail(encode, "cannot write %.200s: %s", path, strerror(errno));
    clip_reader reader;
    bool ok = loop_clip_open(clip, &reader);
    for (size_t f = 0; f < clip->frames && (ok = ok && loop_clip_next(&reader)); f++)
        clip_write(file, clip_kind_of(path), &clip->shape, &reader.frame, f == 0);
    clip_close(&reader);
    const bool written = !ferror(file);
    if (fclose(file) != 0 || !written)
        return fail(encode, "cannot write %.200s: %s", path, strerror(errno));
    return ok || fail(encode, "%s", reader.error);
}

static bool open_recon(loop_encode *encode, const char *path, clip_reader *recon)
{
    const clip_shape *fed = &encode->clip->shape;
    const bool is_raw = clip_kind_of(path) == CLIP_RAW;
    clip_shape shape;
    if (is_raw && !clip_find_raw_shape(path, fed, encode->clip->frames, &shape))
        return fail(encode, "{recon} does not have the size of the %" PRIu64 " bytes of {in}",
                    frame_bytes(fed) * encode->clip->frames);
    if (!clip_open(recon, fopen(path, "rbe"), is_raw ? &shape : NULL, UINT64_MAX))
        return fail(encode, "{recon}: %s", recon->error);
    const clip_shape *got = &recon->shape;
    return (got->width == fed->width && got->height == fed->height &&
            (got->format.chroma == fed->format.chroma || fed->format.chroma == 400)) ||
           fail(encode, "{recon} has frames of %ux%u in %u, not %ux%u in %u", got->width,
                got->height, got->format.chroma, fed->width, fed->height, fed->format.chroma);
}

/* As in gft-eval, a PSNR is the mean over frames, and an exact frame counts as one sample off by
 * one. A plane that is exact throughout, or absent, has none. */
static bool measure(loop_encode *encode, clip_reader *source, clip_reader *recon)
{
    const size_t frames = encode->clip->frames;
    bool has_error[LOOP_PLANES] = {false};
    double sums[LOOP_PLANES] = {0};
    for (size_t f = 0; f < frames; f++) {
        if (!loop_clip_next(source))
            return fail(encode, "%s", source->error);
        if (!loop_clip_next(recon))
            return fail(encode, "{recon}: %s", recon->error);
        for (uint32_t p = 0; p < source->frame.count && p < LOOP_PLANES; p++) {
            const gft_image *plane = &source->frame.planes[p];
            const double peak = plane->max_value, count = (double)gft_image_sample_count(plane);
            double psnr;
            if (!clip_measure_plane(plane, &recon->frame.planes[p], peak,
                                    &(gft_metric){GFT_METRIC_PSNR}, 1, &psnr))
                return fail(encode, "out of memory");
            has_error[p] |= isfinite(psnr);
            sums[p] += isfinite(psnr) ? psnr : 10 * log10(peak * peak * count);
        }
    }
    for (int p = 0; p < LOOP_PLANES; p++)
        encode->point.psnr[p] = has_error[p] ? sums[p] / (double)frames : NAN;
    return getc(recon->file) == EOF || fail(encode, "{recon} goes on past frame %zu", frames);
}

static bool check_written(loop_encode *encode, const char *path, const char *name, double *bytes)
{
    struct stat status;
    *bytes = stat(path, &status) == 0 ? (double)status.st_size : 0;
    return *bytes > 0 || fail(encode, "the encoder wrote nothing to %s", name);
}

static bool take_results(loop_encode *encode, const command_values *values)
{
    const char *const *paths = values->paths;
    clip_reader source = {0}, recon = {0};
    double bytes;
    const bool ok =
        check_written(encode, paths[COMMAND_OUT], "{out}", &encode->point.bytes) &&
        check_written(encode, paths[COMMAND_RECON], "{recon}", &bytes) &&
        (!encode->residuals || check_written(encode, encode->residuals, "{residuals}", &bytes)) &&
        open_recon(encode, paths[COMMAND_RECON], &recon) &&
        (loop_clip_open(encode->clip, &source) || fail(encode, "%s", source.error)) &&
        measure(encode, &source, &recon);
    clip_close(&source);
    clip_close(&recon);
    return ok;
}

bool loop_encode_run(loop_encode *encode)
{
    const loop_clip *clip = encode->clip;
    command_line line;
    encode_files files;
    command_parse(encode->request->encoder, NULL, &line);
    name_file(encode, "in", frames_extension(&line, COMMAND_IN), files.in);
    name_file(encode, "out", line.extensions[COMMAND_OUT], files.out);
    name_file(encode, "recon", frames_extension(&line, COMMAND_RECON), files.recon);
    name_file(encode, "residuals", ".gftr", files.residuals);
    name_file(encode, "log", "", files.log);
    /* A clip may be far too long to copy for each run. */
    const bool as_it_is = clip_kind_of(clip->path) == clip_kind_of(files.in) &&
                          !clip->has_more_frames && clip->path[0] != '-';
    const command_values values = {
        .paths = {[COMMAND_IN] = as_it_is ? clip->path : files.in,
                  [COMMAND_OUT] = files.out,
                  [COMMAND_RECON] = files.recon,
                  [COMMAND_TABLES] = encode->tables,
                  [COMMAND_RESIDUALS] = encode->residuals ? encode->residuals : files.residuals},
        .log = files.log,
        .numbers = {[COMMAND_Q] = encode->qp,
                    [COMMAND_WIDTH] = clip->shape.width,
                    [COMMAND_HEIGHT] = clip->shape.height,
                    [COMMAND_DEPTH] = clip->shape.format.depth,
                    [COMMAND_CHROMA] = clip->shape.format.chroma,
                    [COMMAND_FRAMES] = (double)clip->frames,
                    [COMMAND_FPS] = clip_rate(&clip->shape, 1)},
        .timeout = encode->request->timeout,
        .subject = encode->subject};
    double seconds;
    unlink(values.paths[COMMAND_RESIDUALS]);
    const bool ok = (as_it_is || write_source(encode, files.in)) &&
                    command_run(encode->request->encoder, &values, &seconds, encode->error) &&
                    take_results(encode, &values);
    unlink(files.in);
    unlink(files.recon);
    unlink(files.residuals);
    return ok;
}
