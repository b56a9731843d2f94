#include "tools/gft-eval/metrics.h"

#include "codec/base/image.h"
#include "tools/gft-eval/ssim.h"

#include <math.h>

const metric_names metric_name[METRIC_COUNT] = {
    [METRIC_PSNR] = {"psnr", "PSNR"},
    [METRIC_PSNR_Y] = {"psnr_y", "PSNR-Y"},
    [METRIC_PSNR_YCBCR] = {"psnr_ycbcr", "PSNR-YCbCr"},
    [METRIC_SSIM] = {"ssim", "SSIM"},
    [METRIC_MS_SSIM] = {"ms_ssim", "MS-SSIM"},
};

/* BT.601, the matrix that JPEG, WebP and AVIF code in by default. */
static const double RED = 0.299, GREEN = 0.587, BLUE = 0.114;

typedef struct squared_errors {
    double sample;   /* averaged over the channels */
    double plane[3]; /* Y, Cb, Cr */
} squared_errors;

static double difference(const gft_image *a, const gft_image *b, size_t index)
{
    return (double)gft_image_get(a, index) - gft_image_get(b, index);
}

static squared_errors sum_errors(const gft_image *a, const gft_image *b)
{
    squared_errors sum = {0};
    size_t count = gft_image_sample_count(a), next = a->channels == 3;
    for (size_t i = 0; i < count; i += a->channels) {
        double red = difference(a, b, i), green = difference(a, b, i + next),
               blue = difference(a, b, i + 2 * next);
        /* Written in differences, so that a grey error has exactly no chroma. */
        double y = green + RED * (red - green) + BLUE * (blue - green);
        double cb = (RED * (blue - red) + GREEN * (blue - green)) / (2 * (1 - BLUE));
        double cr = (GREEN * (red - green) + BLUE * (red - blue)) / (2 * (1 - RED));
        sum.sample += red * red + green * green + blue * blue;
        sum.plane[0] += y * y;
        sum.plane[1] += cb * cb;
        sum.plane[2] += cr * cr;
    }
    sum.sample /= 3;
    return sum;
}

static double psnr(const gft_image *image, double squared_error)
{
    double peak = image->max_value, pixels = (double)image->width * image->height;
    return squared_error > 0 ? 10 * log10(peak * peak * pixels / squared_error) : INFINITY;
}

/* An exact plane would make the mean infinite, so it is left out. */
static double weighted_psnr(const gft_image *image, const double squared_error[3])
{
    static const double weights[3] = {6, 1, 1};
    double sum = 0, weight = 0;
    for (int plane = 0; plane < 3; plane++) {
        if (squared_error[plane] > 0) {
            sum += weights[plane] * psnr(image, squared_error[plane]);
            weight += weights[plane];
        }
    }
    return weight > 0 ? sum / weight : INFINITY;
}

bool metrics_measure(const gft_image *source, const gft_image *decoded,
                     double quality[METRIC_COUNT])
{
    squared_errors errors = sum_errors(source, decoded);
    quality[METRIC_PSNR] = psnr(source, errors.sample);
    quality[METRIC_PSNR_Y] = psnr(source, errors.plane[0]);
    quality[METRIC_PSNR_YCBCR] = weighted_psnr(source, errors.plane);
    return ssim_measure(source, decoded, &quality[METRIC_SSIM], &quality[METRIC_MS_SSIM]);
}

double metric_decibels(metric which, double value)
{
    if (metric_is_psnr(which))
        return value;
    return value >= 1 ? INFINITY : -10 * log10(1 - value);
}
