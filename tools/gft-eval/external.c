#include "codec/gftbase.h"
#include "tools/gft-eval/evaluation.h"
#include "tools/gft-eval/trial.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    MAX_WAVELET_LEVELS = 6
};

typedef struct codec_files {
    char source[PATH_MAX], coded[PATH_MAX], log[PATH_MAX];
} codec_files;

static const char *extension_or(const command_line *line, command_path which, const char *otherwise)
{
    return line->extensions[which][0] ? line->extensions[which] : otherwise;
}

static void name_files(eval_trial *trial, const char *encode, const char *decode,
                       codec_files *files)
{
    command_line encoder, decoder;
    command_parse(encode, NULL, &encoder);
    command_parse(decode, NULL, &decoder);
    const char *usual = trial->eval->stacks ? ".raw" : ".png";
    const char *input = extension_or(&encoder, COMMAND_IN, trial->eval->video ? ".y4m" : usual);
    trial_path(trial, "source", input, files->source);
    trial_path(trial, "coded", extension_or(&encoder, COMMAND_OUT, decoder.extensions[COMMAND_IN]),
               files->coded);
    trial_path(trial, "decoded",
               extension_or(&decoder, COMMAND_OUT, clip_kind_of(input) ? input : usual),
               trial->decoded_path);
    trial_path(trial, "log", "", files->log);
}

/* The picture as the encoder gets it. */
static clip_shape fed_shape(const eval_codec *codec, const gft_image *picture, bool as_frame)
{
    bool grey = picture->channels == 1,
         wide = gft_image_is_wide(picture) && !codec->eight_bits_only;
    frame_format format = {grey ? 400 : 444, 8};
    if (wide)
        format.depth = as_frame ? CLIP_INTERNAL_DEPTH : 16;
    if (as_frame && codec->feed.depth)
        format = codec->feed;
    if (grey && codec->is_peer)
        format.chroma = 400;
    return ycbcr_shape(picture, format);
}

static command_values values_for(const eval_trial *trial, const clip_shape *shape)
{
    double side = fmin(shape->width, shape->height);
    return (command_values){
        .timeout = trial->eval->timeout,
        .subject = trial->image->label,
        .numbers = {[COMMAND_Q] = trial->setting,
                    [COMMAND_WIDTH] = shape->width,
                    [COMMAND_HEIGHT] = shape->height,
                    [COMMAND_DEPTH] = shape->format.depth,
                    [COMMAND_CHROMA] = shape->format.chroma,
                    [COMMAND_FRAMES] = (double)trial->image->frames,
                    [COMMAND_FPS] = clip_rate(shape, 1),
                    [COMMAND_LEVELS] = fmin(floor(log2(side)) + 1, MAX_WAVELET_LEVELS)}};
}

/* The first frame that the encoder reads. Call clip_close either way. */
static bool first_fed(eval_trial *trial, const gft_image *picture, const clip_shape *fed,
                      clip_reader *source)
{
    if (picture)
        return (frame_alloc(fed, &source->frame) && ycbcr_from_picture(picture, &source->frame)) ||
               trial_fail(trial, "out of memory");
    return trial_open_source(trial, source) &&
           (scored_clip_next(source) || trial_fail(trial, "%s", source->error));
}

static bool write_frame(eval_trial *trial, const gft_image *picture, const clip_shape *shape,
                        const char *path)
{
    clip_reader source = {0};
    FILE *file = first_fed(trial, picture, shape, &source) ? trial_create(trial, path) : NULL;
    if (file)
        clip_write(file, clip_kind_of(path), shape, &source.frame, true);
    clip_close(&source);
    return file && trial_close(trial, file, path, true);
}

static bool write_source_clip(eval_trial *trial, const char *path)
{
    clip_reader source;
    bool ok = trial_open_source(trial, &source) &&
              trial_write_clip(trial, &source, &trial->image->shape, path);
    clip_close(&source);
    return ok;
}

static bool write_source(eval_trial *trial, const gft_image *picture, const clip_shape *shape,
                         const char *path)
{
    if (!picture)
        return trial->eval->stacks ? stack_write_raw(trial, path) : write_source_clip(trial, path);
    return clip_kind_of(path)
               ? write_frame(trial, picture, shape, path)
               : trial_write_picture(trial, picture, trial->codec->eight_bits_only, path);
}

static bool find_raw_shape(eval_trial *trial, const clip_shape *fed)
{
    if (clip_find_raw_shape(trial->decoded_path, fed, trial->image->frames, &trial->decoded_shape))
        return true;
    struct stat status = {0};
    stat(trial->decoded_path, &status);
    return trial_fail(trial, "the decoder wrote %jd bytes, where the encoder read %" PRIu64,
                      (intmax_t)status.st_size, frame_bytes(fed) * trial->image->frames);
}

static bool check_frames(eval_trial *trial, const clip_shape *got, const clip_shape *fed)
{
    if (got->width != fed->width || got->height != fed->height)
        return trial_fail(trial, "the decoder's frames are %ux%u, not %ux%u", got->width,
                          got->height, fed->width, fed->height);
    return trial->source || fed->format.chroma == 400 || got->format.chroma == fed->format.chroma ||
           trial_fail(trial, "the decoder's chroma is %u, not %u", got->format.chroma,
                      fed->format.chroma);
}

static bool next_decoded(eval_trial *trial, clip_reader *reader)
{
    return scored_clip_next(reader) || trial_fail(trial, "the decoder's clip: %s", reader->error);
}

static bool take_frames(eval_trial *trial, const gft_image *picture, const clip_shape *fed)
{
    if (clip_kind_of(trial->decoded_path) == CLIP_RAW && !find_raw_shape(trial, fed))
        return false;
    clip_reader reader, source = {0};
    bool ok = trial_open_decoded(trial, &reader) && check_frames(trial, &reader.shape, fed) &&
              next_decoded(trial, &reader) && first_fed(trial, picture, fed, &source) &&
              levels_settle(trial, fed, source.frame.planes, &reader);
    clip_close(&source);
    clip_close(&reader);
    if (!ok || !picture)
        return ok;
    ok = trial_open_decoded(trial, &reader) && next_decoded(trial, &reader) &&
         ((gft_image_alloc(&trial->decoded, picture->width, picture->height, picture->channels,
                           picture->max_value) == GFT_OK &&
           ycbcr_to_picture(&reader.frame, &trial->decoded)) ||
          trial_fail(trial, "out of memory"));
    clip_close(&reader);
    return ok;
}

bool external_code(eval_trial *trial, const gft_image *picture)
{
    const eval_codec *codec = trial->codec;
    const char *encode =
        trial->image->channels == 1 && codec->encode_grey ? codec->encode_grey : codec->encode;
    const char *decode =
        trial->image->channels == 1 && codec->decode_grey ? codec->decode_grey : codec->decode;
    codec_files files;
    name_files(trial, encode, decode, &files);
    clip_shape fed =
        picture ? fed_shape(codec, picture, clip_kind_of(files.source)) : trial->image->shape;
    if (trial->eval->stacks)
        fed = (clip_shape){trial->image->width, trial->image->height,
                           .format = {400, stack_raw_depth(trial)}};
    command_values values = values_for(trial, &fed);
    if (codec->setting_is_ratio)
        values.numbers[COMMAND_Q] *= trial->image->channels * (fed.format.depth > 8 ? 2 : 1) / 3.0;
    values.paths[COMMAND_IN] = files.source;
    values.paths[COMMAND_OUT] = files.coded;
    values.log = files.log;
    bool ok = write_source(trial, picture, &fed, files.source) &&
              command_run(encode, &values, &trial->encode_seconds, trial->error);
    /* The decoder must make its picture from the bytes that are counted, and from nothing else. */
    unlink(files.source);
    struct stat coded = {0};
    if (ok && (stat(files.coded, &coded) != 0 || coded.st_size == 0))
        ok = trial_fail(trial, "the encoder wrote nothing");
    trial->bytes = (size_t)coded.st_size;

    values.paths[COMMAND_IN] = files.coded;
    values.paths[COMMAND_OUT] = trial->decoded_path;
    if (!ok || !command_run(decode, &values, &trial->decode_seconds, trial->error))
        return false;
    if (trial->eval->stacks)
        return stack_score_raw(trial);
    if (clip_kind_of(trial->decoded_path))
        return take_frames(trial, picture, &fed);
    image_report report;
    return image_read(trial->decoded_path, &trial->eval->limits, &trial->decoded, &report) ||
           trial_fail(trial, "the decoder's picture: %s", report.error);
}

static bool write_pair(eval_trial *trial, const char *source, const char *decoded)
{
    if (trial->source)
        return trial_write_picture(trial, trial->source, false, source) &&
               trial_write_picture(trial, &trial->decoded, false, decoded);
    clip_reader reader;
    bool ok = trial_open_decoded(trial, &reader);
    clip_shape shape = trial->image->shape;
    shape.format.depth = reader.shape.format.depth;
    ok =
        ok && trial_write_clip(trial, &reader, &shape, decoded) && write_source_clip(trial, source);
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

bool external_measure(eval_trial *trial, const char *command, double *value)
{
    char source[PATH_MAX], decoded[PATH_MAX], printed[PATH_MAX], log[PATH_MAX];
    const char *usual = trial->source ? ".png" : ".y4m";
    command_line line;
    command_parse(command, NULL, &line);
    trial_path(trial, "original", extension_or(&line, COMMAND_SOURCE, usual), source);
    trial_path(trial, "scored", extension_or(&line, COMMAND_DECODED, usual), decoded);
    trial_path(trial, "score", line.extensions[COMMAND_OUT], printed);
    trial_path(trial, "log", "", log);
    clip_shape shape =
        trial->source ? fed_shape(&(eval_codec){0}, trial->source, false) : trial->image->shape;
    command_values values = values_for(trial, &shape);
    values.paths[COMMAND_SOURCE] = source;
    values.paths[COMMAND_DECODED] = decoded;
    values.paths[COMMAND_OUT] = printed;
    values.log = log;
    double seconds;
    bool ok =
        write_pair(trial, source, decoded) && command_run(command, &values, &seconds, trial->error);
    unlink(source);
    unlink(decoded);
    return ok && (read_first_number(printed, value) ||
                  trial_fail(trial, "%.60s printed no number", line.words[0]));
}
