#include "codec/bounded/planes.h"

#include "codec/base/bits.h"
#include "codec/base/memory.h"

enum {
    RING = 8
};

gft_planes gft_planes_create(const gft_chunk_part *part, int32_t span)
{
    const int depth = part->deep ? GFT_MAX_DEPTH : GFT_USUAL_DEPTH;
    gft_planes planes = {
        .width = part->width,
        .height = part->height,
        .stride = gft_round_up(part->width, GFT_RUN) + 2 * GFT_ROW_MARGIN,
        .kept = part->coding->across == GFT_ACROSS_NONE ? 1 : gft_min(part->planes, depth + 1),
        .top = span << GFT_FRACTION};
    const int rows = planes.kept > 1 ? part->height : gft_min(part->height, RING);
    const int count = planes.kept + gft_min(planes.kept, 2);
    const size_t size = (size_t)planes.stride * (size_t)(rows + 1);
    planes.row_mask = planes.kept > 1 ? -1 : RING - 1;
    planes.memory = gft_alloc_aligned(size * (size_t)count + GFT_RUN, sizeof(int32_t));
    for (int i = 0; i < count && planes.memory; i++)
        *(i < planes.kept ? &planes.values[i] : &planes.errors[i - planes.kept]) =
            planes.memory + size * (size_t)i + planes.stride + GFT_RUN;
    return planes;
}

static void rotate(int32_t **planes, int count)
{
    int32_t *oldest = planes[count - 1];
    memmove(planes + 1, planes, (size_t)(count - 1) * sizeof *planes);
    planes[0] = oldest;
}

static void fill(int32_t *row, int start, int end, int32_t value)
{
    for (int x = start; x < end; x++)
        row[x] = value;
}

void gft_planes_start(gft_planes *planes, int plane, int32_t first)
{
    planes->depth = gft_min(plane, planes->kept - 1);
    rotate(planes->values, planes->kept);
    rotate(planes->errors, gft_min(planes->kept, 2));
    const int end = planes->stride - GFT_ROW_MARGIN;
    fill(planes->values[0] - planes->stride, -GFT_ROW_MARGIN, end, first << GFT_FRACTION);
    fill(planes->errors[0] - planes->stride, -GFT_ROW_MARGIN, end,
         planes->depth ? planes->errors[1][planes->width / 2] : planes->top >> 6);
}

void gft_planes_start_row(gft_planes *planes, int y)
{
    planes->y = y;
    planes->row = gft_planes_row(planes, planes->values[0], 0);
    planes->above = gft_planes_row(planes, planes->values[0], -1);
    planes->error_row = gft_planes_row(planes, planes->errors[0], 0);
    fill(planes->row, -GFT_ROW_MARGIN, 0, planes->above[0]);
    fill(planes->error_row, -GFT_ROW_MARGIN, 0, gft_planes_row(planes, planes->errors[0], -1)[0]);
}

void gft_planes_end_row(gft_planes *planes)
{
    const int width = planes->width, end = planes->stride - GFT_ROW_MARGIN;
    fill(planes->row, width, end, planes->row[width - 1]);
    fill(planes->error_row, width, end, planes->error_row[width - 1]);
}
