/* A first look at a picture, for where blocks of regions may pay. */
#ifndef GFT_ENCODER_DRAWING_H
#define GFT_ENCODER_DRAWING_H

#include "codec/block/area.h"
#include "codec/picture/header.h"

enum {
    GFT_PART_SIDE = 8, /* the side of the smallest block of regions */
    GFT_PARTS = GFT_MAX_SIZE / GFT_PART_SIDE
};

/* Of one superblock. A corner is a pixel unlike those to its left and above, and it recurs if the
 * pixels round it come again later in the band. */
typedef struct gft_drawing {
    bool may_have_regions; /* it is drawn, or has some flat ground */
    struct {
        uint8_t corners, recurring;
    } parts[GFT_PARTS][GFT_PARTS];
} gft_drawing;

/* Whether enough of the image is drawn, and not photographed, for the search for regions to pay. */
bool gft_image_has_regions(const gft_image *image);

/* One for each superblock, row by row. NULL if memory runs out; released with free(). */
gft_drawing *gft_find_drawings(const gft_image *image, const gft_header *header);

/* The share of a square's corners that recur. */
float gft_recurrence(const gft_drawing *drawing, const gft_area *area);

#endif
