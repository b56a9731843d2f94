#include "codec/gftbase.h"
#include "tools/gft-inspect/model_report.h"
#include "tools/lib/cli/output.h"
#include "tools/lib/report/chart.h"
#include "tools/lib/report/html.h"

#include <math.h>
#include <stdlib.h>

static const char GUIDE[] =
    "<p>Gains are coding gains on each class's training covariance. A set shows means weighted by "
    "use, and the gap, error and loss of its worst class. The last two are the orthogonality error "
    "and the loss of coding gain of the integer matrices that a C header would hold.</p>\n"
    "<p>Each picture shows a class's strongest edges on the pixel grid, blue for positive weights "
    "and orange for negative ones; its first basis vectors, row by row; and below them its "
    "eigenvalues on a logarithmic scale. A secondary class has its graph on the 8x8 picture that "
    "the "
    "lowest frequencies of the block form.</p>\n";

static bool write_charts(const set_facts *facts, FILE *out)
{
    const gft_set *set = facts->set;
    chart_point *points = gft_alloc((size_t)set->classes * (size_t)set->pixels, sizeof *points);
    if (!points)
        return cli_out_of_memory(NULL);
    char names[GFT_MAX_CLASSES][24];
    chart_series spectra[GFT_MAX_CLASSES];
    chart_point over_dct[GFT_MAX_CLASSES], under_klt[GFT_MAX_CLASSES];
    for (int c = 0; c < set->classes; c++) {
        const gft_class_notes *notes = facts->classes[c].notes;
        snprintf(names[c], sizeof names[c], "class %d", c);
        spectra[c] = (chart_series){names[c], points + c * set->pixels, (size_t)set->pixels};
        for (int k = 0; k < set->pixels; k++)
            spectra[c].points[k] =
                (chart_point){k, log10(facts->classes[c].spectrum[k]), .label = NULL};
        over_dct[c] = (chart_point){notes->gain - notes->dct_gain, 0, .label = names[c]};
        under_klt[c] = (chart_point){notes->gain - notes->klt_gain, 0, .label = names[c]};
    }
    const chart_series gains[] = {{"against the DCT", over_dct, (size_t)set->classes},
                                  {"against the KLT", under_klt, (size_t)set->classes}};
    fputs("<div class=\"charts\">\n", out);
    chart_lines(out, &(chart){"Spectra", "basis vector", "log10 eigenvalue", spectra,
                              (size_t)set->classes, .thin = true});
    chart_strips(
        out, &(chart){"Coding gain of each class, and their mean", "dB", "", gains, .count = 2});
    fputs("</div>\n", out);
    free(points);
    return true;
}

static bool write_figure(const gft_set *set, const class_facts *facts, FILE *out)
{
    const gft_class_notes *notes = facts->notes;
    gft_image picture;
    fprintf(out,
            "<figure><figcaption><b>class %d</b> &ensp;%.1f%% of blocks, density %.0f%%, gain %.2f "
            "dB (DCT %.2f, KLT %.2f)</figcaption>",
            facts->index, 100 * notes->share, 100 * facts->density, notes->gain, notes->dct_gain,
            notes->klt_gain);
    bool ok = canvas_create(&picture, FIGURE_WIDTH, FIGURE_HEIGHT) &&
              class_figure_draw(&picture, 0, 0, set, facts) &&
              html_image(out, &picture, "graph, basis and spectrum");
    fputs("</figure>\n", out);
    gft_image_free(&picture);
    return ok;
}

static bool write_set(const model_facts *model, const set_facts *facts, class_choice choice,
                      FILE *out)
{
    html_element(out, "h2", facts->name);
    bool ok = write_charts(facts, out);
    const char *state = model->set_count == 1 ? " open" : "";
    fprintf(out, "<details%s><summary>Table of classes</summary>\n", state);
    ok = ok && listing_html(tabulate_classes(facts, model->bits), out);
    fprintf(out,
            "</details>\n<details%s><summary>Graphs and bases, by %s</summary>\n"
            "<div class=\"charts cards\">\n",
            facts == model->sets ? " open" : "", choice.by_gain ? "gain over the DCT" : "use");
    const class_facts *order[GFT_MAX_CLASSES];
    int count = choose_classes(facts, choice, order);
    for (int i = 0; ok && i < count; i++)
        ok = write_figure(facts->set, order[i], out);
    fputs("</div></details>\n", out);
    return ok;
}

bool model_write_html(const model_facts *facts, class_choice choice, const char *path)
{
    FILE *out = output_open(path);
    if (!out)
        return false;
    html_begin(out, facts->name);
    bool ok = listing_html(tabulate_model(facts), out) && listing_html(tabulate_sets(facts), out);
    fputs(GUIDE, out);
    for (int s = 0; ok && s < facts->set_count; s++)
        ok = write_set(facts, &facts->sets[s], choice, out);
    html_end(out);
    return ok && output_close(out);
}
