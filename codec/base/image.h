/* What the library asks of an image that it is given. */
#ifndef GFT_BASE_IMAGE_H
#define GFT_BASE_IMAGE_H

#include "codec/gftbase.h"

/* Whether every field, and every sample, is within its range. */
bool gft_image_is_valid(const gft_image *image);

#endif
