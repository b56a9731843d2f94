/* What libjpeg does not tell of the segments before a JPEG's first scan. */
#ifndef GFT_TOOLS_IMAGE_JPEG_SEGMENTS_H
#define GFT_TOOLS_IMAGE_JPEG_SEGMENTS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A name such as "lossless JPEG", or NULL. */
const char *jpeg_unsupported_process(const uint8_t *data, size_t size);

/* Whether more than thumbnails follow the first picture, which ends at `end`. */
bool jpeg_has_more_pictures(const uint8_t *data, size_t size, size_t end);

#endif
