/* The picture of a TIFF's current page, at its own depth. */
#ifndef GFT_TOOLS_IMAGE_TIFF_PIXELS_H
#define GFT_TOOLS_IMAGE_TIFF_PIXELS_H

#include "tools/lib/image/reader.h"

#include <tiffio.h>

/* A failure inside libtiff is reported by the handle's error handler. */
bool tiff_read_pixels(reader *in, TIFF *tiff);

#endif
