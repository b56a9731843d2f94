/* Measures of how near a decoded picture is to its source. docs/eval.md defines each one. */
#ifndef GFT_TOOLS_EVAL_METRICS_H
#define GFT_TOOLS_EVAL_METRICS_H

#include "codec/gft.h"

#include <stdbool.h>

typedef enum metric {
    METRIC_PSNR,
    METRIC_PSNR_Y,
    METRIC_PSNR_YCBCR,
    METRIC_SSIM,
    METRIC_MS_SSIM,
    METRIC_COUNT
} metric;

typedef struct metric_names {
    const char *key;   /* in JSON and CSV */
    const char *title; /* for people */
} metric_names;

extern const metric_names metric_name[METRIC_COUNT];

/* The images have one size and depth, and no alpha. An exact picture has an infinite PSNR; a
 * measure whose window does not fit is NaN. False when out of memory. */
bool metrics_measure(const gft_image *source, const gft_image *decoded,
                     double quality[METRIC_COUNT]);

static inline bool metric_is_psnr(metric which)
{
    return which < METRIC_SSIM;
}

/* The scale on which curves are drawn and compared: -10 log10(1 - value) for the SSIMs. */
double metric_decibels(metric which, double value);

#endif
