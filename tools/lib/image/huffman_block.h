/* A deflate block of literals alone (RFC 1951). Filtered photographs hold few repeats, so this is
 * as small as what zlib makes of them, in a tenth of the time. */
#ifndef GFT_TOOLS_IMAGE_HUFFMAN_BLOCK_H
#define GFT_TOOLS_IMAGE_HUFFMAN_BLOCK_H

#include <stddef.h>
#include <stdint.h>

/* Writes a block that is not the last, and ends on a whole byte as Z_FULL_FLUSH does. `out` has
 * room for count + 8 bytes, and count is under 2^31. Returns the size; or 0 if that would be under
 * a quarter of count or over count, where zlib does better. */
size_t huffman_block_write(uint8_t *out, const uint8_t *bytes, size_t count);

#endif
