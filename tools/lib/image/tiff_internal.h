/* What the TIFF readers of pictures and of stacks share. Only they need libtiff's header. */
#ifndef GFT_TOOLS_IMAGE_TIFF_INTERNAL_H
#define GFT_TOOLS_IMAGE_TIFF_INTERNAL_H

#include "tools/lib/cli/seekable.h"
#include "tools/lib/image/internal.h"

#include <stdbool.h>
#include <tiffio.h>

enum {
    TAG_GDAL_NO_DATA = 42113
};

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

/* libtiff has put 16-bit samples in the machine's order; other depths are packed from the top. */
static inline uint32_t tiff_stored_sample(const uint8_t *row, size_t index, uint32_t bits)
{
    if (bits == 8)
        return row[index];
    if (bits == 16)
        return ((const uint16_t *)(const void *)row)[index];
    uint32_t value = 0;
    for (size_t bit = index * bits; bit < (index + 1) * bits; bit++)
        value = value << 1 | ((uint32_t)row[bit / 8] >> (7 - bit % 8) & 1U);
    return value;
}

/* ---- tiff_source.c ----
 * Gives libtiff its bytes, and turns its messages into a report. Clear errno before opening. */

typedef struct tiff_source {
    const seekable *bytes;
    image_report *report;
    uint64_t position;
    bool decoding;     /* until then, libtiff reports errors in tags that it can do without */
    bool lacks_pieces; /* it makes up empty ones, which would pass for those of a sparse file */
    char last_error[IMAGE_TEXT_SIZE];
} tiff_source;

/* At the directory with this offset, or at the first for 0. These report their errors. */
TIFF *tiff_open(tiff_source *source, uint64_t directory);
bool tiff_close(TIFF *tiff, image_report *report);
bool tiff_read_bytes(tiff_source *source, uint64_t offset, void *bytes, size_t size);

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

/* The slices that MetaMorph put after the current directory's own; 0 in other files. */
uint32_t tiff_metamorph_slices(TIFF *tiff);

/* Only for tags that libtiff does not need itself. */
bool tiff_has_tag(TIFF *tiff, uint32_t tag);
bool tiff_is_georeferenced(TIFF *tiff);

/* ---- tiff_pieces.c ----
 * The stored strips or tiles of a TIFF's current directory. */

/* In this order, these refuse a list that is too short, a piece that lies outside the file, and
 * one that fails a checksum that libtiff may not reach. */
bool tiff_lists_all_pieces(tiff_source *source);
bool tiff_check_places(tiff_source *source, TIFF *tiff);
bool tiff_check_sums(tiff_source *source, TIFF *tiff);

/* The last of those, for one piece. */
bool tiff_check_sum(tiff_source *source, TIFF *tiff, uint32_t piece);

/* A sparse file leaves out the pieces that hold only one value. */
bool tiff_piece_is_empty(TIFF *tiff, uint32_t piece);

/* That value: GDAL's for no data, or else 0. For integers, of 1 to 16 bits, it is in their range.
 */
double tiff_empty_value(TIFF *tiff);

/* ---- tiff_pixels.c ----
 * The picture of a TIFF's current page, at its own depth. */

/* A failure inside libtiff is reported by the handle's error handler. */
bool tiff_read_pixels(reader *in, tiff_source *source, TIFF *tiff);

#endif
