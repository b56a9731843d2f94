/* A PNG's ancillary chunks. They bypass libpng, since it would derive one colour chunk from
 * another, and they must come back as they were. */
#ifndef GFT_TOOLS_IMAGE_PNG_CHUNKS_H
#define GFT_TOOLS_IMAGE_PNG_CHUNKS_H

#include "tools/lib/image/reader.h"

enum {
    DEFLATE_BEST_RATIO = 1032
};

/* False for a faulty chunk. An error that ends the reading goes to the report. */
bool png_take_chunk(reader *in, const char *name, const uint8_t *data, size_t size);

#endif
