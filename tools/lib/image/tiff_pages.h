/* Finds the picture among the directories of a TIFF. */
#ifndef GFT_TOOLS_IMAGE_TIFF_PAGES_H
#define GFT_TOOLS_IMAGE_TIFF_PAGES_H

#include <stdbool.h>
#include <tiffio.h>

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

#endif
