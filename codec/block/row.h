/* One row of 32x32 superblocks: its samples before the filters, and what each 4x4 cell holds. */
#ifndef GFT_BLOCK_ROW_H
#define GFT_BLOCK_ROW_H

#include "codec/model/model.h"

#include <stdatomic.h>

enum {
    GFT_CELLS = GFT_MAX_SIZE / 4 /* along a superblock's side */
};

/* All zero outside the picture and above a band. */
typedef struct gft_cell {
    uint16_t id;      /* 1 + its class's direction; if it has none, gft_set.first_id + its index */
    uint8_t size[2];  /* 1 + the size index of the width, and of the height */
    uint8_t busy[2];  /* for each plane: 0, or 1 + 2 log2(512 * the mean magnitude of the levels) */
    uint8_t slope[2]; /* chroma's, from luma */
} gft_cell;

/* Samples are indexed from line -2, and cells from (-1, -1): the ends of the row above. */
typedef struct gft_row {
    int32_t *planes[GFT_PLANES];
    gft_cell *cells[GFT_LAYERS];
    ptrdiff_t stride, cell_stride;
    int plane_count;
    int width, height; /* of the picture's part in this row */
    int top;           /* its first line in the picture */
    bool has_above;
    atomic_int users;
    struct gft_row *next_spare;
} gft_row;

/* One allocation, released with free(). */
gft_row *gft_row_create(int width, int plane_count);

/* Makes it the row that starts at line `top`, below `above` or, if that is NULL, first in a band.
 */
void gft_row_begin(gft_row *row, const gft_row *above, int top, int picture_height);

/* The same in two steps: all but the lines above it, and then those, some superblocks at a time. */
void gft_row_place(gft_row *row, bool has_above, int top, int picture_height);
void gft_row_inherit(gft_row *row, const gft_row *above, int x, int width);

/* A block of regions has no class. */
static inline bool gft_cell_has_regions(const gft_cell *cell)
{
    return cell->id == 0 && cell->size[0] > 0;
}

static inline gft_cell *gft_row_cell(const gft_row *row, int layer, int x, int y)
{
    return row->cells[layer] + (y >> 2) * row->cell_stride + (x >> 2);
}

static inline int32_t *gft_row_sample(const gft_row *row, int plane, int x, int y)
{
    return row->planes[plane] + y * row->stride + x;
}

#endif
