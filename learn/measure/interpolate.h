/* The mean of a curve through points, by the three methods in use for Bjontegaard deltas. */
#ifndef GFT_MEASURE_INTERPOLATE_H
#define GFT_MEASURE_INTERPOLATE_H

#include "learn/gftbd.h"

#include <stdbool.h>

typedef struct gft_knot {
    double x, y;
} gft_knot;

typedef struct gft_stretch {
    double mean;
    bool falls; /* somewhere, though the knots rise */
} gft_stretch;

/* y from x = low to high, within the knots. Both x and y rise strictly. */
gft_stretch gft_interpolate(gft_bd_method method, const gft_knot *knots, size_t count, double low,
                            double high);

#endif
