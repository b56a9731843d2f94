/* The decoded samples round a block, from which its class predicts it. */
#ifndef GFT_BLOCK_BORDER_H
#define GFT_BLOCK_BORDER_H

#include "codec/base/angle.h"
#include "codec/block/row.h"

/* For a block of size n: line -1 and then line -2, each from column -2 to 3n/2 - 1; column -1 and
 * then column -2, each from line 0 to 3n/2 - 1. Samples that are not decoded repeat the nearest. */
typedef struct gft_border {
    int16_t inputs[GFT_MAX_INPUTS + 28]; /* (sample - mean) >> shift; zeros to a multiple of 32 */
    int mean, shift;
} gft_border;

void gft_border_gather(gft_border *border, const gft_row *row, int plane, int x, int y, int size);

/* The direction and strength of edges that cross the top and the left: under GFT_DIRECTIONS. */
void gft_border_directions(const gft_border *border, int size, int directions[2]);

/* Where input `index` lies, from the block's corner. */
void gft_border_position(int size, int index, int *x, int *y);

static inline int gft_direction_of(int strength, int angle)
{
    return strength ? 1 + (strength - 1) * GFT_ANGLES + angle : 0;
}

static inline int gft_strength_of(int direction)
{
    return (direction + GFT_ANGLES - 1) / GFT_ANGLES;
}

#endif
