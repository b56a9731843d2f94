/* The separable transforms that a codec already has. Each is the GFT of a path with end loops. */
#ifndef GFT_DESIGN_PLAIN_H
#define GFT_DESIGN_PLAIN_H

#include "learn/design/fields.h"

enum {
    GFT_BLOCK_SIDE = 64
};

/* The weights of the loops at a path's ends. A negative `first` stands for the identity. */
typedef struct gft_line {
    float first, last;
} gft_line;

/* A line for each length, in each direction. */
typedef struct gft_plain {
    gft_line across[GFT_BLOCK_SIDE + 1], down[GFT_BLOCK_SIDE + 1];
} gft_plain;

/* Reads the member `key`, a list of transforms. Absent, it is the DCT-2 alone. */
bool gft_plain_read(const gft_fields *fields, const char *key, int most, gft_plain *list,
                    int *count);

/* length x length, a vector a row, each starting above zero. False if memory runs out. */
bool gft_line_matrix(gft_line line, int length, double *matrix);

/* The same for a block, on samples and coefficients in raster order. */
bool gft_plain_matrix(const gft_plain *plain, int width, int height, double *matrix);

#endif
