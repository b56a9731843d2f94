#include "tools/gft-eval/bd.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

/* Shares of the joint range. Under the first there is no figure, under the second a caution. */
static const double LEAST_OVERLAP = 0.1, SOUND_OVERLAP = 1.0 / 3;

typedef struct common_range {
    double low, high, share;
} common_range;

/* Always false, so that a check can return it. */
__attribute__((format(printf, 3, 4))) static bool remark(bd_result *result, bd_side about,
                                                         const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(result->remark, sizeof result->remark, format, arguments);
    va_end(arguments);
    result->about = about;
    return false;
}

static int by_x(const void *left, const void *right)
{
    double a = ((const knot *)left)->x, b = ((const knot *)right)->x;
    return (a > b) - (a < b);
}

/* Leaves the points by rising quality, with the logarithm of the rate as y. */
static bool prepare(interpolation method, bd_curve curve, bd_side side, bd_result *result)
{
    knot *p = curve.points;
    if (curve.count < interpolation_min_knots(method))
        return remark(result, side, "%s needs %zu points, and the curve has %zu",
                      interpolation_name[method], interpolation_min_knots(method), curve.count);
    for (size_t i = 0; i < curve.count; i++) {
        if (!isfinite(p[i].x) || !isfinite(p[i].y))
            return remark(result, side, "point %zu is not finite", i + 1);
        if (p[i].y <= 0)
            return remark(result, side, "the rate at %g dB is %g; rates must be above zero", p[i].x,
                          p[i].y);
    }
    qsort(p, curve.count, sizeof *p, by_x);
    for (size_t i = 1; i < curve.count; i++)
        if (p[i].x == p[i - 1].x)
            return remark(result, side, "the curve repeats the quality %g dB", p[i].x);
    for (size_t i = 1; i < curve.count; i++)
        if (log(p[i].y) <= log(p[i - 1].y))
            return remark(result, side,
                          "the curve is not monotonic: %g dB takes a rate of %g, and %g dB only %g",
                          p[i - 1].x, p[i - 1].y, p[i].x, p[i].y);
    for (size_t i = 0; i < curve.count; i++)
        p[i].y = log(p[i].y);
    return true;
}

static common_range intersect(bd_curve a, bd_curve b)
{
    double a_low = a.points[0].x, a_high = a.points[a.count - 1].x;
    double b_low = b.points[0].x, b_high = b.points[b.count - 1].x;
    double low = fmax(a_low, b_low), high = fmin(a_high, b_high);
    return (common_range){low, high,
                          fmax(high - low, 0) / (fmax(a_high, b_high) - fmin(a_low, b_low))};
}

static double mean_gap(interpolation method, bd_curve anchor, bd_curve test, common_range range)
{
    return interpolated_mean(method, test.points, test.count, range.low, range.high) -
           interpolated_mean(method, anchor.points, anchor.count, range.low, range.high);
}

static void swap_axes(bd_curve curve)
{
    for (size_t i = 0; i < curve.count; i++)
        curve.points[i] = (knot){curve.points[i].y, curve.points[i].x};
}

bool bd_compare(interpolation method, bd_curve anchor, bd_curve test, bd_result *result)
{
    *result = (bd_result){.rate = NAN, .quality = NAN, .low = NAN, .high = NAN, .about = BD_BOTH};
    if (!prepare(method, anchor, BD_ANCHOR, result) || !prepare(method, test, BD_TEST, result))
        return false;
    common_range qualities = intersect(anchor, test);
    if (!(qualities.share >= LEAST_OVERLAP))
        return remark(result, BD_BOTH, "the curves %s: %.2f to %.2f dB against %.2f to %.2f dB",
                      qualities.share > 0 ? "barely overlap" : "do not overlap", test.points[0].x,
                      test.points[test.count - 1].x, anchor.points[0].x,
                      anchor.points[anchor.count - 1].x);
    double rate = 100 * expm1(mean_gap(method, anchor, test, qualities));
    if (!isfinite(rate))
        return remark(result, BD_BOTH, "the curves are too far apart to compare");
    *result = (bd_result){rate, NAN, qualities.low, qualities.high, qualities.share, "", BD_BOTH};

    swap_axes(anchor);
    swap_axes(test);
    common_range rates = intersect(anchor, test);
    if (rates.share >= LEAST_OVERLAP)
        result->quality = mean_gap(method, anchor, test, rates);

    if (qualities.share < SOUND_OVERLAP)
        remark(result, BD_BOTH,
               "the curves overlap on only %.0f%% of their range, so the figure holds for %.2f to "
               "%.2f dB alone",
               100 * qualities.share, qualities.low, qualities.high);
    else if (isnan(result->quality))
        remark(result, BD_BOTH, "the rates overlap too little for a BD-PSNR");
    return true;
}
