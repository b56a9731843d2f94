/* EXIF and TIFF orientations: 1 is upright, and 2 to 8 are the other flips and turns. */
#ifndef GFT_TOOLS_IMAGE_ORIENTATION_H
#define GFT_TOOLS_IMAGE_ORIENTATION_H

#include "tools/lib/image/reader.h"

/* Takes the reader's orientation from EXIF data, which start at their TIFF header. */
bool orientation_from_exif(reader *in, const uint8_t *exif, size_t size);

/* Turns the image upright; any other number leaves it alone. False if memory runs out. */
bool orientation_apply(gft_image *image, int orientation);

#endif
