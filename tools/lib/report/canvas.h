/* Drawing on an 8-bit RGB image. Whatever falls outside it is clipped. */
#ifndef GFT_TOOLS_REPORT_CANVAS_H
#define GFT_TOOLS_REPORT_CANVAS_H

#include "codec/gft.h"

#include <stdbool.h>

typedef struct paint {
    uint32_t rgb; /* 0xRRGGBB */
    double opacity;
} paint;

typedef struct spot {
    double x, y; /* pixel (0, 0) covers 0 to 1 */
} spot;

typedef struct box {
    int x, y, width, height;
} box;

/* White all over. Reports lack of memory. Release it with gft_image_free. */
bool canvas_create(gft_image *canvas, int width, int height);

void canvas_blend(gft_image *canvas, int x, int y, paint colour);
void canvas_fill(gft_image *canvas, box area, paint colour);

/* A smooth line with round ends through the spots; one spot makes a disc. */
void canvas_stroke(gft_image *canvas, const spot *path, int count, double width, paint colour);

#endif
