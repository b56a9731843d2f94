#include "tools/lib/report/chart.h"

#include "tools/lib/report/html.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    WIDTH = 520,
    LEFT = 56,
    RIGHT = WIDTH - 20,
    TOP = 36,
    PLOT_HEIGHT = 290,
    AXIS_HEIGHT = 48,
    LEGEND_LINE = 20,
    LEGEND_KEY = 30,
    LETTER_WIDTH = 8, /* a guess on the wide side, since the viewer picks the font */
    STRIP_HEIGHT = 52
};

typedef struct axis {
    double low, high, tick; /* on a linear axis, low and high are whole ticks */
    double base;            /* 0, or that of the logarithms that those three are */
    double from, to;        /* where they lie on the page */
} axis;

/* Okabe and Ito's colours, which stay apart for colour-blind readers. */
static const char *colour_of(size_t series)
{
    static const char *const colours[] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                          "#e69f00", "#56b4e9", "#333333", "#8c6d31"};
    return colours[series % (sizeof colours / sizeof *colours)];
}

static bool is_drawn(const chart_point *point)
{
    return isfinite(point->x) && isfinite(point->y);
}

bool chart_has_points(const chart *plot)
{
    for (size_t s = 0; s < plot->count; s++)
        for (size_t i = 0; i < plot->series[s].count; i++)
            if (is_drawn(&plot->series[s].points[i]))
                return true;
    return false;
}

static axis fit_axis(const chart *plot, bool upright, double from, double to)
{
    double low = upright || plot->log_x ? NAN : 0, high = low;
    for (size_t s = 0; s < plot->count; s++) {
        for (size_t i = 0; i < plot->series[s].count; i++) {
            const chart_point *point = &plot->series[s].points[i];
            double value = upright ? point->y : point->x,
                   reach = upright ? fmax(point->reach, 0) : 0;
            low = is_drawn(point) ? fmin(low, value - reach) : low;
            high = is_drawn(point) ? fmax(high, value + reach) : high;
        }
    }
    if (!upright && plot->log_x && high > low) {
        const double base = low >= 1 && high <= 512 * low ? 2 : 10;
        return (axis){log(low) / log(base) - 0.3, log(high) / log(base) + 0.3, 1, base, from, to};
    }
    if (!(high - low > 1e-9 * fabs(high) && high - low < 1e300)) {
        low = isnan(low) ? 0 : low - 1;
        high = low + fmax(2, fabs(low));
    }
    double least = (high - low) / 8, power = pow(10, floor(log10(least))), lead = least / power;
    double tick = power * (lead > 5 ? 10 : lead > 2 ? 5 : lead > 1 ? 2 : 1);
    return (axis){floor(low / tick) * tick, ceil(high / tick) * tick, tick, 0, from, to};
}

static double place(axis scale, double value)
{
    value = scale.base > 0 ? log(value) / log(scale.base) : value;
    return scale.from + (scale.to - scale.from) * (value - scale.low) / (scale.high - scale.low);
}

static void draw_text(FILE *out, double x, double y, const char *attributes, const char *text)
{
    fprintf(out, "<text x=\"%.1f\" y=\"%.1f\" %s>", x, y, attributes);
    html_text(out, text);
    fputs("</text>\n", out);
}

static void begin(FILE *out, const chart *plot, int height)
{
    fprintf(out,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" width=\"%d\" height=\"%d\" "
            "viewBox=\"0 0 %d %d\" font-family=\"system-ui,sans-serif\" font-size=\"13\" "
            "fill=\"#4b5665\">\n",
            WIDTH, height, WIDTH, height);
    html_element(out, "desc", plot->title);
    fprintf(out, "<rect width=\"%d\" height=\"%d\" fill=\"#fff\"/>\n", WIDTH, height);
    draw_text(out, LEFT, 22, "font-size=\"15\" font-weight=\"600\" fill=\"#1c2430\"", plot->title);
}

/* Grid lines and numbers; `start` and `end` are the lines' extent on the other axis. */
static void draw_ticks(FILE *out, axis scale, bool upright, double start, double end)
{
    const double first = ceil(scale.low / scale.tick - 1e-6);
    for (long i = 0; first + (double)i <= scale.high / scale.tick + 1e-6; i++) {
        double value = (first + (double)i) * scale.tick;
        value = scale.base > 0 ? pow(scale.base, value) : value;
        double at = place(scale, value);
        char number[32];
        snprintf(number, sizeof number, "%g", value + 0.0);
        fprintf(out, "<path d=\"M%.1f %.1f%c%.1f\" stroke=\"%s\"/>", upright ? start : at,
                upright ? at : start, upright ? 'H' : 'V', end, value == 0 ? "#8a94a1" : "#e4e8ed");
        if (upright)
            draw_text(out, start - 7, at + 4, "text-anchor=\"end\"", number);
        else
            draw_text(out, at, end + 18, "text-anchor=\"middle\"", number);
    }
}

static axis draw_x_axis(FILE *out, const chart *plot, int bottom)
{
    axis across = fit_axis(plot, false, LEFT, RIGHT);
    draw_ticks(out, across, false, TOP, bottom);
    draw_text(out, (LEFT + RIGHT) / 2.0, bottom + 38, "text-anchor=\"middle\"", plot->x_label);
    return across;
}

/* Shapes differ as well as colours, for print. */
static void draw_marker(FILE *out, size_t series, double x, double y, const char *label)
{
    static const char *const shapes[] = {"m-3.6 0a3.6 3.6 0 1 0 7.2 0a3.6 3.6 0 1 0-7.2 0",
                                         "m-3.2-3.2h6.4v6.4h-6.4z", "m0-4.6l4.4 7.6h-8.8z",
                                         "m0-4.5l4.5 4.5l-4.5 4.5l-4.5-4.5z"};
    fprintf(out, "<path d=\"M%.1f %.1f%s\" fill=\"%s\">", x, y,
            shapes[series % (sizeof shapes / sizeof *shapes)], colour_of(series));
    if (label)
        html_element(out, "title", label);
    fputs("</path>\n", out);
}

static int by_x(const void *left, const void *right)
{
    double a = ((const chart_point *)left)->x, b = ((const chart_point *)right)->x;
    return isnan(a) || isnan(b) ? !isnan(b) - !isnan(a) : (a > b) - (a < b);
}

static void draw_series(FILE *out, const chart *plot, size_t s, axis across, axis up)
{
    const chart_series *series = &plot->series[s];
    const chart_point *end = series->points + series->count;
    qsort(series->points, series->count, sizeof *series->points, by_x);
    /* The series of a sweep share their x, so they are set a little apart. */
    const double aside =
        fmin(2.5, 20 / (double)plot->count) * ((double)s - (double)(plot->count - 1) / 2);
    if (plot->log_x) {
        across.from += aside;
        across.to += aside;
    }
    for (const chart_point *point = series->points; point < end; point++)
        if (is_drawn(point) && point->reach > 0)
            fprintf(out, "<path d=\"M%.1f %.1fV%.1f\" stroke=\"%s\"/>\n", place(across, point->x),
                    place(up, point->y - point->reach), place(up, point->y + point->reach),
                    colour_of(s));
    fprintf(out, "<polyline fill=\"none\" stroke=\"%s\" stroke-linejoin=\"round\" %s points=\"",
            colour_of(plot->thin ? 0 : s),
            plot->thin ? "stroke-width=\"1.3\" opacity=\".45\"" : "stroke-width=\"2\"");
    for (const chart_point *point = series->points; point < end; point++)
        if (is_drawn(point))
            fprintf(out, "%.1f,%.1f ", place(across, point->x), place(up, point->y));
    fputs("\">", out);
    html_element(out, "title", series->name);
    fputs("</polyline>\n", out);
    for (const chart_point *point = series->points; point < end && !plot->thin; point++)
        if (is_drawn(point))
            draw_marker(out, s, place(across, point->x), place(up, point->y), point->label);
}

/* Returns its height, and only measures if `out` is NULL. */
static int draw_legend(FILE *out, const chart *plot, int top)
{
    int x = LEFT, y = top + LEGEND_LINE / 2;
    for (size_t s = 0; s < plot->count; s++) {
        if (!chart_has_points(&(chart){.series = &plot->series[s], .count = 1}))
            continue;
        int width = LEGEND_KEY + LETTER_WIDTH * (int)strlen(plot->series[s].name);
        if (x > LEFT && x + width > WIDTH) {
            x = LEFT;
            y += LEGEND_LINE;
        }
        if (out) {
            fprintf(out, "<path d=\"M%d %dh24\" stroke=\"%s\" stroke-width=\"2\"/>", x, y,
                    colour_of(s));
            draw_marker(out, s, x + 12, y, NULL);
            draw_text(out, x + LEGEND_KEY, y + 4, "fill=\"#1c2430\"", plot->series[s].name);
        }
        x += width + 16;
    }
    return y + LEGEND_LINE - top;
}

void chart_lines(FILE *out, const chart *plot)
{
    const int bottom = TOP + PLOT_HEIGHT, legend_top = bottom + AXIS_HEIGHT;
    begin(out, plot, legend_top + (plot->thin ? 0 : draw_legend(NULL, plot, legend_top)));
    axis up = fit_axis(plot, true, bottom, TOP);
    draw_ticks(out, up, true, LEFT, RIGHT);
    draw_text(out, -(TOP + bottom) / 2.0, 15, "text-anchor=\"middle\" transform=\"rotate(-90)\"",
              plot->y_label);
    axis across = draw_x_axis(out, plot, bottom);
    for (size_t s = plot->count; s-- > 0;)
        draw_series(out, plot, s, across, up);
    if (!plot->thin)
        draw_legend(out, plot, legend_top);
    fputs("</svg>\n", out);
}

static void draw_strip(FILE *out, const chart_series *series, size_t s, axis across)
{
    const double golden = 0.618034, top = TOP + (double)s * STRIP_HEIGHT, middle = top + 34;
    double sum = 0, count = 0;
    draw_text(out, LEFT + 6, top + 16,
              "fill=\"#1c2430\" stroke=\"#f3f6f9\" stroke-width=\"4\" paint-order=\"stroke\"",
              series->name);
    fputs("<g opacity=\".7\">", out);
    for (size_t i = 0; i < series->count; i++) {
        const chart_point *point = &series->points[i];
        if (!is_drawn(point))
            continue;
        double scatter = 16 * (fmod(0.5 + golden * count, 1) - 0.5);
        draw_marker(out, 0, place(across, point->x), middle + scatter, point->label);
        sum += point->x;
        count++;
    }
    fputs("</g>\n", out);
    if (count > 0)
        fprintf(out, "<path d=\"M%.1f %.1fv26\" stroke=\"%s\" stroke-width=\"2.5\"/>\n",
                place(across, sum / count), middle - 13, colour_of(1));
}

void chart_strips(FILE *out, const chart *plot)
{
    int bottom = TOP + (int)plot->count * STRIP_HEIGHT + 4;
    begin(out, plot, bottom + AXIS_HEIGHT);
    for (int top = TOP; top + STRIP_HEIGHT < bottom; top += STRIP_HEIGHT)
        fprintf(out, "<path d=\"M%d %dH%dv%dH%dz\" fill=\"#f3f6f9\"/>", LEFT, top + 2, RIGHT,
                STRIP_HEIGHT - 4, LEFT);
    axis across = draw_x_axis(out, plot, bottom);
    for (size_t s = 0; s < plot->count; s++)
        draw_strip(out, &plot->series[s], s, across);
    fputs("</svg>\n", out);
}
