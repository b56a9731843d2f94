#include "codec/block/row.h"

#include "codec/base/bits.h"
#include "codec/base/memory.h"

enum {
    LINES_ABOVE = 2,
    HEAD_BYTES = 128
};

_Static_assert(sizeof(gft_row) <= HEAD_BYTES, "the samples start on a cache line after the head");

gft_row *gft_row_create(int width, int plane_count)
{
    /* An odd number of cache lines keeps a column of samples from sharing one cache set. */
    size_t stride = (size_t)gft_round_up(width, GFT_MAX_SIZE) + 16, cell_stride = stride / 4;
    size_t samples = stride * (LINES_ABOVE + GFT_MAX_SIZE), cells = cell_stride * (GFT_CELLS + 1);
    gft_row *row =
        gft_alloc_aligned(1, HEAD_BYTES + (size_t)plane_count * samples * sizeof(int32_t) +
                                 GFT_LAYERS * cells * sizeof(gft_cell));
    if (!row)
        return NULL;
    row->stride = (ptrdiff_t)stride;
    row->cell_stride = (ptrdiff_t)cell_stride;
    row->plane_count = plane_count;
    row->width = width;
    int32_t *next = (int32_t *)row + HEAD_BYTES / sizeof(int32_t);
    for (int plane = 0; plane < plane_count; plane++, next += samples)
        row->planes[plane] = next + LINES_ABOVE * stride;
    for (size_t layer = 0; layer < GFT_LAYERS; layer++)
        row->cells[layer] = (gft_cell *)next + layer * cells + cell_stride + 1;
    return row;
}

void gft_row_place(gft_row *row, bool has_above, int top, int picture_height)
{
    row->top = top;
    row->height = gft_min(GFT_MAX_SIZE, picture_height - top);
    row->has_above = has_above;
    for (int layer = 0; layer < GFT_LAYERS && !has_above; layer++)
        memset(gft_row_cell(row, layer, -1, -1), 0, (size_t)row->cell_stride * sizeof(gft_cell));
}

void gft_row_inherit(gft_row *row, const gft_row *above, int x, int width)
{
    for (int layer = 0; layer < GFT_LAYERS; layer++)
        memcpy(gft_row_cell(row, layer, x, -1), gft_row_cell(above, layer, x, GFT_MAX_SIZE - 1),
               (size_t)width / 4 * sizeof(gft_cell));
    for (int plane = 0; plane < row->plane_count; plane++)
        for (int y = -LINES_ABOVE; y < 0; y++)
            memcpy(gft_row_sample(row, plane, x, y),
                   gft_row_sample(above, plane, x, GFT_MAX_SIZE + y),
                   (size_t)width * sizeof(int32_t));
}

void gft_row_begin(gft_row *row, const gft_row *above, int top, int picture_height)
{
    gft_row_place(row, above != NULL, top, picture_height);
    if (above)
        gft_row_inherit(row, above, 0, gft_round_up(row->width, GFT_MAX_SIZE));
}
