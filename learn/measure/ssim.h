/* SSIM (Wang, Bovik, Sheikh and Simoncelli, 2004) and MS-SSIM (Wang, Simoncelli and Bovik, 2003).
 */
#ifndef GFT_MEASURE_SSIM_H
#define GFT_MEASURE_SSIM_H

#include "learn/gftmetrics.h"

#include <stdbool.h>

/* Each is the mean over the colours, or NaN if the image is too small for it. False when out of
 * memory. */
bool gft_ssim(const gft_image *a, const gft_image *b, double peak, double *ssim, double *ms_ssim);

#endif
