/* The picture of one kernel. */
#include "codec/gftbase.h"
#include "tools/gft-design/design.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/report/canvas.h"

#include <math.h>
#include <stdlib.h>

enum {
    PANEL = 176,
    GAP = 8,
    TILES = 4, /* along a side of the panel */
    EDGES_PER_NODE = 3,
    POSITIVE = 0x0b62a4,
    NEGATIVE = 0xe2571e
};

static paint signed_paint(double value)
{
    return (paint){value < 0 ? NEGATIVE : POSITIVE, fmin(1, fabs(value))};
}

static spot node_spot(const gft_kernel_table *table, int node)
{
    const double pitch = PANEL / fmax(table->width, table->height);
    const int x = node % table->width, y = node / table->width;
    return (spot){PANEL / 2.0 + (x + 0.5 - table->width / 2.0) * pitch,
                  PANEL / 2.0 + (y + 0.5 - table->height / 2.0) * pitch};
}

static int by_falling_size(const void *a, const void *b)
{
    return (*(const float *)a < *(const float *)b) - (*(const float *)a > *(const float *)b);
}

/* Only the strongest edges, since a dense graph would be a blot. */
static bool draw_graph(const gft_kernel_table *table, const float *laplacian, gft_image *image)
{
    const int n = table->nodes;
    float *sizes = gft_alloc((size_t)n * (size_t)(n + EDGES_PER_NODE), sizeof *sizes);
    if (!sizes)
        return cli_out_of_memory(NULL);
    for (int i = 0; i < n * n; i++)
        sizes[i] = i / n < i % n ? fabsf(laplacian[i]) : 0;
    qsort(sizes, (size_t)n * (size_t)n, sizeof *sizes, by_falling_size);
    const double strong = sizes[n / 8], weakest = sizes[EDGES_PER_NODE * n];
    free(sizes);
    for (int i = 0; i < n * n; i++) {
        const double weight = -laplacian[i];
        if (i / n < i % n && fabs(weight) > weakest)
            canvas_stroke(image, (spot[]){node_spot(table, i / n), node_spot(table, i % n)}, 2,
                          0.8 + 2 * fmin(1, fabs(weight) / strong), signed_paint(weight / strong));
    }
    for (int i = 0; i < n; i++)
        canvas_stroke(image, (spot[]){node_spot(table, i)}, 1, n > 16 ? 3 : 5,
                      (paint){0x1c2430, 1});
    return true;
}

/* A block's outputs are tiles, and a line's are the rows of one picture. */
static void draw_output(const gft_kernel_table *table, const double *picture, int output, int left,
                        gft_image *image)
{
    const int n = table->nodes, tile = PANEL / TILES;
    const bool is_line = table->height == 1;
    const int side = table->width > table->height ? table->width : table->height;
    const int cell = (is_line ? PANEL : tile - 4) / side;
    const int x = left + (is_line ? 0 : output % TILES * tile);
    const int y = is_line ? output * cell : output / TILES * tile;
    double peak = 1e-9;
    for (int i = 0; i < n; i++)
        peak = fmax(peak, fabs(picture[i]));
    canvas_fill(image, (box){x, y, table->width * cell, table->height * cell},
                (paint){0xf3f6f9, 1});
    for (int i = 0; i < n; i++)
        canvas_fill(image,
                    (box){x + i % table->width * cell, y + i / table->width * cell, cell, cell},
                    signed_paint(picture[i] / peak));
}

bool design_card_draw(const gft_kernels *kernels, int number, gft_image *image)
{
    const gft_place place = gft_target_place(kernels->target, number);
    const gft_kernel_table *table = place.table;
    const gft_array *graphs = gft_kernels_array(kernels, table, GFT_LAPLACIANS);
    const float *laplacian =
        graphs->data ? (const float *)graphs->data + (size_t)place.index * graphs->each : NULL;
    const int left = laplacian ? PANEL + GAP : 0;
    const int shown =
        table->height > 1 && table->outputs > TILES * TILES ? TILES * TILES : table->outputs;
    if (!canvas_create(image, left + PANEL, PANEL))
        return false;
    double *picture = gft_alloc((size_t)table->nodes, sizeof *picture);
    bool ok = picture != NULL;
    for (int output = 0; ok && output < shown; output++) {
        ok = gft_kernels_picture(kernels, (size_t)(table - kernels->target->tables),
                                 (size_t)place.set, (size_t)place.kernel, (size_t)output,
                                 picture) == GFT_DESIGN_OK;
        draw_output(table, picture, output, left, image);
    }
    free(picture);
    return (ok || cli_out_of_memory(NULL)) && (!laplacian || draw_graph(table, laplacian, image));
}
