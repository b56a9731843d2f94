/* Blocks of flat regions. A graph that is cut along their borders has a constant vector for each,
 * so such a block sends the regions and their values. docs/reference/format-regions.md defines the
 * syntax. */
#ifndef GFT_REGIONS_REGIONS_H
#define GFT_REGIONS_REGIONS_H

#include "codec/block/area.h"
#include "codec/regions/labels.h"
#include "codec/regions/palette.h"

static inline bool gft_area_may_have_regions(const gft_area *area)
{
    return area->width == area->height && area->width >= 8;
}

/* What a band has learned. */
typedef struct gft_regions {
    gft_counter flags[GFT_LAYERS][GFT_SIZES - 1][3][3][2];
    gft_palette_odds palettes[GFT_LAYERS];
    gft_label_odds labels;
} gft_regions;

void gft_regions_reset(gft_regions *regions, const gft_dsp *dsp);

/* The odds that a square is a block of regions. */
gft_counter *gft_regions_flag(gft_regions *regions, const gft_square *square);

/* Codes whether it is. A writer finds that in the row's cells. */
bool gft_code_regions_flag(gft_regions *regions, gft_range *range, const gft_square *square);

/* A writer finds the block in the row, where gft_canvas_store put it. A reader puts it there. */
void gft_code_regions(gft_regions *regions, gft_range *range, const gft_square *square);

#endif
