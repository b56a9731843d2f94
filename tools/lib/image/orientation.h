/* EXIF and TIFF orientations: 1 is upright, and 2 to 8 are the other flips and turns. */
#ifndef GFT_TOOLS_IMAGE_ORIENTATION_H
#define GFT_TOOLS_IMAGE_ORIENTATION_H

#include "tools/lib/image/report.h"

/* EXIF data start at their TIFF header, or at "Exif" before it. Those without an orientation leave
 * it alone. */
bool orientation_from_exif(const uint8_t *exif, size_t size, int *orientation,
                           image_report *report);

/* Turns the image upright; any other number leaves it alone. False if memory runs out. */
bool orientation_apply(gft_image *image, int orientation);

#endif
