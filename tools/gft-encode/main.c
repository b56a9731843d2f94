#include "tools/gft-encode/dump.h"
#include "tools/lib/cli/codec_call.h"
#include "tools/lib/cli/input.h"
#include "tools/lib/cli/json.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/cli/model_file.h"
#include "tools/lib/cli/output.h"
#include "tools/lib/image/image.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

enum {
    TARGET_COUNT = GFT_TARGET_BPP + 1
};

typedef struct encode_job {
    cli_call common;
    codec_call call;
    gft_encode_options options;
    image_limits limits;
    dump_request dump;
    double peak; /* 0 until the image settles it */
    bool strip;
} encode_job;

static void choose_target(const bool given[TARGET_COUNT], gft_encode_options *options)
{
    int count = 0;
    for (int target = 0; target < TARGET_COUNT; target++) {
        count += given[target];
        if (given[target])
            options->target = (gft_target)target;
    }
    if (count > 1)
        cli_usage_error("give only one of -q, --step, --psnr and --bpp");
}

static void parse(int argc, char **argv, encode_job *job)
{
    gft_encode_options *o = &job->options;
    bool given[TARGET_COUNT] = {false};
    char quality_help[96], effort_help[64];
    *job = (encode_job){
        .options = gft_encode_defaults(), .limits = image_default_limits(), .dump.size_index = -1};
    snprintf(quality_help, sizeof quality_help,
             "0 (smallest) to 100 (best; default %g), over the range of levels in use", o->value);
    snprintf(effort_help, sizeof effort_help, "1 (fastest) to 9 (smallest; default %d)", o->effort);
    const cli_option options[] = {
        {"output", 'o', CLI_TEXT, &job->call.output, "FILE", .help = "the stream to write"},
        {"model", 'm', CLI_TEXT, &job->call.model, "MODEL",
         .help = "a model from gft-train, which decoding then needs too (default builtin)"},
        {"effort", 0, CLI_INT, &o->effort, "N", .help = effort_help, .min = 1, .max = 9},
        {"alpha-step", 0, CLI_REAL, &o->alpha_step, "S",
         .help = "the quantiser step for alpha (default 0: exact)", .max = 1024},
        {"strip", 0, CLI_FLAG, &job->strip,
         .help = "drop the ICC profile, gamma and chromaticities"},
        CODEC_CPU_OPTION(&job->call),
        IMAGE_LIMIT_OPTIONS(&job->limits),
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
         .help = "this many bits a pixel, to within 1% and never over", .min = 1e-6, .max = 1e6,
         .given = &given[GFT_TARGET_BPP]},
        {"peak", 0, CLI_REAL, &job->peak, "LEVELS",
         .help =
             "the peak for --psnr and the PSNR printed, such as 4095 (default: the value of white)",
         .min = 1, .max = UINT16_MAX},
        {"Residuals for gft-design and gft-train --samples", .kind = CLI_HEADING},
        {"residuals", 0, CLI_TEXT, &job->dump.records, "FILE",
         .help = "write the luma residuals of all blocks as a .gftr record file, labelled with the "
                 "nearest VVC intra mode"},
        {"dump-blocks", 0, CLI_TEXT, &job->dump.blocks, "FILE",
         .help = "write the luma residuals of the blocks of one size, in pixel levels, as a count "
                 "x size x size .npy array; a block is transposed if its class took it so"},
        {"dump-labels", 0, CLI_TEXT, &job->dump.labels, "FILE",
         .help = "write the class of each of those blocks, as .npy"},
        {"dump-size", 0, CLI_CHOICE, &job->dump.size_index, DUMP_SIZE_NAMES,
         .help = "that size (default 8, or the model's smallest if it has no 8)"},
        {0},
    };
    const cli_program program = {
        "gft-encode", "IMAGE -o OUT.gft [OPTION]...",
        "Compress an image with learned graph Fourier transforms. IMAGE is a PNG, JPEG, PNM, PAM "
        "or TIFF file. Prints the size of the stream and the PSNR that gft-decode will give.",
        options,
        "gft-encode photo.png -o photo.gft\ngft-encode scan.tif -o scan.gft -m scans.gftm --psnr "
        "42"};
    job->common = cli_parse(&program, argc, argv);
    codec_call_complete(&job->call, &job->common);
    choose_target(given, o);
    if (!job->dump.blocks && (job->dump.labels || job->dump.size_index >= 0))
        cli_usage_error("--dump-labels and --dump-size need --dump-blocks");
    o->threads = job->common.threads;
    o->cpu = job->call.cpu;
}

static double bits_per_pixel(const gft_image *image, const gft_encoded *encoded)
{
    return 8.0 * (double)encoded->size / ((double)image->width * image->height);
}

static bool encode(encode_job *job, const gft_model *model, gft_image *image, gft_encoded *encoded)
{
    const char *name = input_name(job->call.input);
    if (image->width > GFT_MAX_SIDE || image->height > GFT_MAX_SIDE)
        return cli_error(name, "a stream holds at most %d pixels on a side", GFT_MAX_SIDE);
    if (!codec_call_check_pixels(&job->call, image, job->limits.max_pixels))
        return false;
    if (job->strip) {
        free(image->colour.icc);
        image->colour = (gft_colour){0};
    }
    job->peak = job->peak > 0 ? job->peak : image->max_value;
    const double peak_decibels = 20 * log10(job->peak / image->max_value);
    gft_encode_options options = job->options;
    if (options.target == GFT_TARGET_PSNR)
        options.value = fmax(options.value - peak_decibels, DBL_MIN);
    gft_status status = gft_encode(image, model, &options, encoded);
    encoded->psnr += peak_decibels;
    if (status == GFT_TARGET_MISSED)
        return cli_error(
            name, "cannot reach --%s %g; the nearest is %.4g bpp and %.2f dB, with --step %.6g",
            job->options.target == GFT_TARGET_BPP ? "bpp" : "psnr", job->options.value,
            bits_per_pixel(image, encoded), encoded->psnr, encoded->step);
    if (status == GFT_MODEL_CANNOT_CODE)
        name = input_name(job->call.model);
    if (status == GFT_UNSUPPORTED_CPU)
        return cli_error("--cpu", "this machine lacks %s", job->call.cpu);
    return status == GFT_OK || cli_error(name, "%s", gft_status_text(status));
}

static bool print_result(const encode_job *job, const gft_image *image, const gft_encoded *encoded)
{
    double bpp = bits_per_pixel(image, encoded);
    const gft_level_range range = gft_image_range(image);
    const double range_psnr = encoded->psnr + 20 * log10(range.span / job->peak);
    if (!job->common.json) {
        if (!job->common.quiet)
            fprintf(output_results(), "%zu bytes, %.4f bpp, PSNR %.2f dB, step %.4g, peak %g\n",
                    encoded->size, bpp, encoded->psnr, encoded->step, job->peak);
        if (range.span < image->max_value && range.span != job->peak)
            cli_note(input_name(job->call.input),
                     "it uses levels %u to %u; with --peak %u its PSNR is %.2f dB", range.low,
                     range.low + range.span, range.span, range_psnr);
        return true;
    }
    cJSON *result = json_new();
    json_count(result, "width", image->width);
    json_count(result, "height", image->height);
    json_count(result, "bytes", encoded->size);
    json_number(result, "bpp", bpp);
    json_number(result, "psnr", encoded->psnr);
    json_number(result, "step", encoded->step);
    json_number(result, "peak", job->peak);
    json_count(result, "range", range.span);
    json_number(result, "range_psnr", range_psnr);
    return json_print(result, output_results());
}

int main(int argc, char **argv)
{
    encode_job job;
    gft_image image = {0};
    gft_encoded encoded = {0};
    parse(argc, argv, &job);
    const gft_model *model =
        codec_call_check_files(&job.call) ? model_file_load(job.call.model) : NULL;
    bool ok =
        model && dump_prepare(&job.dump, model) &&
        image_load(job.call.input, &job.limits, &image) && encode(&job, model, &image, &encoded) &&
        output_write(job.call.output, encoded.data, encoded.size) &&
        dump_write(&job.dump, &image, model, &encoded) && print_result(&job, &image, &encoded);
    gft_encoded_free(&encoded);
    gft_image_free(&image);
    model_file_close(model);
    return cli_finish(ok);
}
