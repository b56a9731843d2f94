/* The mean of a curve through points, by the three methods in use for Bjontegaard deltas. */
#ifndef GFT_TOOLS_EVAL_INTERPOLATE_H
#define GFT_TOOLS_EVAL_INTERPOLATE_H

#include <stddef.h>

typedef enum interpolation {
    INTERPOLATE_PCHIP,
    INTERPOLATE_AKIMA,
    INTERPOLATE_CUBIC, /* one polynomial, by least squares */
    INTERPOLATION_COUNT
} interpolation;

typedef struct knot {
    double x, y;
} knot;

extern const char *const interpolation_name[INTERPOLATION_COUNT];

static inline size_t interpolation_min_knots(interpolation method)
{
    return method == INTERPOLATE_CUBIC ? 4 : 2;
}

/* The mean of y from x = low to high, within the knots. Both x and y rise strictly. */
double interpolated_mean(interpolation method, const knot *knots, size_t count, double low,
                         double high);

#endif
