/* Write errors stay in the FILE, for whoever closes it. */
#ifndef GFT_TOOLS_IMAGE_WRITE_PNG_H
#define GFT_TOOLS_IMAGE_WRITE_PNG_H

#include "tools/lib/image/image.h"

bool write_png(FILE *file, const gft_image *image, image_report *report);

#endif
