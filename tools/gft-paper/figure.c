#include "codec/gftbase.h"
#include "tools/gft-paper/paper.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/image/image.h"

#include <stdlib.h>
#include <string.h>

enum {
    CELL = 7, /* pixels */
    SIDE = NODES * CELL,
    MARGIN = 8,
    PITCH = SIDE + MARGIN,
    BACKGROUND = 160
};

/* The entry that takes the full colour, in every panel: twice the heaviest edge. */
static const double FULL_SCALE = 2;

static void paint(gft_image *image, size_t row, size_t column, const double *laplacian)
{
    static const double negative[] = {33, 102, 172};
    static const double positive[] = {178, 24, 43};
    for (size_t y = 0; y < SIDE; y++) {
        uint8_t *pixel = (uint8_t *)image->samples +
                         3 * ((MARGIN + row * PITCH + y) * image->width + MARGIN + column * PITCH);
        for (size_t x = 0; x < SIDE; x++) {
            double entry = laplacian[y / CELL * NODES + x / CELL];
            double depth = fmin(fabs(entry) / FULL_SCALE, 1);
            for (int c = 0; c < 3; c++)
                *pixel++ =
                    (uint8_t)lround(255 + depth * ((entry < 0 ? negative : positive)[c] - 255));
        }
    }
}

bool figure_write(const char *path, const random_draw *draw, const penalties *rows,
                  size_t row_count)
{
    uint32_t methods = 0;
    while (FIGURE[methods].name)
        methods++;
    gft_image image = {MARGIN + (methods + 1) * PITCH, MARGIN + (uint32_t)row_count * PITCH, 3,
                       .max_value = 255};
    size_t bytes = (size_t)3 * image.width * image.height;
    image.samples = gft_alloc(bytes, 1);
    if (!image.samples)
        return cli_out_of_memory(path);
    memset(image.samples, BACKGROUND, bytes);
    bool ok = true;
    for (size_t row = 0; row < row_count; row++) {
        paint(&image, row, 0, draw->laplacian);
        for (size_t k = 0; ok && k < methods; k++) {
            gft_graph graph;
            ok = method_learn(&FIGURE[k], &rows[row], draw, &graph);
            if (ok)
                paint(&image, row, k + 1, graph.laplacian);
            gft_graph_free(&graph);
        }
    }
    ok = ok && image_save(path, IMAGE_PNG, &image);
    free(image.samples);
    return ok;
}
