/* Names the direction of a block as VVC's intra modes do. */
#ifndef GFT_BASE_INTRA_MODE_H
#define GFT_BASE_INTRA_MODE_H

#include <stdint.h>

/* The mode, after the wide-angle mapping, along which a prediction changes least. It is 0, planar,
 * if no direction stands out or its slope is under `faint` a sample. Sides are powers of two. */
int gft_intra_mode(const int32_t *prediction, int width, int height, double faint);

#endif
