/* Charts as SVG that stands alone or inside a page. */
#ifndef GFT_TOOLS_REPORT_CHART_H
#define GFT_TOOLS_REPORT_CHART_H

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

typedef struct chart_point {
    double x, y;       /* a point that is not finite is left out */
    const char *label; /* shown under the pointer, or NULL */
    double reach;      /* of an interval above and below it, if over zero */
} chart_point;

typedef struct chart_series {
    const char *name;
    chart_point *points;
    size_t count;
} chart_series;

typedef struct chart {
    const char *title, *x_label, *y_label;
    const chart_series *series;
    size_t count;
    bool thin;  /* no markers and no legend, for a family of many lines */
    bool log_x; /* every x must be over zero */
} chart;

/* Whether any point is finite. */
bool chart_has_points(const chart *plot);

/* A line through the points of each series, which it sorts by x. A linear x axis includes zero. */
void chart_lines(FILE *out, const chart *plot);

/* A row for each series, with a dot at each x and a bar at their mean. Every y must be zero. */
void chart_strips(FILE *out, const chart *plot);

#endif
