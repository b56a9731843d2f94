/* Finds the edges between blocks in a strip, and smooths them. */
#ifndef GFT_PICTURE_DEBLOCK_H
#define GFT_PICTURE_DEBLOCK_H

#include "codec/picture/pass.h"

/* A strip's lines are counted from the top of its upper row. */
enum {
    GFT_SEAM = GFT_MAX_SIZE,
    GFT_FIRST_OUT = GFT_SEAM / 2, /* the lines that it finishes */
    GFT_END_OUT = GFT_SEAM + GFT_SEAM / 2,
    GFT_FIRST_HELD = GFT_FIRST_OUT - GFT_EDGE_REACH, /* those that it writes */
    GFT_END_HELD = GFT_END_OUT + GFT_EDGE_REACH,
    GFT_FIRST_READ = GFT_FIRST_OUT - 7, /* of the rows: three beyond the outermost edges */
    GFT_END_READ = GFT_END_OUT + 7
};

/* A strip is finished a tile of columns at a time, which stays in the cache. Its held lines lie
 * only a window apart, so each runs on into the room that the next has left behind. */
enum {
    GFT_TILE = 256,
    GFT_WINDOW = GFT_TILE + 3 * GFT_MAX_SIZE
};

typedef struct gft_strip {
    const gft_pass *pass;
    const gft_row *rows[2];
    int top;                                       /* the picture's line that is line 0 here */
    int first, end;                                /* the lines that are in the picture */
    int16_t *low[GFT_PLANES], *smooth[GFT_PLANES]; /* see gft_held_index */
} gft_strip;

/* Takes the next columns of superblocks. Afterwards the layer's smooth lines, up to three beyond
 * those that the strip finishes, are final as far as GFT_EDGE_REACH columns before `right`. */
void gft_deblock_layer(const gft_strip *strip, int layer, int left, int right);

static inline ptrdiff_t gft_held_index(int x, int y)
{
    return (ptrdiff_t)(y - GFT_FIRST_HELD) * GFT_WINDOW + x;
}

static inline const int32_t *gft_raw_line(const gft_strip *strip, int plane, int y)
{
    return gft_row_sample(strip->rows[y / GFT_SEAM], plane, 0, y % GFT_SEAM);
}

static inline const gft_cell *gft_cell_line(const gft_strip *strip, int layer, int y)
{
    return gft_row_cell(strip->rows[y / GFT_SEAM], layer, 0, y % GFT_SEAM);
}

#endif
