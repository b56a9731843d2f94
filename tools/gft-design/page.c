#include "tools/gft-design/page.h"

#include "tools/gft-design/card.h"
#include "tools/gft-design/summary.h"
#include "tools/lib/cli/output.h"
#include "tools/lib/report/chart.h"
#include "tools/lib/report/html.h"

#include <math.h>
#include <string.h>

enum {
    FAMILIES = 4,
    MOST_POINTS = 8, /* of a family */
    OPEN_CARDS = 16  /* a table with more is folded */
};

static chart_point point_of(const cJSON *entry, const char *key)
{
    return (chart_point){report_number(entry, key), report_number(entry, "gain"), NULL};
}

static void draw_sweep(FILE *out, const cJSON *report, const char *key, const char *label)
{
    static const char *const families[FAMILIES] = {"dense", "secondary", "separable", "givens"};
    chart_point points[FAMILIES][MOST_POINTS];
    chart_point own = point_of(report, key), fixed = {0, 0, NULL};
    chart_point from = point_of(cJSON_GetObjectItem(report, "from"), key);
    chart_series series[FAMILIES + 3] = {
        {"this design", &own, 1},
        [FAMILIES + 1] = {"DCT and other fixed transforms", &fixed, 1},
        {"--from", &from, 1}};
    for (int f = 0; f < FAMILIES; f++) {
        chart_series *line = &series[1 + f];
        const cJSON *entry;
        *line = (chart_series){families[f], points[f], 0};
        cJSON_ArrayForEach(entry, cJSON_GetObjectItem(report, "sweep"))
        {
            if (strcmp(report_text(entry, "family"), families[f]) == 0 && line->count < MOST_POINTS)
                points[f][line->count++] = point_of(entry, key);
        }
    }
    char title[64];
    snprintf(title, sizeof title, "Gain against %s", key);
    chart_lines(out, &(chart){title, label, "Change in cost, %", series, FAMILIES + 3, false});
}

static bool write_card(FILE *out, const design_card *card, const cJSON *kernel)
{
    gft_image image = {0};
    fputs("<figure>", out);
    const bool ok =
        design_card_draw(card, &image) && html_image(out, &image, "A graph and its first outputs");
    gft_image_free(&image);
    fprintf(out,
            "<figcaption><b>Set %zu, kernel %zu</b> wins %.1f%% of %.0f blocks, and changes the "
            "whole cost by %+.3f%%.",
            card->set, card->kernel, report_number(kernel, "wins"), report_number(kernel, "blocks"),
            report_number(kernel, "gain"));
    if (card->laplacian)
        fprintf(out, " %.0f edges at rho %g.", report_number(kernel, "edges"),
                report_number(kernel, "rho"));
    fputs("</figcaption></figure>\n", out);
    return ok;
}

static bool write_table(FILE *out, const gft_kernels *kernels, const cJSON *entry, size_t index)
{
    const cJSON *list = cJSON_GetObjectItem(entry, "kernels"), *kernel;
    char name[128];
    snprintf(name, sizeof name, "%s.laplacian", report_text(entry, "name"));
    design_card card = {.kernels = kernels,
                        .table = index,
                        .width = (int)report_number(entry, "width"),
                        .height = (int)report_number(entry, "height"),
                        .outputs = (int)report_number(entry, "outputs"),
                        .laplacian = gft_kernels_get(kernels, name, NULL, NULL, NULL)};
    const size_t nodes = (size_t)card.width * (size_t)card.height;
    html_element(out, "h2", report_text(entry, "name"));
    fprintf(out, "<details%s><summary>%d kernels</summary><div class=\"charts cards\">\n",
            cJSON_GetArraySize(list) > OPEN_CARDS ? "" : " open", cJSON_GetArraySize(list));
    cJSON_ArrayForEach(kernel, list)
    {
        card.set = (size_t)report_number(kernel, "set");
        card.kernel = (size_t)report_number(kernel, "kernel");
        if (!write_card(out, &card, kernel))
            return false;
        if (card.laplacian)
            card.laplacian += nodes * nodes;
    }
    fputs("</div></details>\n", out);
    return true;
}

bool design_page_write(const gft_kernels *kernels, const cJSON *report, const char *path)
{
    FILE *out = output_open(path);
    if (!out)
        return false;
    char title[128];
    const cJSON *entry;
    snprintf(title, sizeof title, "Kernels for %s", report_text(report, "target"));
    html_begin(out, title);
    fputs("<p style=\"white-space:pre-line\">", out);
    design_summary_lines(report, out);
    fputs("</p>\n", out);
    cJSON_ArrayForEach(entry, cJSON_GetObjectItem(report, "warnings"))
        html_element(out, "p", cJSON_GetStringValue(entry));
    bool ok = listing_html(design_summary_tables(report), out);
    if (ok && cJSON_HasObjectItem(report, "sweep")) {
        fputs("<h2>Families and sizes</h2>\n<p>Lower is better. The sweep trains with less effort "
              "than the design does.</p>\n<div class=\"charts\">\n",
              out);
        draw_sweep(out, report, "multiplies", "Multiplies a sample, besides a primary transform");
        draw_sweep(out, report, "bytes", "Bytes of tables");
        fputs("</div>\n", out);
        ok = listing_html(design_summary_sweep(report), out);
    }
    fputs("<p>Each card shows the strongest edges of a trained kernel's graph, and what its first "
          "outputs stand for. Blue is positive and orange negative.</p>\n",
          out);
    size_t index = 0;
    cJSON_ArrayForEach(entry, cJSON_GetObjectItem(report, "tables")) ok =
        ok && write_table(out, kernels, entry, index++);
    html_end(out);
    return output_close(out) && ok;
}
