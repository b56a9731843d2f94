#include "learn/gftbd.h"

#include "codec/base/memory.h"
#include "learn/measure/internal.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

/* Shares of the joint range. Under the first there is no figure, under the second a caution. */
static const double LEAST_OVERLAP = 0.1, RELIABLE_OVERLAP = 1.0 / 3;

/* In log rate, so about 2%. On sound curves of real codecs the methods agree ten times better. */
static const double WIDE_DISAGREEMENT = 0.02;

typedef struct knot_list {
    gft_knot *at;
    size_t count;
} knot_list;

typedef struct common_range {
    double low, high, share;
} common_range;

/* The test's mean over the anchor's, and which of the two fits falls. */
typedef struct curve_gap {
    double mean;
    bool falls[2];
} curve_gap;

const char *gft_bd_method_name(gft_bd_method method)
{
    static const char *const names[] = {"pchip", "akima", "cubic"};
    return (unsigned)method <= GFT_BD_CUBIC ? names[method] : NULL;
}

/* Always false, so that a check can return it. */
__attribute__((format(printf, 3, 4))) static bool remark(gft_bd_result *result, gft_bd_side about,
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
    double a = ((const gft_knot *)left)->x, b = ((const gft_knot *)right)->x;
    return (a > b) - (a < b);
}

/* Fills `p` by rising quality, with the logarithm of the rate as y. */
static bool prepare(gft_bd_method method, gft_curve curve, gft_bd_side side, gft_knot *p,
                    gft_bd_result *result)
{
    size_t needed = method == GFT_BD_CUBIC ? 4 : 2;
    if (curve.count < needed)
        return remark(result, side, "%s needs %zu points, and the curve has %zu",
                      gft_bd_method_name(method), needed, curve.count);
    for (size_t i = 0; i < curve.count; i++) {
        p[i] = (gft_knot){curve.qualities[i], curve.rates[i]};
        if (!isfinite(p[i].x) || !isfinite(p[i].y))
            return remark(result, side, "point %zu is not finite", i + 1);
        if (p[i].y <= 0)
            return remark(result, side, "the rate at quality %g is %g; rates must be above zero",
                          p[i].x, p[i].y);
    }
    qsort(p, curve.count, sizeof *p, by_x);
    for (size_t i = 1; i < curve.count; i++)
        if (p[i].x == p[i - 1].x)
            return remark(result, side, "the curve repeats the quality %g", p[i].x);
    for (size_t i = 1; i < curve.count; i++)
        if (log(p[i].y) <= log(p[i - 1].y))
            return remark(
                result, side,
                "the curve is not monotonic: quality %g takes a rate of %g, and %g only %g",
                p[i - 1].x, p[i - 1].y, p[i].x, p[i].y);
    for (size_t i = 0; i < curve.count; i++)
        p[i].y = log(p[i].y);
    return true;
}

static common_range intersect(knot_list a, knot_list b)
{
    double a_low = a.at[0].x, a_high = a.at[a.count - 1].x;
    double b_low = b.at[0].x, b_high = b.at[b.count - 1].x;
    double low = fmax(a_low, b_low), high = fmin(a_high, b_high);
    return (common_range){low, high,
                          fmax(high - low, 0) / (fmax(a_high, b_high) - fmin(a_low, b_low))};
}

static curve_gap gap_between(gft_bd_method method, knot_list anchor, knot_list test,
                             common_range range)
{
    gft_curve_mean under = gft_interpolate(method, anchor.at, anchor.count, range.low, range.high);
    gft_curve_mean over = gft_interpolate(method, test.at, test.count, range.low, range.high);
    return (curve_gap){over.mean - under.mean, {under.falls, over.falls}};
}

static void swap_axes(knot_list curve)
{
    for (size_t i = 0; i < curve.count; i++)
        curve.at[i] = (gft_knot){curve.at[i].y, curve.at[i].x};
}

static gft_bd_side falling_side(curve_gap gap)
{
    if (gap.falls[GFT_BD_ANCHOR] && gap.falls[GFT_BD_TEST])
        return GFT_BD_BOTH;
    return gap.falls[GFT_BD_TEST] ? GFT_BD_TEST : GFT_BD_ANCHOR;
}

/* PCHIP cannot overshoot, so it is the second opinion on the others, and Akima's is that on it. */
static void remark_on_rate(gft_bd_method method, knot_list anchor, knot_list test,
                           common_range range, curve_gap gap, gft_bd_result *result)
{
    gft_bd_method other = method == GFT_BD_PCHIP ? GFT_BD_AKIMA : GFT_BD_PCHIP;
    double second = gap_between(other, anchor, test, range).mean;
    if (gap.falls[GFT_BD_ANCHOR] || gap.falls[GFT_BD_TEST])
        remark(result, falling_side(gap),
               "the %s fit is not monotone, so its %+.2f%% is not to be trusted; %s gives %+.2f%%",
               gft_bd_method_name(method), result->rate, gft_bd_method_name(other),
               100 * expm1(second));
    else if (fabs(second - gap.mean) > WIDE_DISAGREEMENT)
        remark(result, GFT_BD_BOTH,
               "the methods disagree: %s gives %+.2f%% and %s %+.2f%%; measure more points",
               gft_bd_method_name(method), result->rate, gft_bd_method_name(other),
               100 * expm1(second));
    else if (range.share < RELIABLE_OVERLAP)
        remark(result, GFT_BD_BOTH,
               "the curves overlap on only %.0f%% of their range, so the figure holds for "
               "qualities %.2f to %.2f alone",
               100 * range.share, range.low, range.high);
}

static bool find_rate(gft_bd_method method, knot_list anchor, knot_list test, gft_bd_result *result)
{
    common_range range = intersect(anchor, test);
    if (!(range.share >= LEAST_OVERLAP))
        return remark(result, GFT_BD_BOTH,
                      "the curves %s: qualities %.2f to %.2f against %.2f to %.2f",
                      range.share > 0 ? "barely overlap" : "do not overlap", test.at[0].x,
                      test.at[test.count - 1].x, anchor.at[0].x, anchor.at[anchor.count - 1].x);
    curve_gap gap = gap_between(method, anchor, test, range);
    double rate = 100 * expm1(gap.mean);
    if (!isfinite(rate))
        return remark(result, GFT_BD_BOTH, "the curves are too far apart to compare");
    *result = (gft_bd_result){rate, NAN, range.low, range.high, range.share, "", GFT_BD_BOTH, {0}};
    remark_on_rate(method, anchor, test, range, gap, result);
    return true;
}

/* A remark on the rate matters more, and stays. */
static void find_quality(gft_bd_method method, knot_list anchor, knot_list test,
                         gft_bd_result *result)
{
    swap_axes(anchor);
    swap_axes(test);
    common_range range = intersect(anchor, test);
    curve_gap gap = {NAN, {false, false}};
    if (range.share >= LEAST_OVERLAP)
        gap = gap_between(method, anchor, test, range);
    result->quality = gap.mean;
    if (result->remark[0])
        return;
    if (isnan(gap.mean))
        remark(result, GFT_BD_BOTH, "the rates overlap too little for a BD-PSNR");
    else if (gap.falls[GFT_BD_ANCHOR] || gap.falls[GFT_BD_TEST])
        remark(result, falling_side(gap), "the %s fit behind the BD-PSNR is not monotone",
               gft_bd_method_name(method));
}

gft_learn_status gft_bd_compare(gft_curve anchor, gft_curve test, gft_bd_method method,
                                gft_bd_result *result)
{
    *result = (gft_bd_result){NAN, NAN, NAN, NAN, NAN, "", GFT_BD_BOTH, {0}};
    if (!gft_bd_method_name(method)) {
        remark(result, GFT_BD_BOTH, "the method is not pchip, akima or cubic");
        return GFT_LEARN_BAD_ARGUMENT;
    }
    gft_knot *room = gft_alloc(anchor.count + test.count, sizeof *room);
    if (!room) {
        remark(result, GFT_BD_BOTH, "out of memory");
        return GFT_LEARN_OUT_OF_MEMORY;
    }
    knot_list under = {room, anchor.count}, over = {room + anchor.count, test.count};
    bool ok = prepare(method, anchor, GFT_BD_ANCHOR, under.at, result) &&
              prepare(method, test, GFT_BD_TEST, over.at, result) &&
              find_rate(method, under, over, result);
    if (ok)
        find_quality(method, under, over, result);
    free(room);
    return ok ? GFT_LEARN_OK : GFT_LEARN_BAD_ARGUMENT;
}
