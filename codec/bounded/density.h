/* The distribution of a sample's distance: its error over its scale. It is level within each cell,
 * and learned from counts. */
#ifndef GFT_BOUNDED_DENSITY_H
#define GFT_BOUNDED_DENSITY_H

#include "codec/base/bits.h"
#include "codec/entropy/range.h"

enum {
    GFT_DISTANCE_BITS = 12,                /* of fraction */
    GFT_HORIZON = 16 << GFT_DISTANCE_BITS, /* one cell at each end holds all that lies beyond */
    GFT_CELL_BITS = GFT_DISTANCE_BITS - 2,
    GFT_DENSITY_CELLS = 2 * (GFT_HORIZON >> GFT_CELL_BITS) + 2,
    GFT_MASS_BITS = 24,
    GFT_MASS = 1 << GFT_MASS_BITS,
    GFT_GUIDE_BITS = 8,
    GFT_COUNT = 256 /* what one sample adds to its cell */
};

/* All zero, until it is first renewed. */
typedef struct gft_density {
    int32_t below[GFT_DENSITY_CELLS + 1]; /* the mass before each cell */
    uint8_t guide[1 << GFT_GUIDE_BITS];   /* the cell in which each equal share of it starts */
    int32_t counts[GFT_DENSITY_CELLS];
    int left, period; /* in samples counted, until the masses are renewed and from the last time */
    int skips;        /* a mask: a settled density counts only one sample in four */
} gft_density;

void gft_density_renew(gft_density *density);

/* The mass below a distance within the horizon. */
GFT_INLINE int32_t gft_density_below(const gft_density *density, int32_t distance)
{
    const int32_t *ends = density->below + GFT_DENSITY_CELLS / 2 + (distance >> GFT_CELL_BITS);
    return ends[0] +
           (int32_t)((int64_t)(ends[1] - ends[0]) * (distance & ((1 << GFT_CELL_BITS) - 1)) >>
                     GFT_CELL_BITS);
}

GFT_INLINE int gft_density_cell(const gft_density *density, int32_t mass)
{
    int cell = density->guide[mass >> (GFT_MASS_BITS - GFT_GUIDE_BITS)];
    cell += density->below[cell + 1] <= mass;
    while (density->below[cell + 1] <= mass)
        cell++;
    return cell;
}

/* The greatest distance that has no more than this mass below it. */
GFT_INLINE int32_t gft_density_distance(const gft_density *density, int32_t mass)
{
    const int cell = gft_density_cell(density, mass);
    const int32_t *ends = density->below + cell;
    return (cell - GFT_DENSITY_CELLS / 2) * (1 << GFT_CELL_BITS) +
           (int32_t)((((uint64_t)(mass - ends[0] + 1) << GFT_CELL_BITS) - 1) /
                     (uint64_t)(ends[1] - ends[0]));
}

GFT_INLINE void gft_density_count(gft_density *density, int32_t mass)
{
    density->counts[gft_density_cell(density, mass)] += GFT_COUNT;
    if (--density->left == 0)
        gft_density_renew(density);
}

#endif
