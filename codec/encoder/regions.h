/* The encoder's search for blocks of regions. Costs are as in search.h. */
#ifndef GFT_ENCODER_REGIONS_H
#define GFT_ENCODER_REGIONS_H

#include "codec/encoder/search.h"
#include "codec/regions/regions.h"

typedef struct gft_regions_trial {
    /* Saying that a square is not such a block costs `flag_cost`, which the caller adds to whatever
     * wins. So `cost` is given less that. It is infinite if no block beat the bound. */
    float flag_cost, cost;
    gft_canvas canvas;
    gft_palette palette;
    uint8_t labels[GFT_MAX_PIXELS];
} gft_regions_trial;

/* Looks for a block that costs less than `bound`. `recurrence` is the square's: see drawing.h. */
void gft_regions_try(gft_regions_trial *trial, const gft_search *search, const gft_square *square,
                     float recurrence, float bound);

#endif
