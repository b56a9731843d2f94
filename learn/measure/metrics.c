#include "learn/gftmetrics.h"

#include "codec/base/image.h"
#include "learn/measure/internal.h"

#include <math.h>

enum {
    METRIC_COUNT = GFT_METRIC_PSNR_CR + 1
};

/* BT.601, the matrix that JPEG, WebP and AVIF code in by default. */
static const double RED = 0.299, GREEN = 0.587, BLUE = 0.114;

typedef struct squared_errors {
    double sample; /* averaged over the colours */
    double y, cb, cr;
} squared_errors;

const char *gft_metric_name(gft_metric metric)
{
    static const char *const names[METRIC_COUNT] = {"psnr",    "psnr_y",  "psnr_ycbcr", "ssim",
                                                    "ms_ssim", "psnr_cb", "psnr_cr"};
    return (unsigned)metric < METRIC_COUNT ? names[metric] : NULL;
}

static bool is_windowed(gft_metric metric)
{
    return metric == GFT_METRIC_SSIM || metric == GFT_METRIC_MS_SSIM;
}

static double difference(const gft_image *a, const gft_image *b, size_t pixel, size_t channel)
{
    return (double)gft_image_get(a, pixel * a->channels + channel) -
           gft_image_get(b, pixel * b->channels + channel);
}

static squared_errors sum_errors(const gft_image *a, const gft_image *b)
{
    squared_errors sum = {0};
    size_t next = gft_image_colours(a) == 3;
    for (size_t pixel = 0; pixel < (size_t)a->width * a->height; pixel++) {
        double red = difference(a, b, pixel, 0), green = difference(a, b, pixel, next),
               blue = difference(a, b, pixel, 2 * next);
        /* Written in differences, so that a grey error has exactly no chroma. */
        double y = green + RED * (red - green) + BLUE * (blue - green);
        double cb = (RED * (blue - red) + GREEN * (blue - green)) / (2 * (1 - BLUE));
        double cr = (GREEN * (red - green) + BLUE * (red - blue)) / (2 * (1 - RED));
        sum.sample += red * red + green * green + blue * blue;
        sum.y += y * y;
        sum.cb += cb * cb;
        sum.cr += cr * cr;
    }
    sum.sample /= 3;
    return sum;
}

static double psnr(const gft_image *image, double peak, double squared_error)
{
    double pixels = (double)image->width * image->height;
    return squared_error > 0 ? 10 * log10(peak * peak * pixels / squared_error) : INFINITY;
}

double gft_weighted_psnr(double y, double cb, double cr)
{
    const double planes[3] = {y, cb, cr}, weights[3] = {6, 1, 1};
    double sum = 0, weight = 0;
    for (int plane = 0; plane < 3; plane++) {
        if (isfinite(planes[plane])) {
            sum += weights[plane] * planes[plane];
            weight += weights[plane];
        }
    }
    return weight > 0 ? sum / weight : y;
}

static void find_psnrs(const gft_image *a, const gft_image *b, double peak,
                       double all[METRIC_COUNT])
{
    squared_errors errors = sum_errors(a, b);
    bool coloured = gft_image_colours(a) == 3;
    all[GFT_METRIC_PSNR] = psnr(a, peak, errors.sample);
    all[GFT_METRIC_PSNR_Y] = psnr(a, peak, errors.y);
    all[GFT_METRIC_PSNR_CB] = coloured ? psnr(a, peak, errors.cb) : NAN;
    all[GFT_METRIC_PSNR_CR] = coloured ? psnr(a, peak, errors.cr) : NAN;
    all[GFT_METRIC_PSNR_YCBCR] =
        gft_weighted_psnr(all[GFT_METRIC_PSNR_Y], all[GFT_METRIC_PSNR_CB], all[GFT_METRIC_PSNR_CR]);
}

static bool is_valid(const gft_image *image)
{
    return image->samples && image->width > 0 && image->height > 0 && image->channels >= 1 &&
           image->channels <= 4 && image->max_value >= 1 && image->max_value <= UINT16_MAX;
}

static bool are_alike(const gft_image *a, const gft_image *b)
{
    return is_valid(a) && is_valid(b) && a->width == b->width && a->height == b->height &&
           gft_image_colours(a) == gft_image_colours(b) && a->max_value == b->max_value;
}

gft_learn_status gft_measure(const gft_image *source, const gft_image *decoded, double peak,
                             const gft_metric *metrics, size_t count, double *values)
{
    bool known = true, windowed = false;
    for (size_t i = 0; i < count; i++) {
        known &= gft_metric_name(metrics[i]) != NULL;
        windowed |= is_windowed(metrics[i]);
    }
    if (!known || !isfinite(peak) || peak < 0 || !are_alike(source, decoded))
        return GFT_LEARN_BAD_ARGUMENT;
    peak = peak > 0 ? peak : source->max_value;
    double all[METRIC_COUNT] = {0};
    find_psnrs(source, decoded, peak, all);
    if (windowed &&
        !gft_ssim(source, decoded, peak, &all[GFT_METRIC_SSIM], &all[GFT_METRIC_MS_SSIM]))
        return GFT_LEARN_OUT_OF_MEMORY;
    for (size_t i = 0; i < count; i++)
        values[i] = all[metrics[i]];
    return GFT_LEARN_OK;
}

double gft_metric_decibels(gft_metric metric, double value)
{
    if (!is_windowed(metric))
        return value;
    return value >= 1 ? INFINITY : -10 * log10(1 - value);
}
