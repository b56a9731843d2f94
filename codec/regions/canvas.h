/* A block of regions in its row: its tones, its labels, and the samples round it. */
#ifndef GFT_REGIONS_CANVAS_H
#define GFT_REGIONS_CANVAS_H

#include "codec/base/bits.h"
#include "codec/block/row.h"
#include "codec/dsp/dsp.h"

#include <stdlib.h>

enum {
    GFT_MAX_TONES = 32, /* in one block */
    GFT_MAX_OFFERS = 6,
    GFT_TONE_UNIT = 16,             /* in a sample's units */
    GFT_TONE_LIMIT = (1 << 21) - 1, /* keeps samples within GFT_SAMPLE_LIMIT */
    GFT_CANVAS_AREA = (GFT_MARGIN + GFT_MAX_SIZE) * GFT_CANVAS_STRIDE
};

/* A region's value in each plane of a layer. Luma's second is 0. */
typedef struct gft_tone {
    int32_t planes[2];
} gft_tone;

/* Distinct tones, in rising order. A label is an index into them. */
typedef struct gft_palette {
    int count;
    gft_tone tones[GFT_MAX_TONES];
} gft_palette;

typedef struct gft_square {
    const gft_row *row;
    int layer, x, y, side;
} gft_square;

typedef struct gft_canvas {
    gft_square square;
    int width, height; /* of the part inside the picture */

    /* Tones of the border, which the palette may take, and how many samples there are like each. */
    int offers, offer_lengths[GFT_MAX_OFFERS];
    gft_tone offered[GFT_MAX_OFFERS];

    /* Of the block and its margin, by gft_canvas_index. */
    uint32_t keys[GFT_CANVAS_AREA];
    uint8_t labels[GFT_CANVAS_AREA];
} gft_canvas;

/* Sets all but the keys and labels. */
void gft_canvas_open(gft_canvas *c, const gft_square *square);

/* Sets those in the margin. A sample there takes the label of the nearest tone. */
void gft_canvas_surround(gft_canvas *c, const gft_palette *palette);

/* Puts a block in the row and its cells. Labels are in lines of GFT_MAX_SIZE, and a palette of one
 * tone needs none. */
void gft_canvas_store(const gft_canvas *c, const gft_palette *palette, const uint8_t *labels);

/* The reverse, into an empty palette. Tones that no sample has are left out. */
void gft_canvas_read(const gft_canvas *c, gft_palette *palette, uint8_t *labels);

/* Adds a tone in its place, unless it is there. The palette must have room. */
void gft_palette_add(gft_palette *palette, gft_tone tone);

static inline int gft_canvas_index(int x, int y)
{
    return (y + GFT_MARGIN) * GFT_CANVAS_STRIDE + x + GFT_MARGIN;
}

/* As a cell notes it. */
static inline int gft_square_size(const gft_square *square)
{
    return gft_bit_length((uint32_t)square->side) - 2;
}

static inline bool gft_same_tone(gft_tone a, gft_tone b)
{
    return a.planes[0] == b.planes[0] && a.planes[1] == b.planes[1];
}

/* Its index, or -1. */
static inline int gft_find_tone(const gft_tone *tones, int count, gft_tone tone)
{
    for (int i = 0; i < count; i++)
        if (gft_same_tone(tones[i], tone))
            return i;
    return -1;
}

static inline uint32_t gft_tone_key(gft_tone tone)
{
    return ((uint32_t)tone.planes[0] & 0xffff) | (uint32_t)tone.planes[1] << 16;
}

/* The value of the nearest tone. */
static inline int32_t gft_tone_of(int32_t sample)
{
    return gft_limit((sample + GFT_TONE_UNIT / 2) >> 4, GFT_TONE_LIMIT);
}

#endif
