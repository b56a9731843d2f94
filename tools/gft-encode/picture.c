#include "tools/gft-encode/request.h"

#include "codec/gftbase.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/cli/output.h"

#include <float.h>
#include <stdlib.h>

static const double WORKING_BYTES_PER_SAMPLE = 16;

static double peak_of(const encode_request *request, const gft_image *image)
{
    return request->peak > 0 ? request->peak : image->max_value;
}

static bool load(const encode_request *request, const char *input, gft_image *image)
{
    image_report report;
    const image_limits limits = codec_call_picture_limits(&request->call);
    if (!image_report_print(&report, input_name(input), image_read(input, &limits, image, &report)))
        return false;
    if (image->width > GFT_MAX_SIDE || image->height > GFT_MAX_SIDE)
        return cli_error(input_name(input), "a stream holds at most %d pixels on a side",
                         GFT_MAX_SIDE);
    if (request->strip) {
        free(image->colour.icc);
        image->colour = (gft_colour){0};
    }
    return codec_call_check_pixels(input, image, limits.max_pixels);
}

static bool encode(const encode_request *request, batch_task *task, const gft_image *image,
                   gft_encoded *encoded)
{
    const double peak_decibels = 20 * log10(peak_of(request, image) / image->max_value);
    gft_encode_options options = request->options;
    if (options.target == GFT_TARGET_PSNR)
        options.value = fmax(options.value - peak_decibels, DBL_MIN);
    options.threads =
        task_claim(task, WORKING_BYTES_PER_SAMPLE * (double)gft_image_sample_count(image));
    const gft_status status = gft_encode(image, request->model, &options, encoded);
    encoded->psnr += peak_decibels;
    return request_check(request, task->input, status, encoded,
                         (double)image->width * image->height);
}

static void give_results(const encode_request *request, const batch_task *task,
                         const gft_image *image, gft_encoded *encoded)
{
    const double pixels = (double)image->width * image->height;
    const gft_level_range range = gft_image_range(image);
    encoded->peak = peak_of(request, image);
    const double range_psnr = encoded->psnr + 20 * log10(range.span / encoded->peak);
    json_count(task->result, "width", image->width);
    json_count(task->result, "height", image->height);
    request_give_results(request, task, encoded, pixels, false);
    json_count(task->result, "range", range.span);
    json_number(task->result, "range_psnr", range_psnr);
    if (!task->batch && !request->common.json && range.span < image->max_value &&
        range.span != encoded->peak && isfinite(range_psnr))
        cli_note(input_name(task->input),
                 "it uses levels %u to %u; with --peak %u its PSNR is %.2f dB", range.low,
                 range.low + range.span, range.span, range_psnr);
}

bool encode_picture(const encode_request *request, batch_task *task)
{
    gft_image image;
    gft_encoded encoded = {0};
    const bool ok = load(request, task->input, &image) && encode(request, task, &image, &encoded) &&
                    output_write(task->output, encoded.data, encoded.size) &&
                    dump_write(&request->dump, &image, request->model, &encoded);
    if (ok)
        give_results(request, task, &image, &encoded);
    gft_encoded_free(&encoded);
    gft_image_free(&image);
    return ok;
}
