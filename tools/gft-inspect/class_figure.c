#include "codec/gftbase.h"
#include "tools/gft-inspect/model_report.h"
#include "tools/lib/cli/message.h"

#include <math.h>
#include <stdlib.h>

enum {
    EDGES_A_NODE = 6, /* more than this, and a drawing is unreadable */
    ARC_SPOTS = 9,
    BACKDROP = 0xf5f7fa
};

/* Of the strongest edge. */
static const double FAINTEST_EDGE = 0.05;

typedef struct edge {
    int from, to;
    double weight;
} edge;

typedef struct pixel_grid {
    spot first;
    double pitch;
    int width;
} pixel_grid;

static int strongest_first(const void *left, const void *right)
{
    const edge *a = left, *b = right;
    if (fabs(a->weight) != fabs(b->weight))
        return fabs(a->weight) < fabs(b->weight) ? 1 : -1;
    return a->from != b->from ? a->from - b->from : a->to - b->to;
}

/* Weights come out relative to the strongest. */
static int list_edges(const double *laplacian, int n, edge *edges)
{
    double strongest = 0;
    for (int i = 0; i < n; i++)
        for (int j = 0; j < i; j++)
            strongest = fmax(strongest, fabs(laplacian[i * n + j]));
    int count = 0;
    for (int i = 0; i < n; i++)
        for (int j = 0; j < i; j++)
            if (fabs(laplacian[i * n + j]) > FAINTEST_EDGE * strongest)
                edges[count++] = (edge){i, j, -laplacian[i * n + j] / strongest};
    qsort(edges, (size_t)count, sizeof *edges, strongest_first);
    return count < EDGES_A_NODE * n ? count : EDGES_A_NODE * n;
}

static spot node_at(pixel_grid grid, int node)
{
    div_t place = div(node, grid.width);
    return (spot){grid.first.x + grid.pitch * place.rem, grid.first.y + grid.pitch * place.quot};
}

/* An edge that would run through other nodes bends round them. */
static void draw_edge(gft_image *canvas, pixel_grid grid, edge link)
{
    int across = abs(link.from % grid.width - link.to % grid.width);
    int down = abs(link.from / grid.width - link.to / grid.width);
    bool bent = (across > 1 || down > 1) && (across == 0 || down == 0 || across == down);
    spot from = node_at(grid, link.from), to = node_at(grid, link.to), path[ARC_SPOTS];
    double dx = to.x - from.x, dy = to.y - from.y, strength = fabs(link.weight);
    int count = bent ? ARC_SPOTS : 2;
    for (int i = 0; i < count; i++) {
        double t = i / (count - 1.0), bulge = 1.4 * t * (1 - t) * grid.pitch / hypot(dx, dy);
        path[i] = (spot){from.x + t * dx - bulge * dy, from.y + t * dy + bulge * dx};
    }
    canvas_stroke(canvas, path, count, 0.6 + fmin(0.18 * grid.pitch, 7) * strength,
                  (paint){link.weight > 0 ? FIGURE_POSITIVE : FIGURE_NEGATIVE,
                          fmin(0.1 + 1.4 * strength, 1)});
}

static void draw_graph(gft_image *canvas, box panel, int width, int height, const double *laplacian,
                       edge *edges)
{
    int side = width > height ? width : height;
    double pitch = (panel.width - 8.0) / side;
    pixel_grid grid = {{panel.x + (panel.width - pitch * (width - 1)) / 2,
                        panel.y + (panel.height - pitch * (height - 1)) / 2},
                       pitch,
                       width};
    canvas_fill(canvas, panel, (paint){BACKDROP, 1});
    for (int i = list_edges(laplacian, width * height, edges); i-- > 0;)
        draw_edge(canvas, grid, edges[i]);
    for (int node = 0; node < width * height; node++) {
        spot centre = node_at(grid, node);
        canvas_stroke(canvas, &centre, 1, fmin(0.22 * pitch, 10), (paint){0x1c2430, 1});
    }
}

/* Mid-grey is zero; white and black are the vector's largest magnitude. */
static void draw_vector(gft_image *canvas, int x, int y, int zoom, const gft_set *set,
                        const double *vector)
{
    double largest = 1e-30;
    for (int i = 0; i < set->pixels; i++)
        largest = fmax(largest, fabs(vector[i]));
    for (int i = 0; i < set->pixels; i++) {
        uint32_t grey = (uint32_t)lrint(127.5 + 112 * vector[i] / largest);
        canvas_fill(canvas, (box){x + i % set->width * zoom, y + i / set->width * zoom, zoom, zoom},
                    (paint){grey * 0x010101, 1});
    }
}

/* `basis` is room for it. */
static void draw_basis(gft_image *canvas, box panel, const gft_set *set, const class_facts *facts,
                       double *basis)
{
    int side = set->width > set->height ? set->width : set->height;
    const bool flat = 2 * set->height <= set->width;
    const int across = side <= 8 && set->pixels > 16 && !flat ? 8 : 4, down = flat ? 8 : across;
    const int zoom = (across == 8 ? 32 : 64) / side;
    const int count = set->pixels < across * down ? set->pixels : across * down;
    const int spare_width = panel.width - zoom * side;
    const int spare_height = panel.height - zoom * (flat ? set->height : side);
    facts_basis(set, facts, count, basis);
    for (int k = 0; k < count; k++)
        draw_vector(canvas, panel.x + k % across * spare_width / (across - 1),
                    panel.y + k / across * spare_height / (down - 1), zoom, set,
                    basis + k * set->pixels);
}

/* Bars on a logarithmic scale, from the class's least eigenvalue to its greatest. */
static void draw_spectrum(gft_image *canvas, box strip, const double *spectrum, int count)
{
    double high = 1e-300, low = INFINITY;
    for (int k = 0; k < count; k++) {
        high = fmax(high, spectrum[k]);
        low = fmin(low, spectrum[k]);
    }
    low = fmax(low, 1e-6 * high);
    for (int k = 0; k < count; k++) {
        double share = high > low ? log(fmax(spectrum[k], low) / low) / log(high / low) : 1;
        int height = 2 + (int)lrint(fmin(share, 1) * (strip.height - 2));
        int left = k * strip.width / count, width = (k + 1) * strip.width / count - left;
        canvas_fill(canvas,
                    (box){strip.x + left, strip.y + strip.height - height,
                          width > 5 ? width - 2 : width, height},
                    (paint){0xb9c4d1, 1});
    }
}

bool class_figure_draw(gft_image *canvas, int x, int y, const gft_set *set,
                       const class_facts *facts)
{
    size_t entries = (size_t)set->pixels * (size_t)set->pixels;
    double *matrix = gft_alloc(entries, sizeof *matrix);
    edge *edges = gft_alloc(entries / 2, sizeof *edges);
    bool ok = matrix && edges;
    if (ok && set->secondary)
        gft_graph_laplacian(set, facts->index, 0, matrix);
    else
        ok = ok && gft_class_full_laplacian(set, facts->index, matrix);
    if (ok) {
        draw_graph(canvas, (box){x, y, FIGURE_PANEL, FIGURE_PANEL},
                   set->secondary ? GFT_CORE_SIDE : set->width,
                   set->secondary ? GFT_CORE_SIDE : set->height, matrix, edges);
        draw_basis(canvas, (box){x + FIGURE_PANEL + FIGURE_GAP, y, FIGURE_PANEL, FIGURE_PANEL}, set,
                   facts, matrix);
        draw_spectrum(canvas,
                      (box){x, y + FIGURE_PANEL + FIGURE_GAP, FIGURE_WIDTH, FIGURE_SPECTRUM},
                      facts->spectrum, set->pixels);
    }
    free(matrix);
    free(edges);
    return ok || cli_out_of_memory(NULL);
}

static double sort_key(const class_facts *facts, class_choice choice)
{
    return choice.by_gain ? facts->notes->gain - facts->notes->dct_gain : facts->notes->share;
}

int choose_classes(const set_facts *facts, class_choice choice,
                   const class_facts *order[GFT_MAX_CLASSES])
{
    for (int c = 0; c < facts->set->classes; c++) {
        int at = c;
        for (; at > 0 && sort_key(order[at - 1], choice) < sort_key(&facts->classes[c], choice);
             at--)
            order[at] = order[at - 1];
        order[at] = &facts->classes[c];
    }
    return choice.most < facts->set->classes ? choice.most : facts->set->classes;
}
