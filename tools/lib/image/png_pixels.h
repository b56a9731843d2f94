/* Filters and compresses a picture into the zlib stream of a PNG, a piece at a time. */
#ifndef GFT_TOOLS_IMAGE_PNG_PIXELS_H
#define GFT_TOOLS_IMAGE_PNG_PIXELS_H

#include "codec/gft.h"

typedef struct png_pixels png_pixels;

/* NULL if memory runs out. */
png_pixels *png_pixels_open(const gft_image *image, int depth);

/* The size of the next piece, which lasts until the next call; 0 after the last. */
size_t png_pixels_next(png_pixels *p, const uint8_t **piece);

void png_pixels_close(png_pixels *pixels);

#endif
