#include "codec/picture/header.h"
#include "tools/common/codec_call.h"
#include "tools/common/input.h"
#include "tools/common/json.h"
#include "tools/common/message.h"
#include "tools/common/model_file.h"
#include "tools/common/output.h"
#include "tools/image/image.h"

#include <stdlib.h>
#include <string.h>

typedef struct decode_job {
    cli_call common;
    codec_call call;
    gft_decode_options options;
    image_format format;
} decode_job;

static image_format format_from_name(const char *path)
{
    image_format format = IMAGE_PNG;
    const char *dot = strrchr(basename(path), '.');
    if (dot && dot[1] && !image_format_of(path, &format))
        cli_usage_error("%s: the extension is not one of %s; --format overrides it", path,
                        IMAGE_FORMAT_NAMES);
    return format;
}

static void parse(int argc, char **argv, decode_job *job)
{
    int format = -1;
    *job = (decode_job){.options = gft_decode_defaults()};
    const cli_option options[] = {
        {"output", 'o', CLI_TEXT, &job->call.output, "FILE", .help = "the image to write"},
        {"model", 'm', CLI_TEXT, &job->call.model, "MODEL",
         .help = "the model that the stream was made with (default builtin)"},
        {"format", 0, CLI_CHOICE, &format, IMAGE_FORMAT_NAMES,
         .help = "the format to write (default: the output's extension, or png if it has none)"},
        CODEC_CPU_OPTION(&job->call),
        IMAGE_LIMIT_OPTIONS(&job->options),
        {0},
    };
    const cli_program program = {
        "gft-decode", "IN.gft -o OUT.png|.ppm|.pgm|.pam [OPTION]...",
        "Decompress a gft stream. PNG keeps alpha and the colour profile, and PAM keeps alpha. PPM "
        "and PGM keep neither; these three are much faster to write than PNG.",
        options,
        "gft-decode photo.gft -o photo.png\ngft-decode scan.gft -m scans.gftm -o - --format pgm"};
    job->common = cli_parse(&program, argc, argv);
    codec_call_complete(&job->call, &job->common);
    job->format = format >= 0 ? (image_format)format : format_from_name(job->call.output);
    job->options.threads = job->common.threads;
    job->options.cpu = job->call.cpu;
}

static bool explain_limit(const decode_job *job, const char *name, const input_bytes *stream)
{
    gft_header header = {0};
    gft_header_read(&header, stream->data, stream->size);
    if (header.colour.icc_size > job->options.max_metadata)
        return cli_error(name, IMAGE_OVER_METADATA_LIMIT, job->options.max_metadata);
    return cli_error(name, IMAGE_OVER_PIXEL_LIMIT, (uint64_t)header.width, (uint64_t)header.height,
                     job->options.max_pixels);
}

static bool explain(const decode_job *job, const input_bytes *stream, gft_status status)
{
    const char *name = input_name(job->call.input), *text = gft_status_text(status);
    if (status == GFT_WRONG_MODEL)
        return cli_error(name, "%s, not with %s; name the right one with -m", text,
                         job->call.model ? input_name(job->call.model) : "the built-in one");
    if (status == GFT_OVER_LIMIT)
        return explain_limit(job, name, stream);
    if (status == GFT_UNSUPPORTED_CPU)
        return cli_error("--cpu", "this machine lacks %s", job->call.cpu);
    return cli_error(name, "%s", text);
}

static bool decode(const decode_job *job, gft_image *image)
{
    input_bytes stream = {0};
    const gft_model *model = model_file_load(job->call.model);
    bool ok = model && input_read(job->call.input, &stream);
    if (ok) {
        gft_status status = gft_decode(stream.data, stream.size, model, &job->options, image);
        ok = status == GFT_OK || explain(job, &stream, status);
    }
    free(stream.data);
    model_file_close(model);
    return ok;
}

static bool print_json(const gft_image *image)
{
    cJSON *result = json_new();
    json_count(result, "width", image->width);
    json_count(result, "height", image->height);
    json_count(result, "channels", image->channels);
    json_count(result, "max_value", image->max_value);
    return json_print(result, output_results());
}

int main(int argc, char **argv)
{
    decode_job job;
    gft_image image = {0};
    parse(argc, argv, &job);
    bool ok = codec_call_check_files(&job.call) && decode(&job, &image) &&
              image_save(job.call.output, job.format, &image) &&
              (!job.common.json || print_json(&image));
    gft_image_free(&image);
    return cli_finish(ok);
}
