/* The HTML page of a design. */
#include "tools/gft-design/loop.h"
#include "tools/lib/cli/output.h"
#include "tools/lib/report/chart.h"
#include "tools/lib/report/html.h"

#include <math.h>

enum {
    FAMILIES = GFT_GIVENS + 1,
    OPEN_CARDS = 16 /* a table with more is folded */
};

static chart_point point_of(const gft_point *point, bool by_bytes)
{
    return (chart_point){by_bytes ? point->expense.bytes : point->expense.multiplies, point->gain,
                         .label = NULL};
}

static void draw_sweep(FILE *out, const gft_design_report *report, bool by_bytes)
{
    chart_point points[FAMILIES][GFT_SWEEP_SIZES];
    chart_point own = point_of(&report->design, by_bytes), fixed = {0};
    chart_point from = report->has_from ? point_of(&report->from, by_bytes)
                                        : (chart_point){NAN, NAN, .label = NULL};
    chart_series series[FAMILIES + 3] = {
        {"this design", &own, 1},
        [FAMILIES + 1] = {"DCT and other fixed transforms", &fixed, 1},
        {"--from", &from, 1}};
    for (int f = 0; f < FAMILIES; f++)
        series[1 + f] = (chart_series){gft_family_name((gft_family)f), points[f], 0};
    for (int i = 0; i < report->sweep_count; i++) {
        const gft_point *point = &report->sweep[i];
        points[point->family][series[1 + point->family].count++] = point_of(point, by_bytes);
    }
    const char *title = by_bytes ? "Gain against bytes" : "Gain against multiplies";
    const char *label =
        by_bytes ? "Bytes of tables" : "Multiplies a sample, besides a primary transform";
    chart_lines(out, &(chart){title, label, "Change in cost, %", series, .count = FAMILIES + 3});
}

static bool write_card(FILE *out, const gft_kernels *kernels, int number)
{
    const gft_place place = gft_target_place(kernels->target, number);
    const gft_kernel_report *kernel = &kernels->report->kernels[number];
    gft_image image = {0};
    fputs("<figure>", out);
    const bool ok = design_card_draw(kernels, number, &image) &&
                    html_image(out, &image, "A graph and its first outputs");
    gft_image_free(&image);
    fprintf(out,
            "<figcaption><b>Set %d, kernel %d</b> wins %.1f%% of %.0f blocks, and changes the "
            "whole cost by %+.3f%%.",
            place.set, place.kernel, kernel->wins, kernel->blocks, kernel->gain);
    if (kernel->has_graph)
        fprintf(out, " %zu edges at rho %g.", kernel->edges, kernel->rho);
    fputs("</figcaption></figure>\n", out);
    return ok;
}

static bool write_table(FILE *out, const gft_kernels *kernels, const gft_kernel_table *table)
{
    const int count = table->sets * table->kernels;
    html_element(out, "h2", table->name);
    fprintf(out, "<details%s><summary>%d kernels</summary><div class=\"charts cards\">\n",
            count > OPEN_CARDS ? "" : " open", count);
    for (int k = 0; k < count; k++)
        if (!write_card(out, kernels, table->first + k))
            return false;
    fputs("</div></details>\n", out);
    return true;
}

bool design_page_write(const gft_kernels *kernels, const loop_result *loop, const char *path)
{
    const gft_design_target *target = kernels->target;
    const gft_design_report *report = kernels->report;
    FILE *out = output_open(path);
    if (!out)
        return false;
    char title[128];
    snprintf(title, sizeof title, "Kernels for %s", target->name);
    html_begin(out, title);
    fputs("<p style=\"white-space:pre-line\">", out);
    if (loop)
        loop_report_lines(loop, out);
    design_summary_lines(report, out);
    fputs("</p>\n", out);
    for (int i = 0; i < report->warning_count; i++)
        html_element(out, "p", report->warnings[i]);
    bool ok = listing_html(design_summary_tables(kernels), out);
    if (ok && report->has_sweep) {
        fputs("<h2>Families and sizes</h2>\n<p>Lower is better. The sweep trains with less effort "
              "than the design does.</p>\n<div class=\"charts\">\n",
              out);
        draw_sweep(out, report, false);
        draw_sweep(out, report, true);
        fputs("</div>\n", out);
        ok = listing_html(design_summary_sweep(report), out);
    }
    fputs("<p>Each card shows the strongest edges of a trained kernel's graph, and what its first "
          "outputs stand for. Blue is positive and orange negative.</p>\n",
          out);
    for (int t = 0; ok && t < target->table_count; t++)
        ok = write_table(out, kernels, &target->tables[t]);
    html_end(out);
    return output_close(out) && ok;
}
