#include "tools/gft-eval/request.h"

#include "tools/gft-eval/evaluation.h"
#include "tools/lib/command/command.h"

#include <float.h>
#include <string.h>

#define METRIC_NAMES "psnr|psnr-y|psnr-cb|psnr-cr|psnr-ycbcr|ssim|ms-ssim|ssimulacra2|butteraugli"

/* The options whose values have a syntax of their own. */
typedef struct texts_given {
    const char *metric, *peak, *size, *format;
    double fps;
} texts_given;

const char *eval_name_in(evaluation *eval, const char *option, const char *item)
{
    size_t size = strcspn(item, "=");
    if (size == 0 || !item[size] || memchr(item, ' ', size))
        cli_usage_error("%s: '%s' must start with a one-word name and '='", option, item);
    return evaluation_text(eval, "%.*s", (int)size, item);
}

const char *eval_next_item(evaluation *eval, const char **list)
{
    size_t size = strcspn(*list, ",");
    const char *item = evaluation_text(eval, "%.*s", (int)size, *list);
    *list = (*list)[size] && !eval->out_of_memory ? *list + size + 1 : NULL;
    return item;
}

frame_format eval_frame_format(const char *option, const char *text)
{
    frame_format format;
    if (!frame_format_parse(text, &format))
        cli_usage_error("%s: '%s' is no format such as " FRAME_FORMAT_EXAMPLES, option, text);
    return format;
}

static int add_metric(evaluation *eval, const char *option, const char *name, const char *command)
{
    if (name[strspn(name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-")])
        cli_usage_error("%s: a metric's name holds only letters, digits, '_' and '-'", option);
    bool taken = metric_find(eval, name) >= 0;
    for (int field = MAX_METRICS; field < FIELD_COUNT; field++)
        taken |= strcmp(name, field_key(eval, field)) == 0;
    if (taken && !eval->out_of_memory)
        cli_usage_error("%s: the name %s is taken", option, name);
    if (eval->external_count == MAX_EXTERNAL_METRICS)
        cli_usage_error("%s: at most %d metrics may be added", option, MAX_EXTERNAL_METRICS);
    eval->external[eval->external_count] = (external_metric){name, command, false};
    return BUILT_IN_METRICS + eval->external_count++;
}

static void choose_metrics(eval_request *request, evaluation *eval, const char *leading)
{
    for (size_t i = 0; i < request->measures.count; i++) {
        const char *item = request->measures.items[i],
                   *name = eval_name_in(eval, "--measure", item);
        add_metric(eval, "--measure", name, strchr(item, '=') + 1);
    }
    request->metric_given = leading;
    eval->metric = leading ? metric_find(eval, leading) : GFT_METRIC_PSNR;
    if (eval->metric >= 0)
        return;
    const char *command = request->bd ? NULL : peer_metric_command(leading);
    if (!command && !request->bd && !eval->out_of_memory)
        cli_usage_error("--metric: '%s' is not one of " METRIC_NAMES ", nor named by --measure",
                        leading);
    eval->metric = add_metric(eval, "--metric", leading, command);
}

static void read_texts(eval_request *request, evaluation *eval, const texts_given *given)
{
    choose_metrics(request, eval, given->metric);
    request->peak_is_range = given->peak && strcmp(given->peak, "range") == 0;
    if (given->peak && !request->peak_is_range)
        request->peak = cli_real("--peak", given->peak, eval->stacks ? DBL_MIN : 1,
                                 eval->stacks ? DBL_MAX : UINT16_MAX);
    if (given->size && !clip_size_parse(given->size, &request->raw))
        cli_usage_error("--size: '%s' is no size such as 832x480", given->size);
    if (given->fps > 0)
        clip_set_rate(&request->raw, given->fps);
    if (given->format)
        request->raw.format = eval_frame_format("--format", given->format);
}

static void check_operands(const eval_request *request, const evaluation *eval,
                           const texts_given *given)
{
    size_t count = request->call.operand_count;
    if (request->across && !eval->stacks)
        cli_usage_error("--across needs --stack");
    if (eval->stacks &&
        (request->bd || eval->grey || request->measures.count || request->feeds.count ||
         (given->metric && strcmp(given->metric, "psnr") != 0)))
        cli_usage_error(
            "--stack measures PSNR alone, and takes no --bd, --grey, --feed or other metric");
    if (!request->bd && count == 0)
        cli_usage_error("name the images or folders to score");
    if (request->bd && (count < 1 || count > 2))
        cli_usage_error("--bd takes two tables, the anchor's and the test's");
    if (request->bd &&
        (request->models.count || (request->anchors.count && count > 1) ||
         request->measures.count || request->encoders.count || request->against || request->steps ||
         request->html || request->csv || request->svg || request->compressai))
        cli_usage_error("--bd compares two tables and prints the result; it takes no codecs and "
                        "writes no reports");
    if (request->bd && (eval->grey || eval->frames || given->peak || given->size || given->format ||
                        given->fps > 0))
        cli_usage_error("--bd reads tables; --grey, --peak, --size, --format, --fps and --frames "
                        "are for images");
}

static const char description[] =
    "Measure rate-distortion curves and BD-rates of models and other codecs. Rates are the "
    "bytes of whole files, and qualities are measured on decoded pictures. A BD-rate below "
    "zero means that the model needs fewer bits.";

static const char examples[] = "gft-eval photos --against jpeg,webp,avif --html report.html\n"
                               "gft-eval photos -m learned.gftm -m dct.gftm\n"
                               "gft-eval clip.y4m -m none --against vvenc:fast,vvenc:faster\n"
                               "gft-eval cube.npy --stack --against jpeg2000\n"
                               "gft-eval --bd anchor.csv test.csv";

void eval_parse(int argc, char **argv, eval_request *request, evaluation *eval)
{
    *request = (eval_request){.crops = 3};
    *eval = (evaluation){.effort = gft_encode_defaults().effort, .limits = image_default_limits()};
    int method = GFT_BD_PCHIP, tune = TUNING_COUNT;
    texts_given given = {0};
    const cli_option options[] = {
        {.name = "Codecs", .kind = CLI_HEADING},
        {"model", 'm', CLI_TEXTS, &request->models, "MODEL",
         .help = "a model to score (default builtin), or none; repeat it to compare the first with "
                 "others, such as a DCT control"},
        {"steps", 0, CLI_TEXT, &request->steps, "LIST",
         .help = "the models' quantiser steps (default 8,14,24,42,64, or 1,2,4,8,16 for stacks, "
                 "scaled to the levels that an image uses)"},
        {"across", 0, CLI_TEXT, &request->across, "LIST",
         .help = "with --stack, the transforms across the planes to score (default "
                 "graph,klt,dct,none)"},
        {"effort", 0, CLI_INT, &eval->effort, "N",
         .help = "the models' effort, 1 to 9 (default as in gft-encode)", .min = 1, .max = 9},
        {"against", 0, CLI_TEXT, &request->against, "LIST",
         .help = "peers: " PEER_NAMES " or none (default jpeg)"},
        {"tune", 0, CLI_CHOICE, &tune, TUNING_NAMES,
         .help = "what the peers aim at (default: the leading metric)"},
        {"anchor", 0, CLI_TEXTS, &request->anchors, "NAME|FILE",
         .help = "the codec of this run that all others are compared with; or stored curves to "
                 "add, as a table or JSON; may be repeated"},
        {"encode", 0, CLI_TEXTS, &request->encoders, "NAME=COMMAND",
         .help = "add a codec; the command may hold {in}, {out}, {q}, {width}, {height}, {depth}, "
                 "{chroma}, {frames} and {fps}, and {in.ppm}, {in.y4m}, {in.yuv} or {out.heic} "
                 "picks an "
                 "extension"},
        {"decode", 0, CLI_TEXTS, &request->decoders, "NAME=COMMAND",
         .help = "the added codec's decoder"},
        {"identify", 0, CLI_TEXTS, &request->versions, "NAME=COMMAND",
         .help = "a command that prints the added codec's version"},
        {"settings", 0, CLI_TEXTS, &request->settings, "NAME=LIST",
         .help = "the values of {q} for an added codec, or other qualities for a peer"},
        {"feed", 0, CLI_TEXTS, &request->feeds, "NAME=FORMAT",
         .help = "the frames that pictures become for an added codec that reads y4m or YUV, such "
                 "as 420p10 (default 444, or 400 for grey)"},
        COMMAND_TIMEOUT_OPTION(&eval->timeout),

        {.name = "Images", .kind = CLI_HEADING},
        {"stack", 0, CLI_FLAG, &eval->stacks, NULL,
         .help = "score .npy and TIFF files as stacks of planes, in bits a sample"},
        {"grey", 0, CLI_FLAG, &eval->grey, NULL, .help = "score grey copies (BT.601 luma)"},
        {"strict", 0, CLI_FLAG, &eval->strict, NULL,
         .help = "stop at an unreadable image, a missing peer or a peer's failure"},
        {"size", 0, CLI_TEXT, &given.size, "WxH",
         .help = "the size of raw YUV frames (default: from the file's name)"},
        {"format", 0, CLI_TEXT, &given.format, "FORMAT",
         .help =
             "their format, such as " FRAME_FORMAT_EXAMPLES " (default: from the name, or 420)"},
        {"fps", 0, CLI_REAL, &given.fps, "RATE",
         .help = "frames a second, such as 30000/1001 (default: from the header or the name)",
         .min = 0.001, .max = 1e6},
        {"frames", 0, CLI_UINT64, &eval->frames, "N",
         .help = "score only the first frames of each clip", .min = 1, .max = INFINITY},
        IMAGE_LIMIT_OPTIONS(&eval->limits),

        {.name = "Comparison", .kind = CLI_HEADING},
        {"metric", 0, CLI_TEXT, &given.metric, METRIC_NAMES "|NAME",
         .help = "the measure that leads the report (default psnr, or psnr-ycbcr for clips)"},
        {"measure", 0, CLI_TEXTS, &request->measures, "NAME=COMMAND",
         .help =
             "add a metric: the first number that the command prints for {source} and {decoded}"},
        {"peak", 0, CLI_TEXT, &given.peak, "LEVELS|range",
         .help = "the peak of PSNR and SSIM: a number, or the levels that each image uses "
                 "(default: the value of white)"},
        {"method", 0, CLI_CHOICE, &method, "pchip|akima|cubic",
         .help = "how BD-rates interpolate (default pchip)"},
        {"bd", 0, CLI_FLAG, &request->bd, NULL,
         .help = "compare two tables of rates and qualities, or the codecs of one table with its "
                 "first"},

        {.name = "Reports", .kind = CLI_HEADING},
        {"html", 0, CLI_TEXT, &request->html, "FILE", .help = "write one self-contained page"},
        {"crops", 0, CLI_INT, &request->crops, "N",
         .help = "images that the page shows side by side (default 3)", .max = 100},
        {"svg", 0, CLI_TEXT, &request->svg, "FILE", .help = "draw the mean curves"},
        {"csv", 0, CLI_TEXT, &request->csv, "FILE",
         .help = "write a row for each image, codec and setting"},
        {"compressai", 0, CLI_TEXT, &request->compressai, "FOLDER",
         .help = "write each codec's mean curve in the layout of CompressAI's result files"},
        {0},
    };
    const cli_program program = {
        "gft-eval",
        "IMAGE|FOLDER|@LIST... [OPTION]...\nCLIP.y4m|CLIP.yuv|FOLDER... [OPTION]...\n--bd "
        "ANCHOR.csv TEST.csv [OPTION]...",
        description, options, examples};
    request->call = cli_parse(&program, argc, argv);
    eval->psnr_only = eval->stacks;
    eval->threads = request->call.threads;
    request->tune = (tuning)tune;
    eval->method = (gft_bd_method)method;
    check_operands(request, eval, &given);
    read_texts(request, eval, &given);
}
