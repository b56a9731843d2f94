/* Samples as PNG and PNM store them. */
#ifndef GFT_TOOLS_IMAGE_PACK_H
#define GFT_TOOLS_IMAGE_PACK_H

#include "codec/gft.h"

/* One row: a byte a sample, or two with the high one first. Samples are
 * scaled to `max_value`. More channels than the image has repeat its grey; fewer drop its alpha. */
void pack_row(const gft_image *image, size_t y, uint32_t channels, uint32_t max_value,
              uint8_t *row);

#endif
