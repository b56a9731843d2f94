/* What the files of this folder share. Its public face is learn/gftbd.h and learn/gftmetrics.h. */
#ifndef GFT_MEASURE_INTERNAL_H
#define GFT_MEASURE_INTERNAL_H

#include "learn/gftbd.h"
#include "learn/gftmetrics.h"

#include <stdbool.h>

/* ---- interpolate.c ----
 * The mean of a curve through points, by the three methods in use for Bjontegaard deltas. */

typedef struct gft_knot {
    double x, y;
} gft_knot;

typedef struct gft_curve_mean {
    double mean;
    bool falls; /* somewhere, though the knots rise */
} gft_curve_mean;

/* y from x = low to high, within the knots. Both x and y rise strictly. */
gft_curve_mean gft_interpolate(gft_bd_method method, const gft_knot *knots, size_t count,
                               double low, double high);

/* ---- ssim.c ----
 * SSIM (Wang, Bovik, Sheikh and Simoncelli, 2004) and MS-SSIM (Wang, Simoncelli and Bovik, 2003).
 */

/* Each is the mean over the colours, or NaN if the image is too small for it. False when out of
 * memory. */
bool gft_ssim(const gft_image *a, const gft_image *b, double peak, double *ssim, double *ms_ssim);

#endif
