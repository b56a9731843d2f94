/* The encoder's search for blocks of regions. Costs are as in search.h. */
#ifndef GFT_ENCODER_REGIONS_H
#define GFT_ENCODER_REGIONS_H

#include "codec/regions/regions.h"

typedef struct gft_regions_trial {
    /* Saying that a square is not such a block costs `flag_cost`, which the caller adds to whatever
     * wins. So `cost` is given less that. It is infinite if no block beat the bound. */
    float flag_cost, cost;
    gft_canvas canvas;
    gft_palette palette;
    uint8_t labels[GFT_MAX_PIXELS];
} gft_regions_trial;

/* Whether enough of the image's edges rise straight from flat ground for the search to pay. */
bool gft_image_has_regions(const gft_image *image);

/* Looks for a block that costs less than `bound`. `source` is the superblock's planes. */
void gft_regions_try(gft_regions_trial *trial, gft_regions *regions, const gft_square *square,
                     int32_t (*source)[GFT_MAX_PIXELS], float lambda, float bound);

#endif
