#include "tools/gft-encode/request.h"

#include "tools/lib/cli/message.h"
#include "tools/lib/cli/output.h"
#include "tools/lib/cli/progress.h"
#include "tools/lib/stack/stack.h"

#include <float.h>
#include <stdlib.h>

enum {
    TARGET_COUNT = GFT_TARGET_MAX_ERROR + 1
};

static const cli_program about = {
    "gft-encode",
    "IMAGE -o OUT.gft [OPTION]...\nSTACK --stack -o OUT.gft [OPTION]...\n"
    "FOLDER -o FOLDER [OPTION]...",
    "Compress an image with learned graph Fourier transforms. IMAGE is a PNG, JPEG, PNM, PAM or "
    "TIFF file. STACK is a .npy array of planes x height x width, or a TIFF of many pages or "
    "samples. Prints the size of the stream and the PSNR that gft-decode will give.",
    .examples = "gft-encode photo.png -o photo.gft\n"
                "gft-encode scan.tif -o scan.gft -m scans.gftm --psnr 42\n"
                "gft-encode bands.npy --stack -o bands.gft --max-error 2\n"
                "gft-encode archive -o coded --max-error 0"};

static void choose_target(const bool given[TARGET_COUNT], gft_encode_options *options)
{
    int count = 0;
    for (int target = 0; target < TARGET_COUNT; target++) {
        count += given[target];
        if (given[target])
            options->target = (gft_target)target;
    }
    if (count > 1)
        cli_usage_error("give only one of -q, --step, --psnr, --bpp and --max-error");
}

static void check_combinations(const encode_request *request)
{
    const dump_request *dump = &request->dump;
    const bool is_bounded = request->options.target == GFT_TARGET_MAX_ERROR;
    if (!dump->blocks && (dump->labels || dump->size_index >= 0))
        cli_usage_error("--dump-labels and --dump-size need --dump-blocks");
    if ((dump->records || dump->blocks) &&
        (request->stack || is_bounded || request->call.is_folder))
        cli_usage_error(
            "--residuals and --dump-blocks take one picture, without --stack or --max-error");
    if (request->across >= 0 && !request->stack)
        cli_usage_error("--across needs --stack");
    if (request->options.alpha_step > 0 && is_bounded)
        cli_usage_error("--alpha-step cannot be given with --max-error, which keeps alpha exact");
    if (!request->stack && request->peak > 0 && (request->peak < 1 || request->peak > UINT16_MAX))
        cli_usage_error("--peak: a picture's is a number from 1 to 65535");
}

void request_parse(int argc, char **argv, encode_request *request)
{
    gft_encode_options *o = &request->options;
    bool given[TARGET_COUNT] = {false};
    char quality_help[96], effort_help[64];
    *request = (encode_request){.call.max_metadata = image_default_limits().max_metadata,
                                .options = gft_encode_defaults(),
                                .dump.size_index = -1,
                                .across = -1};
    snprintf(quality_help, sizeof quality_help,
             "0 (smallest) to 100 (best; default %g), over the range of levels in use", o->value);
    snprintf(effort_help, sizeof effort_help, "1 (fastest) to 9 (smallest; default %d)", o->effort);
    const cli_option options[] = {
        {"output", 'o', CLI_TEXT, &request->call.output, "FILE",
         .help = "the stream to write, or the folder for them"},
        {"model", 'm', CLI_TEXT, &request->call.model, "MODEL",
         .help = "a model from gft-train, which decoding then needs too (default builtin)"},
        {"effort", 0, CLI_INT, &o->effort, "N", .help = effort_help, .min = 1, .max = 9},
        {"alpha-step", 0, CLI_REAL, &o->alpha_step, "S",
         .help = "the quantiser step for alpha (default 0: exact)", .max = 1024},
        {"strip", 0, CLI_FLAG, &request->strip,
         .help = "drop the ICC profile, gamma and chromaticities"},
        CODEC_OPTIONS(&request->call),
        {"Stacks of bands or slices", .kind = CLI_HEADING},
        {"stack", 0, CLI_FLAG, &request->stack,
         .help = "code all the planes of a .npy or TIFF file, with their shape and type"},
        {"across", 0, CLI_CHOICE, &request->across, STACK_ACROSS_NAMES,
         .help = "the transform across the planes (default graph; the others are controls)"},
        {"Quality (one of these)", .kind = CLI_HEADING},
        {"quality", 'q', CLI_REAL, &o->value, "Q", .help = quality_help, .max = 100,
         .given = &given[GFT_TARGET_QUALITY]},
        {"step", 0, CLI_REAL, &o->value, "S",
         .help = "the luma quantiser step in 8-bit units, 1/256 to 1024", .min = 1.0 / 256,
         .max = 1024, .given = &given[GFT_TARGET_STEP]},
        {"psnr", 0, CLI_REAL, &o->value, "DB",
         .help = "this PSNR, to within 0.05 dB, or above it if no step does that", .min = 1,
         .max = 200, .given = &given[GFT_TARGET_PSNR]},
        {"bpp", 0, CLI_REAL, &o->value, "B",
         .help = "this many bits a pixel, or a sample of a stack, never over; within 1% unless "
                 "less does as well",
         .min = 1e-6, .max = 1e6, .given = &given[GFT_TARGET_BPP]},
        {"max-error", 0, CLI_REAL, &o->value, "E",
         .help = "no sample is off by more than E, in its own units; 0 is lossless",
         .max = INFINITY, .given = &given[GFT_TARGET_MAX_ERROR]},
        {"peak", 0, CLI_REAL, &request->peak, "LEVELS",
         .help =
             "the peak for --psnr and the PSNR printed, such as 4095 (default: the value of white, "
             "or the range of a stack's samples)",
         .min = DBL_MIN, .max = INFINITY},
        {"Residuals for gft-design and gft-train --samples", .kind = CLI_HEADING},
        {"residuals", 0, CLI_TEXT, &request->dump.records, "FILE",
         .help = "write the luma residuals of all blocks as a .gftr record file, labelled with the "
                 "nearest VVC intra mode"},
        {"dump-blocks", 0, CLI_TEXT, &request->dump.blocks, "FILE",
         .help = "write the luma residuals of the blocks of one size, in pixel levels, as a count "
                 "x size x size .npy array; a block is transposed if its class took it so"},
        {"dump-labels", 0, CLI_TEXT, &request->dump.labels, "FILE",
         .help = "write the class of each of those blocks, as .npy"},
        {"dump-size", 0, CLI_CHOICE, &request->dump.size_index, DUMP_SIZE_NAMES,
         .help = "that size (default 8, or the model's smallest if it has no 8)"},
        {0},
    };
    cli_program program = about;
    program.options = options;
    request->common = cli_parse(&program, argc, argv);
    codec_call_complete(&request->call, &request->common);
    choose_target(given, o);
    check_combinations(request);
    request->across = request->across < 0 ? GFT_ACROSS_GRAPH : request->across;
    o->cpu = request->call.cpu;
}

/* The shortest text that is no finer than the bound. */
static bool refuse_bound(const char *name, double asked, double finest)
{
    char text[32];
    for (double value = finest;
         snprintf(text, sizeof text, "%.3g", value), strtod(text, NULL) < finest;)
        value = nextafter(value * 1.001, INFINITY);
    return cli_error(name,
                     "--max-error %g is too fine for these floats; the finest bound is %s, "
                     "and 0 is always possible, and exact",
                     asked, text);
}

bool request_check(const encode_request *request, const char *input, gft_status status,
                   const gft_encoded *encoded, double samples)
{
    const gft_encode_options *o = &request->options;
    const char *name = input_name(input), *text = gft_status_text(status);
    if (status == GFT_TARGET_MISSED)
        return cli_error(
            name, "cannot reach --%s %g; the nearest is %.4g bpp and %.2f dB, with --step %.6g",
            o->target == GFT_TARGET_BPP ? "bpp" : "psnr", o->value,
            8.0 * (double)encoded->size / samples, encoded->psnr, encoded->step);
    if (status == GFT_BOUND_TOO_FINE)
        return refuse_bound(name, o->value, encoded->max_error);
    if (status == GFT_MODEL_CANNOT_CODE)
        return cli_error(input_name(request->call.model), "%s", text);
    if (status == GFT_UNSUPPORTED_CPU)
        return cli_error("--cpu", "this machine lacks %s", request->call.cpu);
    return status == GFT_OK || cli_error(name, "%s", text);
}

void request_give_results(const encode_request *request, const batch_task *task,
                          const gft_encoded *encoded, double samples, bool is_stack)
{
    const bool is_bounded = request->options.target == GFT_TARGET_MAX_ERROR;
    const double bpp = 8.0 * (double)encoded->size / samples;
    json_count(task->result, "bytes", encoded->size);
    json_number(task->result, "bpp", bpp);
    json_number(task->result, "psnr", encoded->psnr);
    json_number(task->result, "step", encoded->step);
    json_number(task->result, "peak", encoded->peak);
    if (is_stack || is_bounded)
        json_number(task->result, "max_error", encoded->max_error);
    if (task->batch || request->common.json || request->common.quiet)
        return;
    FILE *file = output_results();
    progress_end();
    fprintf(file, "%zu bytes, %.4f %s, PSNR %.2f dB", encoded->size, bpp,
            is_stack ? "bits a sample" : "bpp", encoded->psnr);
    if (!is_bounded)
        fprintf(file, ", step %.4g", encoded->step);
    fprintf(file, ", peak %g", encoded->peak);
    if (is_stack || is_bounded)
        fprintf(file, ", largest error %g", encoded->max_error);
    fputc('\n', file);
}
