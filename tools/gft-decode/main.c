#include "codec/gftbase.h"
#include "tools/lib/cli/codec_call.h"
#include "tools/lib/cli/input.h"
#include "tools/lib/cli/json.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/cli/model_file.h"
#include "tools/lib/cli/output.h"
#include "tools/lib/image/pnm_sink.h"

#include <stdlib.h>
#include <string.h>

typedef struct decode_job {
    cli_call common;
    codec_call call;
    gft_decode_options options;
    image_format format;
    const gft_model *model;
    input_bytes stream;
    gft_image shape;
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
        "and PGM keep neither; these three are faster to write than PNG.",
        options,
        "gft-decode photo.gft -o photo.png\ngft-decode scan.gft -m scans.gftm -o - --format pgm"};
    job->common = cli_parse(&program, argc, argv);
    codec_call_complete(&job->call, &job->common);
    job->format = format >= 0 ? (image_format)format : format_from_name(job->call.output);
    job->options.threads = job->common.threads;
    job->options.cpu = job->call.cpu;
}

/* Reports any status but success. */
static bool check(const decode_job *job, gft_status status)
{
    const char *name = input_name(job->call.input), *text = gft_status_text(status);
    if (status == GFT_WRONG_MODEL)
        return cli_error(name, "%s, not with %s; name the right one with -m", text,
                         job->call.model ? input_name(job->call.model) : "the built-in one");
    if (status == GFT_OVER_LIMIT)
        return cli_error(name, IMAGE_OVER_METADATA_LIMIT, job->options.max_metadata);
    if (status == GFT_UNSUPPORTED_CPU)
        return cli_error("--cpu", "this machine lacks %s", job->call.cpu);
    return status == GFT_OK || cli_error(name, "%s", text);
}

static bool decode_whole(const decode_job *job)
{
    gft_image image;
    bool ok = check(job, gft_decode(job->stream.data, job->stream.size, job->model, &job->options,
                                    &image)) &&
              image_save(job->call.output, job->format, &image);
    gft_image_free(&image);
    return ok;
}

/* The decoding threads write the file as they go. */
static bool decode_in_strips(const decode_job *job, const gft_image *shape)
{
    pnm_sink sink;
    return pnm_sink_open(&sink, job->call.output, job->format, shape) &&
           check(job, gft_decode_lines(job->stream.data, job->stream.size, job->model,
                                       &job->options, &(gft_line_sink){&sink, pnm_sink_take})) &&
           pnm_sink_close(&sink);
}

static bool print_json(const gft_image *shape)
{
    cJSON *result = json_new();
    json_count(result, "width", shape->width);
    json_count(result, "height", shape->height);
    json_count(result, "channels", shape->channels);
    json_count(result, "max_value", shape->max_value);
    return json_print(result, output_results());
}

static bool decode(const decode_job *job)
{
    const gft_image *shape = &job->shape;
    /* Before the sink reserves room on the disk. */
    if (!codec_call_check_pixels(&job->call, shape, job->options.max_pixels))
        return false;
    bool in_strips = job->format != IMAGE_PNG && !gft_image_has_alpha(shape) &&
                     output_is_staged(job->call.output);
    return (in_strips ? decode_in_strips(job, shape) : decode_whole(job)) &&
           (!job->common.json || print_json(shape));
}

int main(int argc, char **argv)
{
    decode_job job;
    parse(argc, argv, &job);
    if (codec_call_check_files(&job.call))
        job.model = model_file_load(job.call.model);
    bool ok = job.model && input_read(job.call.input, &job.stream) &&
              check(&job, gft_decode_shape(job.stream.data, job.stream.size, &job.shape)) &&
              decode(&job);
    free(job.stream.data);
    model_file_close(job.model);
    return cli_finish(ok);
}
