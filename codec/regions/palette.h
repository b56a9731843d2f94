/* A block's tones: some from its border, some from recent blocks, and the rest new. */
#ifndef GFT_REGIONS_PALETTE_H
#define GFT_REGIONS_PALETTE_H

#include "codec/regions/canvas.h"
#include "codec/regions/counter.h"

enum {
    GFT_RECENT_TONES = 64,
    GFT_COARSEST = 4,    /* the most low bits that a new tone leaves out */
    GFT_CHANGE_BITS = 22 /* between any two values */
};

/* What a band has learned about one layer's palettes. All zero at first. */
typedef struct gft_palette_odds {
    int recent_count;
    gft_tone recent[GFT_RECENT_TONES];
    gft_counter offered[7][4], more_recent[4][4], reused[7][4][2], more_new[4][4];
    gft_counter coarse[GFT_SIZES - 1][GFT_COARSEST], lengths[2][GFT_CHANGE_BITS];
} gft_palette_odds;

/* A reader's palette must be empty. */
void gft_code_palette(gft_answers *answers, gft_palette_odds *odds, const gft_canvas *canvas,
                      gft_palette *palette);

#endif
