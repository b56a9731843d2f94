/* SSIM (Wang, Bovik, Sheikh and Simoncelli, 2004) and MS-SSIM (Wang, Simoncelli and Bovik, 2003).
 */
#ifndef GFT_TOOLS_EVAL_SSIM_H
#define GFT_TOOLS_EVAL_SSIM_H

#include "codec/gft.h"

#include <stdbool.h>

enum {
    SSIM_MIN_SIDE = 11,    /* the window */
    MS_SSIM_MIN_SIDE = 161 /* the window, after four halvings that round up */
};

/* Each is the mean over the channels, or NaN if the image is too small for it. False when out of
 * memory. */
bool ssim_measure(const gft_image *a, const gft_image *b, double *ssim, double *ms_ssim);

#endif
