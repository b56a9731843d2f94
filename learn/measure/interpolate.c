#include "learn/measure/internal.h"

#include <math.h>

enum {
    TERMS = 4
};

typedef double slope_rule(const gft_knot *knots, size_t count, size_t at);

/* Of c[0] + c[1] t + c[2] t^2 + c[3] t^3, from 0 to t. */
static double cubic_integral(const double c[TERMS], double t)
{
    return t * (c[0] + t * (c[1] / 2 + t * (c[2] / 3 + t * c[3] / 4)));
}

static double cubic_slope(const double c[TERMS], double t)
{
    return c[1] + t * (2 * c[2] + t * 3 * c[3]);
}

/* The slope is a parabola, so it is least at an end or at its vertex. A monotone piece may end
 * level, which rounding must not turn into a fall. */
static bool cubic_falls(const double c[TERMS], double from, double to)
{
    double vertex = c[3] > 0 ? fmin(fmax(-c[2] / (3 * c[3]), from), to) : from;
    double first = cubic_slope(c, from), last = cubic_slope(c, to);
    return fmin(fmin(first, last), cubic_slope(c, vertex)) < -1e-9 * fmax(first, last);
}

static double span(const gft_knot *knots, size_t piece)
{
    return knots[piece + 1].x - knots[piece].x;
}

static double secant(const gft_knot *knots, size_t piece)
{
    return (knots[piece + 1].y - knots[piece].y) / span(knots, piece);
}

/* Fritsch and Butland's weighted harmonic mean, with three-point ends. Every secant is positive,
 * which leaves one of the usual shape rules: an end must not turn back. */
static double pchip_slope(const gft_knot *knots, size_t count, size_t at)
{
    if (at == 0 || at == count - 1) {
        size_t outer = at == 0 ? 0 : count - 2, inner = at == 0 ? 1 : count - 3;
        double share = span(knots, outer) / (span(knots, outer) + span(knots, inner));
        return fmax((1 + share) * secant(knots, outer) - share * secant(knots, inner), 0);
    }
    double before = 2 * span(knots, at) + span(knots, at - 1);
    double after = span(knots, at) + 2 * span(knots, at - 1);
    return (before + after) / (before / secant(knots, at - 1) + after / secant(knots, at));
}

/* Akima continues the secants in a straight line for two pieces past each end. */
static double extended_secant(const gft_knot *knots, size_t count, ptrdiff_t piece)
{
    ptrdiff_t last = (ptrdiff_t)count - 2;
    if (piece >= 0 && piece <= last)
        return secant(knots, (size_t)piece);
    double outer = secant(knots, piece < 0 ? 0 : count - 2);
    double inner = secant(knots, piece < 0 ? 1 : count - 3);
    return outer + (double)(piece < 0 ? -piece : piece - last) * (outer - inner);
}

static double akima_slope(const gft_knot *knots, size_t count, size_t at)
{
    double m[4];
    for (int i = 0; i < 4; i++)
        m[i] = extended_secant(knots, count, (ptrdiff_t)at + i - 2);
    double before = fabs(m[3] - m[2]), after = fabs(m[1] - m[0]);
    if (before + after <= 1e-9 * (fabs(m[1]) + fabs(m[2])))
        return (m[1] + m[2]) / 2;
    return (before * m[1] + after * m[2]) / (before + after);
}

static gft_curve_mean hermite_mean(slope_rule *slope, const gft_knot *knots, size_t count,
                                   double low, double high)
{
    double sum = 0;
    bool falls = false;
    for (size_t i = 0; i + 1 < count; i++) {
        double width = span(knots, i), mean_slope = secant(knots, i);
        double from = fmax(low - knots[i].x, 0), to = fmin(high - knots[i].x, width);
        if (from >= to)
            continue;
        double start = count > 2 ? slope(knots, count, i) : mean_slope;
        double end = count > 2 ? slope(knots, count, i + 1) : mean_slope;
        double c[TERMS] = {knots[i].y, start, (3 * mean_slope - 2 * start - end) / width,
                           (start + end - 2 * mean_slope) / (width * width)};
        sum += cubic_integral(c, to) - cubic_integral(c, from);
        falls |= cubic_falls(c, from, to);
    }
    return (gft_curve_mean){sum / (high - low), falls};
}

/* Folds one equation into an upper triangle by Givens rotations. */
static void add_equation(double triangle[TERMS][TERMS + 1], double row[TERMS + 1])
{
    for (int i = 0; i < TERMS; i++) {
        double length = hypot(triangle[i][i], row[i]);
        if (length == 0)
            continue;
        double cosine = triangle[i][i] / length, sine = row[i] / length;
        for (int j = i; j <= TERMS; j++) {
            double upper = triangle[i][j];
            triangle[i][j] = cosine * upper + sine * row[j];
            row[j] = cosine * row[j] - sine * upper;
        }
    }
}

static gft_curve_mean polynomial_mean(const gft_knot *knots, size_t count, double low, double high)
{
    /* Fitting on -1 to 1 keeps the powers of x well conditioned. */
    double centre = (knots[0].x + knots[count - 1].x) / 2, radius = centre - knots[0].x;
    double triangle[TERMS][TERMS + 1] = {{0}}, c[TERMS];
    for (size_t i = 0; i < count; i++) {
        double t = (knots[i].x - centre) / radius;
        add_equation(triangle, (double[]){1, t, t * t, t * t * t, knots[i].y});
    }
    for (int i = TERMS - 1; i >= 0; i--) {
        c[i] = triangle[i][TERMS];
        for (int j = i + 1; j < TERMS; j++)
            c[i] -= triangle[i][j] * c[j];
        c[i] /= triangle[i][i];
    }
    double from = (low - centre) / radius, to = (high - centre) / radius;
    return (gft_curve_mean){(cubic_integral(c, to) - cubic_integral(c, from)) / (to - from),
                            cubic_falls(c, from, to)};
}

gft_curve_mean gft_interpolate(gft_bd_method method, const gft_knot *knots, size_t count,
                               double low, double high)
{
    if (method == GFT_BD_CUBIC)
        return polynomial_mean(knots, count, low, high);
    return hermite_mean(method == GFT_BD_AKIMA ? akima_slope : pchip_slope, knots, count, low,
                        high);
}
