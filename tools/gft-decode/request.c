#include "tools/gft-decode/request.h"

#include "tools/lib/cli/message.h"

#include <string.h>
#include <strings.h>

static int format_from_name(const char *path)
{
    image_format format = IMAGE_NPY;
    const char *dot = strrchr(basename(path), '.');
    if (!dot || !dot[1])
        return -1;
    if (strcasecmp(dot, ".npy") != 0 && !image_format_of(path, &format))
        cli_usage_error("%s: the extension is not one of %s; --format overrides it", path,
                        DECODE_FORMAT_NAMES);
    return (int)format;
}

void request_parse(int argc, char **argv, decode_request *request)
{
    codec_call *call = &request->call;
    *request =
        (decode_request){.call.max_metadata = image_default_limits().max_metadata, .format = -1};
    const cli_option options[] = {
        {"output", 'o', CLI_TEXT, &call->output, "FILE",
         .help = "the image to write, or the folder for them"},
        {"model", 'm', CLI_TEXT, &call->model, "MODEL",
         .help = "the model that the stream was made with (default builtin)"},
        {"format", 0, CLI_CHOICE, &request->format, DECODE_FORMAT_NAMES,
         .help = "the format to write (default: the output's extension, or else png for a picture "
                 "and npy for a stack)"},
        CODEC_OPTIONS(call),
        {0},
    };
    const cli_program program = {
        "gft-decode",
        "IN.gft -o OUT.png|.ppm|.pgm|.pam|.tif|.npy [OPTION]...\nFOLDER -o FOLDER [OPTION]...",
        "Decompress a gft stream. PNG and TIFF keep alpha and the colour profile, and PAM keeps "
        "alpha. PPM "
        "and PGM keep neither. PNG is the slowest to write. A stack is written as .npy or TIFF.",
        options,
        "gft-decode photo.gft -o photo.png\ngft-decode scan.gft -m scans.gftm -o - --format pgm\n"
        "gft-decode coded -o archive --format tif"};
    request->common = cli_parse(&program, argc, argv);
    codec_call_complete(call, &request->common);
    if (request->format < 0 && !call->is_folder)
        request->format = format_from_name(call->output);
}

bool decode_check(const decode_job *job, gft_status status)
{
    const codec_call *call = &job->request->call;
    const char *name = input_name(job->task->input), *text = gft_status_text(status);
    if (job->read_error)
        return cli_error(name, "cannot read: %s", strerror(job->read_error));
    if (status == GFT_WRONG_MODEL)
        return cli_error(name, "%s (%08x), not with %s (%08x); name the right one with -m", text,
                         job->info.model_id,
                         call->model ? input_name(call->model) : "the built-in one",
                         gft_model_id(job->request->model));
    if (status == GFT_OVER_LIMIT && !job->info.is_stack)
        return cli_error(name, IMAGE_OVER_METADATA_LIMIT, job->options.max_metadata);
    if (status == GFT_UNSUPPORTED_CPU)
        return cli_error("--cpu", "this machine lacks %s", call->cpu);
    return status == GFT_OK || cli_error(name, "%s", text);
}
