#include "tools/lib/batch/codec_call.h"

#include "tools/lib/cli/input.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/cli/output.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

void codec_call_complete(codec_call *call, const cli_call *common)
{
    if (common->operand_count == 0)
        cli_usage_error("no input is named");
    if (common->operand_count > 1)
        cli_usage_error("%s: only one input is taken, and -o names the output",
                        common->operands[1]);
    if (!call->output)
        cli_usage_error("no output is named with -o");
    call->input = common->operands[0];
    if (call->model && strcmp(call->model, "-") == 0 && strcmp(call->input, "-") == 0)
        cli_usage_error("the input and the model cannot both be standard input");
    struct stat status;
    call->is_folder =
        strcmp(call->input, "-") != 0 && stat(call->input, &status) == 0 && S_ISDIR(status.st_mode);
    if (call->is_folder && strcmp(call->output, "-") == 0)
        cli_usage_error("%s is a folder, so -o must name one too", call->input);
    if (call->cpu)
        cli_choice("--cpu", call->cpu, CODEC_CPU_NAMES);
}

bool codec_call_check_files(const codec_call *call)
{
    if (strcmp(call->output, "-") == 0 && isatty(STDOUT_FILENO))
        return cli_error(output_name("-"), "is a terminal; redirect it, or name a file with -o");
    return input_protect(call->input) && (!call->model || input_protect(call->model)) &&
           (call->is_folder ? output_folder : output_check)(call->output);
}

image_limits codec_call_picture_limits(const codec_call *call)
{
    return (image_limits){call->max_pixels ? call->max_pixels : image_default_limits().max_pixels,
                          call->max_metadata};
}

bool codec_call_check_pixels(const char *input, const gft_image *shape, uint64_t max_pixels)
{
    const uint64_t pixels = gft_decode_pixels(shape);
    char counted[96] = "";
    if (pixels > (uint64_t)shape->width * shape->height)
        snprintf(counted, sizeof counted, ", which for its width counts as %" PRIu64 ",", pixels);
    return pixels <= max_pixels ||
           cli_error(input_name(input),
                     "%ux%u%s is over the limit of %" PRIu64 " pixels; --max-pixels raises it",
                     shape->width, shape->height, counted, max_pixels);
}
