#include "tools/gft-eval/outside.h"

#include "codec/gftbase.h"
#include "tools/gft-eval/footage.h"
#include "tools/gft-eval/ycbcr.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    MAX_WAVELET_LEVELS = 6,
    INTERNAL_DEPTH = 10 /* at which video codecs commonly work on 8-bit frames, and write them */
};

typedef struct codec_files {
    char source[PATH_MAX], coded[PATH_MAX], log[PATH_MAX];
} codec_files;

static const char *extension_or(const command_line *line, command_path which, const char *otherwise)
{
    return line->extensions[which][0] ? line->extensions[which] : otherwise;
}

static void name_files(trial *task, const char *encode, codec_files *files)
{
    command_line encoder, decoder;
    command_parse(encode, NULL, &encoder);
    command_parse(task->who->decode, NULL, &decoder);
    const char *input = extension_or(&encoder, COMMAND_IN, task->source ? ".png" : ".y4m");
    trial_path(task, "source", input, files->source);
    trial_path(task, "coded", extension_or(&encoder, COMMAND_OUT, decoder.extensions[COMMAND_IN]),
               files->coded);
    trial_path(task, "decoded",
               extension_or(&decoder, COMMAND_OUT, clip_kind_of(input) ? input : ".png"),
               task->decoded_path);
    trial_path(task, "log", "", files->log);
}

/* The picture as the encoder gets it. */
static clip_shape fed_shape(const contender *who, const gft_image *picture, bool as_frame)
{
    bool grey = picture->channels == 1, wide = gft_image_is_wide(picture) && !who->eight_bits_only;
    frame_format format = {grey ? 400 : 444, 8};
    if (wide)
        format.depth = as_frame ? INTERNAL_DEPTH : 16;
    if (as_frame && who->feed.depth)
        format = who->feed;
    if (grey && who->is_peer)
        format.chroma = 400;
    return ycbcr_shape(picture, format);
}

static command_values values_for(const trial *task, const clip_shape *shape)
{
    double side = fmin(shape->width, shape->height);
    return (command_values){
        .numbers = {[COMMAND_Q] = task->setting,
                    [COMMAND_WIDTH] = shape->width,
                    [COMMAND_HEIGHT] = shape->height,
                    [COMMAND_DEPTH] = shape->format.depth,
                    [COMMAND_CHROMA] = shape->format.chroma,
                    [COMMAND_FRAMES] = (double)task->about->frames,
                    [COMMAND_FPS] = clip_rate(shape, 1),
                    [COMMAND_LEVELS] = fmin(floor(log2(side)) + 1, MAX_WAVELET_LEVELS)}};
}

static bool write_frame(trial *task, const gft_image *picture, const clip_shape *shape,
                        const char *path)
{
    frame planes;
    bool ok = (frame_alloc(shape, &planes) && ycbcr_from_picture(picture, &planes)) ||
              trial_fail(task, "out of memory");
    FILE *file = ok ? trial_create(task, path) : NULL;
    if (file)
        clip_write(file, clip_kind_of(path), shape, &planes, true);
    frame_free(&planes);
    return file && trial_close(task, file, path, true);
}

static bool write_source_clip(trial *task, const char *path)
{
    clip_reader source;
    bool ok = trial_open_source(task, &source) &&
              trial_write_clip(task, &source, &task->about->shape, path);
    clip_close(&source);
    return ok;
}

static bool write_source(trial *task, const gft_image *picture, const clip_shape *shape,
                         const char *path)
{
    if (!picture)
        return write_source_clip(task, path);
    return clip_kind_of(path)
               ? write_frame(task, picture, shape, path)
               : trial_write_picture(task, picture, task->who->eight_bits_only, path);
}

/* Its size tells whether a decoder deepened 8 bits, or gave 4:0:0 the blank chroma of 4:2:0. */
static bool find_raw_shape(trial *task, const clip_shape *fed)
{
    struct stat status = {0};
    stat(task->decoded_path, &status);
    for (int variant = 0; variant < 4; variant++) {
        clip_shape *shape = &task->decoded_shape;
        *shape = *fed;
        if (variant % 2 && fed->format.depth == 8)
            shape->format.depth = INTERNAL_DEPTH;
        if (variant / 2 && fed->format.chroma == 400)
            shape->format.chroma = 420;
        if (frame_bytes(shape) * task->about->frames == (uint64_t)status.st_size)
            return true;
    }
    return trial_fail(task, "the decoder wrote %jd bytes, where the encoder read %" PRIu64,
                      (intmax_t)status.st_size, frame_bytes(fed) * task->about->frames);
}

static bool check_frames(trial *task, const clip_shape *got, const clip_shape *fed)
{
    if (got->width != fed->width || got->height != fed->height)
        return trial_fail(task, "the decoder's frames are %ux%u, not %ux%u", got->width,
                          got->height, fed->width, fed->height);
    return task->source || fed->format.chroma == 400 || got->format.chroma == fed->format.chroma ||
           trial_fail(task, "the decoder's chroma is %u, not %u", got->format.chroma,
                      fed->format.chroma);
}

static bool take_frames(trial *task, const gft_image *picture, const clip_shape *fed)
{
    if (clip_kind_of(task->decoded_path) == CLIP_RAW && !find_raw_shape(task, fed))
        return false;
    clip_reader reader;
    bool ok = trial_open_decoded(task, &reader) && check_frames(task, &reader.shape, fed);
    if (ok && picture) {
        ok = footage_next(&reader) || trial_fail(task, "the decoder's frames: %s", reader.error);
        ok = ok && ((gft_image_alloc(&task->decoded, picture->width, picture->height,
                                     picture->channels, picture->max_value) == GFT_OK &&
                     ycbcr_to_picture(&reader.frame, &task->decoded)) ||
                    trial_fail(task, "out of memory"));
    }
    clip_close(&reader);
    return ok;
}

bool outside_code(trial *task, const gft_image *picture)
{
    const contender *who = task->who;
    const char *encode =
        task->about->channels == 1 && who->encode_grey ? who->encode_grey : who->encode;
    codec_files files;
    name_files(task, encode, &files);
    clip_shape fed =
        picture ? fed_shape(who, picture, clip_kind_of(files.source)) : task->about->shape;
    command_values values = values_for(task, &fed);
    if (who->setting_is_ratio)
        values.numbers[COMMAND_Q] *= task->about->channels * (fed.format.depth > 8 ? 2 : 1) / 3.0;
    values.paths[COMMAND_IN] = files.source;
    values.paths[COMMAND_OUT] = files.coded;
    values.log = files.log;
    bool ok = write_source(task, picture, &fed, files.source) &&
              command_run(encode, &values, &task->encode_seconds, task->error);
    /* The decoder must make its picture from the bytes that are counted, and from nothing else. */
    unlink(files.source);
    struct stat coded = {0};
    if (ok && (stat(files.coded, &coded) != 0 || coded.st_size == 0))
        ok = trial_fail(task, "the encoder wrote nothing");
    task->bytes = (size_t)coded.st_size;

    values.paths[COMMAND_IN] = files.coded;
    values.paths[COMMAND_OUT] = task->decoded_path;
    if (!ok || !command_run(who->decode, &values, &task->decode_seconds, task->error))
        return false;
    if (clip_kind_of(task->decoded_path))
        return take_frames(task, picture, &fed);
    image_report report;
    return image_read(task->decoded_path, &task->run->limits, &task->decoded, &report) ||
           trial_fail(task, "the decoder's picture: %s", report.error);
}

static bool write_pair(trial *task, const char *source, const char *decoded)
{
    if (task->source)
        return trial_write_picture(task, task->source, false, source) &&
               trial_write_picture(task, &task->decoded, false, decoded);
    clip_reader reader;
    bool ok = trial_open_decoded(task, &reader);
    clip_shape shape = task->about->shape;
    shape.format.depth = reader.shape.format.depth;
    ok = ok && trial_write_clip(task, &reader, &shape, decoded) && write_source_clip(task, source);
    clip_close(&reader);
    return ok;
}

static bool read_first_number(const char *path, double *value)
{
    FILE *file = fopen(path, "re");
    char word[256];
    bool found = false;
    while (file && !found && fscanf(file, " %255[^ \t\r\n,:;=]%*[,:;=]", word) == 1) {
        char *end = NULL;
        double number = strtod(word, &end);
        found = !*end && !isnan(number);
        *value = found ? number : NAN;
    }
    if (file)
        fclose(file);
    return found;
}

bool outside_measure(trial *task, const char *command, double *value)
{
    char source[PATH_MAX], decoded[PATH_MAX], printed[PATH_MAX], log[PATH_MAX];
    const char *usual = task->source ? ".png" : ".y4m";
    command_line line;
    command_parse(command, NULL, &line);
    trial_path(task, "original", extension_or(&line, COMMAND_SOURCE, usual), source);
    trial_path(task, "scored", extension_or(&line, COMMAND_DECODED, usual), decoded);
    trial_path(task, "score", line.extensions[COMMAND_OUT], printed);
    trial_path(task, "log", "", log);
    clip_shape shape =
        task->source ? fed_shape(&(contender){0}, task->source, false) : task->about->shape;
    command_values values = values_for(task, &shape);
    values.paths[COMMAND_SOURCE] = source;
    values.paths[COMMAND_DECODED] = decoded;
    values.paths[COMMAND_OUT] = printed;
    values.log = log;
    double seconds;
    bool ok =
        write_pair(task, source, decoded) && command_run(command, &values, &seconds, task->error);
    unlink(source);
    unlink(decoded);
    return ok && (read_first_number(printed, value) ||
                  trial_fail(task, "%.60s printed no number", line.words[0]));
}
