/* Finds the edges between blocks in a strip, and smooths them. */
#ifndef GFT_PICTURE_DEBLOCK_H
#define GFT_PICTURE_DEBLOCK_H

#include "codec/picture/finish.h"

/* A strip's lines are counted from the top of its upper row. */
enum {
    GFT_SEAM = GFT_MAX_SIZE,
    GFT_FIRST_OUT = GFT_SEAM / 2, /* the lines that it finishes */
    GFT_END_OUT = GFT_SEAM + GFT_SEAM / 2,
    GFT_FIRST_HELD = GFT_FIRST_OUT - GFT_EDGE_REACH, /* those that it reads and writes */
    GFT_END_HELD = GFT_END_OUT + GFT_EDGE_REACH
};

typedef struct gft_strip {
    const gft_pass *pass;
    const gft_row *rows[2];
    int top;        /* the picture's line that is line 0 here */
    int first, end; /* the lines that are in the picture */
    ptrdiff_t stride;
    int16_t *low, *smooth[GFT_PLANES]; /* from line GFT_FIRST_HELD; `low` is scratch */
} gft_strip;

/* Sets the plane's smooth lines, up to four beyond those that the strip finishes. */
void gft_deblock_plane(const gft_strip *strip, int plane);

static inline int16_t *gft_smooth_line(const gft_strip *strip, int plane, int y)
{
    return strip->smooth[plane] + (y - GFT_FIRST_HELD) * strip->stride;
}

static inline const int32_t *gft_raw_line(const gft_strip *strip, int plane, int y)
{
    return gft_row_sample(strip->rows[y / GFT_SEAM], plane, 0, y % GFT_SEAM);
}

static inline const gft_cell *gft_cell_line(const gft_strip *strip, int plane, int y)
{
    return gft_row_cell(strip->rows[y / GFT_SEAM], plane > 0, 0, y % GFT_SEAM);
}

#endif
