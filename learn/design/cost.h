/* A smooth estimate of what a quantiser and an entropy coder make of a block's coefficients.
 *
 * Coefficients are in quantiser steps. Costs are rate plus distortion over lambda, in bits, so a
 * block that codes nothing costs GFT_BITS_PER_ENERGY times its energy. */
#ifndef GFT_DESIGN_COST_H
#define GFT_DESIGN_COST_H

#include <stdbool.h>
#include <stdint.h>

#define GFT_BITS_PER_ENERGY 10.5F

enum {
    GFT_CODED_SIDE = 32, /* no codec here keeps a higher frequency */
    GFT_MAX_CODED = GFT_CODED_SIDE * GFT_CODED_SIDE,
    GFT_CONTEXT_SIZE = 5
};

typedef struct gft_scan_entry {
    uint16_t neighbours[GFT_CONTEXT_SIZE]; /* later places; GFT_MAX_CODED outside the block */
    uint8_t x, y;
    float spread;    /* of a coefficient here whose neighbours are zero */
    float last_bits; /* to say that the block ends here */
} gft_scan_entry;

typedef struct gft_scan {
    int count;
    gft_scan_entry entries[];
} gft_scan;

/* Diagonals within diagonals of 4x4 groups, as in VVC, or diagonals of the whole block, as in AV2.
 * Release it with free. NULL if memory runs out. */
gft_scan *gft_scan_new(int width, int height, bool whole_diagonals);

typedef struct gft_saving {
    float bits; /* against coding nothing; not above 0 if coding does not pay */
    int coded;  /* how many coefficients that takes */
} gft_saving;

/* For the first `count` coefficients of a scan, of which at least `least` must be coded. `slopes`
 * is NULL, or takes the derivative of the saving by each. */
gft_saving gft_cost_saving(const gft_scan *scan, const float *values, int count, int least,
                           float *slopes);

#endif
