#include "tools/gft-eval/trial.h"

#include "codec/base/image.h"
#include "tools/gft-eval/jpeg.h"
#include "tools/gft-eval/pixels.h"
#include "tools/lib/cli/cleanup.h"

#include <errno.h>
#include <limits.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

typedef struct trial_files {
    char source[PATH_MAX], coded[PATH_MAX], decoded[PATH_MAX], log[PATH_MAX];
} trial_files;

CLI_PRINTF(2, 3) static bool fail(trial *result, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(result->error, sizeof result->error, format, arguments);
    va_end(arguments);
    return false;
}

static double thread_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static bool through_model(const study *run, const gft_model *model, const gft_image *source,
                          double step, trial *result)
{
    gft_encode_options encoding = gft_encode_defaults();
    encoding.target = GFT_TARGET_STEP;
    encoding.value = step;
    encoding.effort = run->effort;
    encoding.threads = 1;
    gft_decode_options decoding = gft_decode_defaults();
    decoding.max_pixels = run->limits.max_pixels;
    decoding.threads = 1;

    gft_encoded stream = {0};
    double start = thread_seconds();
    gft_status status = gft_encode(source, model, &encoding, &stream);
    result->encode_seconds = thread_seconds() - start;
    if (status == GFT_OK)
        status = gft_decode(stream.data, stream.size, model, &decoding, &result->decoded);
    result->decode_seconds = thread_seconds() - start - result->encode_seconds;
    result->bytes = stream.size;
    gft_encoded_free(&stream);
    return status == GFT_OK || fail(result, "%s", gft_status_text(status));
}

static bool through_jpeg(const study *run, const gft_image *source, int quality, trial *result)
{
    gft_image narrow = {0};
    image_report report;
    char *coded = NULL;
    FILE *file = open_memstream(&coded, &result->bytes);
    bool ok = (file && pixels_convert(source, source->channels, UINT8_MAX, &narrow)) ||
              fail(result, "out of memory");
    double start = thread_seconds();
    ok = ok && jpeg_peer_encode(&narrow, quality, file, result->error);
    if (file && (fclose(file) != 0 || !coded) && ok)
        ok = fail(result, "out of memory");
    result->encode_seconds = thread_seconds() - start;
    ok = ok && (image_parse(coded, result->bytes, &run->limits, &result->decoded, &report) ||
                fail(result, "%s", report.error));
    result->decode_seconds = thread_seconds() - start - result->encode_seconds;
    gft_image_free(&narrow);
    free(coded);
    return ok;
}

static bool name_files(const char *encode, const char *decode, int worker, trial_files *files)
{
    const char *folder = cleanup_scratch_folder();
    command_line encoder, decoder;
    if (!folder || command_parse(encode, NULL, &encoder) || command_parse(decode, NULL, &decoder))
        return false;
    const char *coded = *encoder.out_extension ? encoder.out_extension : decoder.in_extension;
    snprintf(files->source, PATH_MAX, "%s/source%d%s", folder, worker,
             *encoder.in_extension ? encoder.in_extension : ".png");
    snprintf(files->coded, PATH_MAX, "%s/coded%d%s", folder, worker, coded);
    snprintf(files->decoded, PATH_MAX, "%s/decoded%d%s", folder, worker,
             *decoder.out_extension ? decoder.out_extension : ".png");
    snprintf(files->log, PATH_MAX, "%s/log%d", folder, worker);
    return true;
}

/* Programs take 8 or 16 bits; few of them scale any other range rightly. */
static uint32_t range_for(const contender *who, const gft_image *source)
{
    return gft_image_is_wide(source) && !who->eight_bits_only ? UINT16_MAX : UINT8_MAX;
}

static bool write_source(const contender *who, const gft_image *source, const char *path,
                         trial *result)
{
    image_format format = IMAGE_PNG;
    image_format_of(path, &format);
    gft_image plain = {0};
    image_report report;
    FILE *file = fopen(path, "wbe");
    if (!file)
        return fail(result, "cannot write %.200s: %s", path, strerror(errno));
    bool ok = pixels_convert(source, source->channels, range_for(who, source), &plain) ||
              fail(result, "out of memory");
    ok = ok && (image_write(file, format, &plain, &report) || fail(result, "%s", report.error));
    bool written = !ferror(file);
    if ((fclose(file) != 0 || !written) && ok)
        ok = fail(result, "cannot write %.200s: %s", path, strerror(errno));
    gft_image_free(&plain);
    return ok;
}

static bool through_commands(const study *run, const contender *who, const gft_image *source,
                             double setting, int worker, trial *result)
{
    const char *encode = source->channels == 1 && who->encode_grey ? who->encode_grey : who->encode;
    trial_files files;
    if (!name_files(encode, who->decode, worker, &files))
        return fail(result, "there is no folder for its files");
    if (who->setting_is_ratio)
        setting *= source->channels * (range_for(who, source) > UINT8_MAX ? 2 : 1) / 3.0;
    command_values encoding = {files.source, files.coded, files.log, setting};
    command_values decoding = {files.coded, files.decoded, files.log, setting};

    bool ok = write_source(who, source, files.source, result) &&
              command_run(encode, &encoding, &result->encode_seconds, result->error);
    /* The decoder must make its picture from the bytes that are counted, and from nothing else. */
    unlink(files.source);
    struct stat coded = {0};
    if (ok && (stat(files.coded, &coded) != 0 || coded.st_size == 0))
        ok = fail(result, "the encoder wrote nothing");
    result->bytes = (size_t)coded.st_size;
    image_report report;
    return ok && command_run(who->decode, &decoding, &result->decode_seconds, result->error) &&
           (image_read(files.decoded, &run->limits, &result->decoded, &report) ||
            fail(result, "the decoder's picture: %s", report.error));
}

static bool match_source(const gft_image *source, trial *result)
{
    gft_image decoded = result->decoded;
    if (decoded.width != source->width || decoded.height != source->height)
        return fail(result, "the decoder's picture is %ux%u, not %ux%u", decoded.width,
                    decoded.height, source->width, source->height);
    if (decoded.channels == source->channels && decoded.max_value == source->max_value)
        return true;
    bool ok = pixels_convert(&decoded, source->channels, source->max_value, &result->decoded);
    gft_image_free(&decoded);
    return ok || fail(result, "out of memory");
}

bool trial_run(const study *run, const contender *who, const gft_image *source, double setting,
               int worker, trial *result)
{
    *result = (trial){0};
    bool ok;
    if (who->kind == CONTENDER_MODEL)
        ok = through_model(run, who->model, source, setting, result);
    else if (who->kind == CONTENDER_JPEG)
        ok = through_jpeg(run, source, (int)lround(setting), result);
    else
        ok = through_commands(run, who, source, setting, worker, result);
    ok = ok && match_source(source, result);
    if (!ok)
        gft_image_free(&result->decoded);
    return ok;
}
