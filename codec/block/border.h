/* The decoded samples round a block, from which its class predicts it. */
#ifndef GFT_BLOCK_BORDER_H
#define GFT_BLOCK_BORDER_H

#include "codec/base/angle.h"
#include "codec/block/area.h"
#include "codec/dsp/dsp.h"

/* For a block of w x h: line -1 and then line -2, each from column -2 to w + h/2 - 1; column -1 and
 * then column -2, each from line 0 to h + w/2 - 1. Samples that are not decoded repeat the nearest.
 */
typedef struct gft_border {
    int16_t inputs[GFT_PADDED_INPUTS]; /* (sample - mean) >> shift; zeros to a multiple of 32 */
    int mean, shift;
} gft_border;

/* Of the row's first `planes`. `beyond` gets whether the top, and the left, are decoded past the
 * block's end. */
void gft_border_gather(gft_border *borders, bool beyond[2], const gft_dsp *dsp, const gft_row *row,
                       int planes, const gft_area *area);

/* The border of the transposed block. */
void gft_border_transpose(gft_border *transposed, const gft_border *border, int width, int height);

/* The direction and strength of edges that cross the top and the left: under GFT_DIRECTIONS. */
void gft_border_directions(const gft_border *border, int width, int height, int directions[2]);

/* Where input `index` lies, from the block's corner. */
void gft_border_position(int width, int height, int index, int *x, int *y);

static inline int gft_direction_of(int strength, int angle)
{
    return (1 + (strength - 1) * GFT_ANGLES + angle) & -(strength != 0);
}

static inline int gft_strength_of(int direction)
{
    return (direction + GFT_ANGLES - 1) / GFT_ANGLES;
}

/* The same edges in the transposed block. */
static inline int gft_transpose_direction(int direction)
{
    const int angle = (direction + GFT_ANGLES - 1) % GFT_ANGLES;
    return gft_direction_of(gft_strength_of(direction), (3 * GFT_ANGLES / 2 - angle) % GFT_ANGLES);
}

#endif
