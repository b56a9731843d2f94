/* The decoded samples that later ones are predicted from, and their errors. Rows have margins. */
#ifndef GFT_BOUNDED_PLANES_H
#define GFT_BOUNDED_PLANES_H

#include "codec/bounded/part.h"

enum {
    GFT_FRACTION = 5, /* bits that values, means, errors and scales keep below the unit */
    GFT_USUAL_DEPTH = 4,
    GFT_MAX_DEPTH = 12,
    GFT_ROW_MARGIN = 8,
    GFT_ROWS_UP = 5
};

typedef struct gft_planes {
    int width, height, stride, kept;
    int row_mask; /* a plane that no other needs is a ring of a few rows */
    int depth, y; /* `depth` planes before this one are neighbours */
    int32_t top;  /* the greatest value */
    int32_t *values[GFT_MAX_DEPTH + 1], *errors[2]; /* this plane's first */
    int32_t *row, *error_row;
    const int32_t *above;
    int32_t *memory;
} gft_planes;

/* The caller frees `memory`, which is NULL if there was none. */
gft_planes gft_planes_create(const gft_chunk_part *part, int32_t span);

/* The value `first` stands for all that lies above the plane's first row. */
void gft_planes_start(gft_planes *planes, int plane, int32_t first);
void gft_planes_start_row(gft_planes *planes, int y);
void gft_planes_end_row(gft_planes *planes);

/* Row y + dy of one of `values` or `errors`. */
static inline int32_t *gft_planes_row(const gft_planes *planes, int32_t *plane, int dy)
{
    const int y = planes->y + dy;
    const int row = y < 0 ? -!planes->y : (y < planes->height ? y : planes->y) & planes->row_mask;
    return plane + (ptrdiff_t)planes->stride * row;
}

#endif
