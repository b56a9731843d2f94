/* What the parts of the TIFF reader share. Only they need libtiff's header. */
#ifndef GFT_TOOLS_IMAGE_TIFF_INTERNAL_H
#define GFT_TOOLS_IMAGE_TIFF_INTERNAL_H

#include "tools/lib/image/internal.h"

#include <stdbool.h>
#include <tiffio.h>

/* A tag that holds one SHORT. */
static inline uint16_t tiff_short(TIFF *tiff, uint32_t tag, uint16_t if_absent)
{
    uint16_t value;
    return TIFFGetField(tiff, tag, &value) ? value : if_absent;
}

/* A tag that holds one LONG. */
static inline uint32_t tiff_long(TIFF *tiff, uint32_t tag, uint32_t if_absent)
{
    uint32_t value;
    return TIFFGetField(tiff, tag, &value) ? value : if_absent;
}

/* ---- tiff_pages.c ----
 * Finds the picture among the directories of a TIFF. */

typedef struct tiff_page {
    uint64_t offset; /* of its directory */
    uint64_t pixels;
    uint16_t orientation; /* its own, or else its parent's */
    bool is_reduced;      /* a thumbnail, or a level of a pyramid */
} tiff_page;

typedef struct tiff_contents {
    tiff_page picture; /* the first that is not reduced, or else the largest */
    bool has_more_pages, has_mask;
    bool is_incomplete; /* a directory could not be read */
} tiff_contents;

/* Starts at the first directory, and leaves the handle good only for closing. */
tiff_contents tiff_survey(TIFF *tiff);

/* Whether the current directory stands for a stack or a volume. */
bool tiff_has_slices(TIFF *tiff);

/* ---- tiff_pieces.c ----
 * The stored strips or tiles of a TIFF's current directory. */

/* Refuses a piece that lies outside the file, or fails a checksum that libtiff may not reach. */
bool tiff_check_pieces(reader *in, TIFF *tiff);

/* A sparse file leaves out the pieces that are all zero. */
bool tiff_piece_is_empty(TIFF *tiff, uint32_t piece);

/* ---- tiff_pixels.c ----
 * The picture of a TIFF's current page, at its own depth. */

/* A failure inside libtiff is reported by the handle's error handler. */
bool tiff_read_pixels(reader *in, TIFF *tiff);

#endif
