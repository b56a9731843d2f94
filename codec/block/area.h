/* The tree that cuts a superblock into blocks. */
#ifndef GFT_BLOCK_AREA_H
#define GFT_BLOCK_AREA_H

#include "codec/block/row.h"

enum {
    GFT_DEPTHS = 2 * GFT_SIZES - 1
};

/* A square or half of one, in a row of superblocks. */
typedef struct gft_area {
    int x, y, width, height;
    int order;      /* the number of its superblock's cells that are coded before it */
    uint64_t coded; /* those cells, by gft_cell_bit */
} gft_area;

static inline int gft_cell_bit(int x, int y)
{
    return y / 4 * GFT_CELLS + x % GFT_MAX_SIZE / 4;
}

static inline gft_area gft_superblock_area(int x)
{
    return (gft_area){.x = x, .width = GFT_MAX_SIZE, .height = GFT_MAX_SIZE};
}

static inline int gft_size_index(int side)
{
    return __builtin_ctz((unsigned)side) - 2;
}

static inline int gft_area_cells(const gft_area *area)
{
    return area->width * area->height / 16;
}

/* 0 for a superblock, and 1 more for each halving of its cells. */
static inline int gft_area_depth(const gft_area *area)
{
    return GFT_DEPTHS - 1 - gft_size_index(area->width) - gft_size_index(area->height);
}

static inline bool gft_area_is_visible(const gft_area *area, const gft_row *row)
{
    return area->x < row->width && area->y < row->height;
}

/* Of a square. */
static inline gft_area gft_first_part(const gft_area *area, int cut)
{
    gft_area part = *area;
    part.width >>= cut != GFT_CUT_WIDE;
    part.height >>= cut != GFT_CUT_TALL;
    return part;
}

/* Parts go in raster order. */
static inline void gft_next_part(gft_area *part, const gft_area *area)
{
    const uint64_t column = UINT64_C(0x0101010101010101) >> (64 - 2 * part->height);
    part->coded |= column * ((1U << part->width / 4) - 1) << gft_cell_bit(part->x, part->y);
    part->order += gft_area_cells(part);
    part->x += part->width;
    if (part->x == area->x + area->width) {
        part->x = area->x;
        part->y += part->height;
    }
}

#endif
