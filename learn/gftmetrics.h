/* libgftlearn: measures of how near a decoded picture is to its source. Any number of threads may
 * call these. */
#ifndef GFTMETRICS_H
#define GFTMETRICS_H

#include "gft.h"
#include "gftlearn.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Y, Cb and Cr are full-range BT.601 at full resolution, not rounded. */
typedef enum gft_metric {
    GFT_METRIC_PSNR, /* from the mean squared error over all colours */
    GFT_METRIC_PSNR_Y,
    GFT_METRIC_PSNR_YCBCR, /* gft_weighted_psnr of the three planes */
    GFT_METRIC_SSIM,       /* an 11x11 Gaussian window; the mean over the colours */
    GFT_METRIC_MS_SSIM,    /* the same at five scales */
    GFT_METRIC_PSNR_CB,
    GFT_METRIC_PSNR_CR
} gft_metric;

/* The least width and height that the windows fit. */
#define GFT_SSIM_MIN_SIDE 11
#define GFT_MS_SSIM_MIN_SIDE 161

/* "psnr", "psnr_y", "psnr_ycbcr", "ssim", "ms_ssim", "psnr_cb" or "psnr_cr"; NULL for any other
 * value. */
GFT_LEARN_API const char *gft_metric_name(gft_metric metric);

/* Sets values[i] to metrics[i], for each i below count; shared work is done once. `peak` is the
 * range of the signal, or 0 for max_value. Alpha is ignored. An exact picture has an infinite PSNR.
 * A metric is NaN if its window does not fit, as are Cb and Cr of grey. GFT_LEARN_BAD_ARGUMENT if
 * the images differ in size, colours or max_value. */
GFT_LEARN_API gft_learn_status gft_measure(const gft_image *source, const gft_image *decoded,
                                           double peak, const gft_metric *metrics, size_t count,
                                           double *values);

/* (6 y + cb + cr) / 8. A plane that is exact or NaN is left out, unless all are. */
GFT_LEARN_API double gft_weighted_psnr(double y, double cb, double cr);

/* The scale on which curves are compared: a PSNR as it is, and -10 log10(1 - value) of an SSIM. */
GFT_LEARN_API double gft_metric_decibels(gft_metric metric, double value);

#ifdef __cplusplus
}
#endif

#endif
