#include "tools/gft-inspect/model_report.h"
#include "tools/gft-inspect/stack_report.h"

#include <inttypes.h>
#include <math.h>

enum {
    MARGIN = 36,
    LABELS = 44, /* room for the numbers of the planes */
    HEADING = 96,
    CAPTION = 44,
    MATRIX = 512,
    WIDE = 1024,
    ARCS = 260,
    CURVES = MATRIX - ARCS - 24,
    VECTORS = 4,
    EDGES_A_NODE = 2, /* more than this, and the arcs are unreadable */
    ARC_SPOTS = 33,
    INK = 0x1c2430,
    FAINT_INK = 0x5b6675,
    BACKDROP = 0xf5f7fa
};

static const char *const vector_names[VECTORS] = {"vector 0", "vector 1", "vector 2", "vector 3"};
static const uint32_t vector_colours[VECTORS] = {INK, 0x1b9e77, 0x8e44ad, 0xc9a400};

typedef struct figure {
    gft_image *sheet;
    lettering *font;
    const plane_set *set;
    int class_index;
} figure;

/* The middle of a plane's share of a length. */
static double along(const figure *f, int plane, int length)
{
    return (plane + 0.5) * length / f->set->planes;
}

static paint link_paint(double link, double strongest)
{
    return (paint){link > 0 ? FIGURE_POSITIVE : FIGURE_NEGATIVE,
                   fmin(sqrt(fabs(link) / strongest), 1)};
}

static void number_planes(const figure *f, box area, bool down)
{
    static const int steps[] = {1, 2, 5, 10, 20, 50};
    const int *step = steps;
    while (f->set->planes > *step * (area.width / 64) && *step < 50)
        step++;
    for (int plane = 0; plane < f->set->planes; plane++) {
        const uint64_t number = f->set->first + (uint64_t)plane;
        const int digits = snprintf(NULL, 0, "%" PRIu64, number);
        pen at = {f->font, area.x + (int)along(f, plane, area.width) - 5 * digits,
                  area.y + area.height + 20, 15, FAINT_INK};
        if (down)
            at = (pen){f->font, area.x - 10 * digits - 6,
                       area.y + (int)along(f, plane, area.height) + 5, 15, FAINT_INK};
        if (number % (uint64_t)*step == 0)
            lettering_print(f->sheet, &at, "%" PRIu64, number);
    }
}

static void draw_matrix(const figure *f, box area, double strongest)
{
    const int n = f->set->planes;
    canvas_fill(f->sheet, area, (paint){BACKDROP, 1});
    for (int y = 0; y < area.height; y++)
        for (int x = 0; x < area.width; x++)
            canvas_blend(f->sheet, area.x + x, area.y + y,
                         link_paint(plane_link(f->set, f->class_index, y * n / area.height,
                                               x * n / area.width),
                                    strongest));
    number_planes(f, area, false);
    number_planes(f, area, true);
}

/* Positive edges go above the line of planes, and negative ones below. */
static void draw_arcs(const figure *f, box area, const plane_edge *edges, int count)
{
    const double level = area.y + 0.6 * area.height;
    canvas_fill(f->sheet, area, (paint){BACKDROP, 1});
    for (int e = count - 1; e >= 0; e--) {
        const double from = along(f, edges[e].from, area.width),
                     to = along(f, edges[e].to, area.width);
        const double rise =
            (edges[e].link > 0 ? -0.58 : 0.38) * area.height * sqrt((to - from) / area.width);
        const double strength = fabs(edges[e].link / edges[0].link);
        spot path[ARC_SPOTS];
        for (int i = 0; i < ARC_SPOTS; i++) {
            const double angle = M_PI * i / (ARC_SPOTS - 1);
            path[i] = (spot){area.x + from + (to - from) * (1 - cos(angle)) / 2,
                             level + rise * sin(angle)};
        }
        canvas_stroke(f->sheet, path, ARC_SPOTS,
                      0.6 + fmin(0.4 * area.width / f->set->planes, 6) * strength,
                      link_paint(edges[e].link, fabs(edges[0].link)));
    }
    for (int plane = 0; plane < f->set->planes; plane++)
        canvas_stroke(f->sheet, &(spot){area.x + along(f, plane, area.width), level}, 1,
                      fmin(0.6 * area.width / f->set->planes, 12), (paint){INK, 1});
}

static void draw_vectors(const figure *f, box area)
{
    const int n = f->set->planes, count = n < VECTORS ? n : VECTORS;
    const double *basis = f->set->bases + f->class_index * n * n;
    double largest = 1e-9;
    for (int i = 0; i < count * n; i++)
        largest = fmax(largest, fabs(basis[i]));
    canvas_fill(f->sheet, area, (paint){BACKDROP, 1});
    canvas_fill(f->sheet, (box){area.x, area.y + area.height / 2, area.width, 1},
                (paint){FAINT_INK, 0.5});
    for (int k = count - 1; k >= 0; k--) {
        spot path[GFT_RUN_PLANES];
        for (int plane = 0; plane < n; plane++)
            path[plane] = (spot){
                area.x + along(f, plane, area.width),
                area.y +
                    area.height * (0.5 - 0.47 * fmin(fmax(basis[k * n + plane] / largest, -1), 1))};
        for (int plane = 0; plane + 1 < n; plane++)
            canvas_stroke(f->sheet, path + plane, 2, 2.2, (paint){vector_colours[k], 1});
    }
    number_planes(f, area, false);
}

static void draw_class(const figure *f, int top)
{
    pen at = {f->font, MARGIN, top + 26, 22, INK};
    lettering_print(f->sheet, &at, "class %d", f->class_index);
    at = (pen){f->font, at.x + 16, at.baseline, 20, FAINT_INK};
    lettering_print(f->sheet, &at, "%.1f%% of the samples", 100 * f->set->shares[f->class_index]);
    top += CAPTION;
    if (!f->set->laplacians) {
        draw_vectors(f, (box){MARGIN, top, WIDE, CURVES});
        return;
    }
    plane_edge edges[EDGES_A_NODE * GFT_RUN_PLANES];
    const int most = f->set->planes > 16 ? EDGES_A_NODE * f->set->planes : EDGES_A_NODE * 16;
    const int count = plane_strongest_edges(f->set, f->class_index, edges, most);
    const int right = MARGIN + LABELS + MATRIX + MARGIN;
    draw_matrix(f, (box){MARGIN + LABELS, top, MATRIX, MATRIX}, count ? fabs(edges[0].link) : 1);
    draw_arcs(f, (box){right, top, WIDE, ARCS}, edges, count);
    draw_vectors(f, (box){right, top + MATRIX - CURVES, WIDE, CURVES});
}

static void draw_heading(gft_image *sheet, lettering *font, const plane_set *set)
{
    pen at = {font, MARGIN, MARGIN + 16, 30, INK};
    lettering_print(sheet, &at, "%s", set->name);
    at = (pen){font, at.x + 20, at.baseline, 20, FAINT_INK};
    lettering_print(sheet, &at, "%s",
                    set->laplacians
                        ? "the graph as a matrix, its strongest edges, and its first vectors"
                        : "the first vectors across the planes");
    at = (pen){font, MARGIN, at.baseline + 34, 18, FAINT_INK};
    if (set->laplacians) {
        sheet_draw_key(sheet, &at, FIGURE_POSITIVE, "positive weight");
        sheet_draw_key(sheet, &at, FIGURE_NEGATIVE, "negative weight");
    }
    for (int k = 0; k < VECTORS && k < set->planes; k++)
        sheet_draw_key(sheet, &at, vector_colours[k], vector_names[k]);
}

bool plane_sheet_draw(gft_image *sheet, lettering *font, const plane_set *set, int top)
{
    const int count = set->classes < top ? set->classes : top;
    const int row = CAPTION + (set->laplacians ? MATRIX : CURVES) + MARGIN;
    if (!canvas_create(sheet, 2 * MARGIN + WIDE + (set->laplacians ? LABELS + MATRIX + MARGIN : 0),
                       HEADING + count * row))
        return false;
    draw_heading(sheet, font, set);
    for (int c = 0; c < set->classes; c++) {
        int rank = 0;
        for (int other = 0; other < set->classes; other++)
            rank += other < c ? set->shares[other] >= set->shares[c]
                              : set->shares[other] > set->shares[c];
        if (rank < count)
            draw_class(&(figure){sheet, font, set, c}, HEADING + rank * row);
    }
    return true;
}
