/* The stored strips or tiles of a TIFF's current directory. */
#ifndef GFT_TOOLS_IMAGE_TIFF_PIECES_H
#define GFT_TOOLS_IMAGE_TIFF_PIECES_H

#include "tools/lib/image/reader.h"

#include <tiffio.h>

/* Refuses a piece that lies outside the file, or fails a checksum that libtiff may not reach. */
bool tiff_check_pieces(reader *in, TIFF *tiff);

/* A sparse file leaves out the pieces that are all zero. */
bool tiff_piece_is_empty(TIFF *tiff, uint32_t piece);

#endif
