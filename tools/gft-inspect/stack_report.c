#include "tools/gft-inspect/stack_report.h"

#include "tools/lib/cli/output.h"
#include "tools/lib/image/image.h"
#include "tools/lib/report/html.h"
#include "tools/lib/table/npy.h"

#include <limits.h>

enum {
    LISTED_EDGES = 8
};

typedef struct graph_figures {
    int edges, negative;
    double adjacent; /* the share of the links' strength that is between neighbouring planes */
    double gain;     /* in dB */
} graph_figures;

static graph_figures figures_of(const plane_set *set, int class_index)
{
    const int n = set->planes;
    graph_figures f = {0};
    double strength = 0, sum = 0, logarithms = 0;
    for (int i = 0; i < n; i++) {
        sum += set->variances[class_index * n + i];
        logarithms += log10(set->variances[class_index * n + i]);
        for (int j = 0; j < i; j++) {
            const double link = plane_link(set, class_index, i, j);
            f.edges += link != 0;
            f.negative += link < 0;
            f.adjacent += j + 1 == i ? fabs(link) : 0;
            strength += fabs(link);
        }
    }
    f.adjacent /= strength;
    f.gain = 10 * (log10(sum / n) - logarithms / n);
    return f;
}

static listing tabulate_classes(const plane_set *set)
{
    listing rows = {0};
    listing_headings(&rows, set->laplacians
                                ? "class|use|edges|negative\nedges|between\nneighbours|gain\ndB"
                                : "class|use");
    for (int c = 0; c < set->classes; c++) {
        listing_number(&rows, c, "%d", c);
        listing_number(&rows, set->shares[c], "%.1f%%", 100 * set->shares[c]);
        if (!set->laplacians)
            continue;
        const graph_figures f = figures_of(set, c);
        const double negative = f.edges ? (double)f.negative / f.edges : NAN;
        listing_number(&rows, f.edges, "%d", f.edges);
        listing_number(&rows, negative, "%.0f%%", 100 * negative);
        listing_number(&rows, f.adjacent, "%.0f%%", 100 * f.adjacent);
        listing_number(&rows, f.gain, "%.2f", f.gain);
    }
    return rows;
}

static listing tabulate_edges(const plane_set *set)
{
    listing rows = {0};
    listing_headings(&rows, "class|plane|and plane|partial\ncorrelation");
    for (int c = 0; c < set->classes; c++) {
        plane_edge edges[LISTED_EDGES];
        for (int e = 0, count = plane_strongest_edges(set, c, edges, LISTED_EDGES); e < count;
             e++) {
            const double from = (double)set->first + edges[e].from,
                         to = (double)set->first + edges[e].to;
            listing_number(&rows, c, "%d", c);
            listing_number(&rows, from, "%.0f", from);
            listing_number(&rows, to, "%.0f", to);
            listing_number(&rows, edges[e].link, "%+.3f", edges[e].link);
        }
    }
    return rows;
}

static bool write_text(const stack_report *report, FILE *out)
{
    bool ok = report->write_tables(report->subject, listing_print, out);
    for (size_t s = 0; ok && s < report->set_count; s++) {
        const plane_set *set = &report->sets[s];
        fprintf(out, "\nClasses of %s\n", set->name);
        ok = listing_print(tabulate_classes(set), out);
        if (ok && set->laplacians) {
            fprintf(out, "\nThe strongest edges of %s\n", set->name);
            ok = listing_print(tabulate_edges(set), out);
        }
    }
    return ok;
}

static void add_class(cJSON *item, const plane_set *set, int class_index)
{
    json_count(item, "class", (uint64_t)class_index);
    json_number(item, "use", set->shares[class_index]);
    if (!set->laplacians)
        return;
    const graph_figures f = figures_of(set, class_index);
    json_count(item, "edges", (uint64_t)f.edges);
    json_number(item, "negative_edges", f.edges ? (double)f.negative / f.edges : NAN);
    json_number(item, "between_neighbours", f.adjacent);
    json_number(item, "coding_gain", f.gain);
    plane_edge edges[LISTED_EDGES];
    cJSON *list = json_array(item, "strongest_edges");
    for (int e = 0, count = plane_strongest_edges(set, class_index, edges, LISTED_EDGES); e < count;
         e++) {
        cJSON *edge = json_object(list, NULL);
        json_count(edge, "from", set->first + (uint64_t)edges[e].from);
        json_count(edge, "to", set->first + (uint64_t)edges[e].to);
        json_number(edge, "partial_correlation", edges[e].link);
    }
}

static bool write_json(const stack_report *report, FILE *out)
{
    cJSON *root = json_new();
    report->add_json(report->subject, root);
    cJSON *sets = json_array(root, "sets");
    for (size_t s = 0; s < report->set_count; s++) {
        const plane_set *set = &report->sets[s];
        cJSON *item = json_object(sets, NULL);
        json_text(item, "name", set->name);
        json_count(item, "first_plane", set->first);
        json_count(item, "nodes", (uint64_t)set->planes);
        cJSON *classes = json_array(item, "classes");
        for (int c = 0; c < set->classes; c++)
            add_class(json_object(classes, NULL), set, c);
    }
    return json_print(root, out);
}

/* The shape is classes x planes, or classes x planes x planes. */
static bool write_array(const char *folder, const plane_set *set, const char *what,
                        const double *values, size_t dimensions)
{
    char path[PATH_MAX + 64];
    snprintf(path, sizeof path, "%s/%s_%s.npy", folder, set->name, what);
    const size_t shape[] = {(size_t)set->classes, (size_t)set->planes, (size_t)set->planes};
    FILE *file = output_open(path);
    if (file)
        npy_write(file, NPY_FLOAT64, values, shape, dimensions);
    return output_close(file);
}

static bool write_arrays(const char *folder, const plane_set *set)
{
    return write_array(folder, set, "basis", set->bases, 3) &&
           (!set->laplacians || (write_array(folder, set, "laplacian", set->laplacians, 3) &&
                                 write_array(folder, set, "variances", set->variances, 2)));
}

/* `page` is NULL without --html. */
static bool draw_set(const stack_request *request, const plane_set *set, lettering *font,
                     FILE *page)
{
    gft_image sheet = {0};
    char path[PATH_MAX + 64];
    bool ok = plane_sheet_draw(&sheet, font, set, request->top);
    if (ok && request->png) {
        snprintf(path, sizeof path, "%s/%s.png", request->png, set->name);
        ok = image_save(path, IMAGE_PNG, &sheet);
    }
    if (ok && page) {
        html_element(page, "h2", set->name);
        ok = listing_html(tabulate_classes(set), page) &&
             html_image(page, &sheet, "the classes across the planes") &&
             (!set->laplacians || listing_html(tabulate_edges(set), page));
    }
    gft_image_free(&sheet);
    return ok;
}

static bool draw_sets(const stack_report *report)
{
    const stack_request *request = report->request;
    FILE *page = request->html ? output_open(request->html) : NULL;
    if (request->html && !page)
        return false;
    if (page)
        html_begin(page, request->name);
    lettering *font = lettering_open();
    bool ok = !page || report->write_tables(report->subject, listing_html, page);
    for (size_t s = 0; ok && s < report->set_count; s++)
        ok = draw_set(request, &report->sets[s], font, page);
    lettering_close(font);
    if (page)
        html_end(page);
    return ok && (!page || output_close(page));
}

bool stack_report_write(const stack_report *report)
{
    const stack_request *request = report->request;
    bool ok = (!request->html && !request->png) || draw_sets(report);
    for (size_t s = 0; ok && request->npy && s < report->set_count; s++)
        ok = write_arrays(request->npy, &report->sets[s]);
    return ok && (request->json ? write_json : write_text)(report, output_results());
}
