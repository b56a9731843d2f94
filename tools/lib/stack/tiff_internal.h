/* What the parts of the reader of TIFF stacks share. */
#ifndef GFT_TOOLS_STACK_TIFF_INTERNAL_H
#define GFT_TOOLS_STACK_TIFF_INTERNAL_H

#include "tools/lib/image/tiff_internal.h"
#include "tools/lib/stack/internal.h"

/* ---- tiff_page.c ----
 * The samples of the current directory, as they are stored. A piece is a strip or a tile. */

typedef struct stack_page {
    uint32_t width, height, samples, bits;
    gft_sample_type type;
    bool is_planar, is_tiled;
    bool is_raw; /* uncompressed strips, which are read without libtiff */
    uint32_t piece_width, piece_height;
    size_t row_bytes;     /* of a piece */
    uint64_t first_plane; /* in the stack; the caller sets it */
    uint64_t shift;       /* the caller may move raw pieces by this, to a slice that follows */
} stack_page;

/* Refuses a form that stacks cannot have, and pieces that lie outside the file. */
bool page_describe(tiff_source *source, TIFF *tiff, stack_page *page);

static inline uint64_t page_stored_bytes(const stack_page *page)
{
    return (uint64_t)page->row_bytes * page->height * (page->is_planar ? page->samples : 1);
}

/* Where the page starts if it is raw and its strips follow each other; otherwise 0. */
uint64_t page_raw_start(TIFF *tiff, const stack_page *page);

/* Copies its planes into in->file. */
bool page_unpack(const stack_reader *in, tiff_source *source, TIFF *tiff, const stack_page *page);

/* ---- tiff_metadata.c ---- */

typedef struct page_axes {
    uint32_t count, sizes[GFT_MAX_AXES];
    uint64_t pages; /* their product; 0 if nothing is known */
} page_axes;

/* How tifffile, ImageJ, OME or MetaMorph arranges the pages, from the first of them. */
page_axes tiff_page_axes(TIFF *tiff, const stack_page *page);

/* A file of several pages, but fewer than this, has slices that no page leads to. */
uint64_t tiff_pages_needed(TIFF *tiff, const stack_page *page);

/* Names what the first page says that a stream does not keep. */
void tiff_report_dropped(TIFF *tiff, const stack_page *page, image_report *report);

#endif
