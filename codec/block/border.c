#include "codec/block/border.h"

#include "codec/base/bits.h"
#include "codec/dsp/dsp.h"

#include <stdlib.h>

/* How many samples of the line above are decoded, counted from the block's first column. */
static int decoded_above(const gft_row *row, const gft_area *a)
{
    if (a->y == 0 && !row->has_above)
        return 0;
    const int beyond = a->x + a->width;
    const bool right =
        a->y == 0 || (beyond % GFT_MAX_SIZE != 0 && a->coded >> gft_cell_bit(beyond, a->y - 1) & 1);
    return gft_min(a->width + (right ? a->height / 2 : 0), row->width - a->x);
}

static int decoded_left(const gft_row *row, const gft_area *a)
{
    if (a->x == 0)
        return 0;
    const int beyond = a->y + a->height;
    const bool below = beyond < GFT_MAX_SIZE &&
                       (a->x % GFT_MAX_SIZE == 0 || a->coded >> gft_cell_bit(a->x - 1, beyond) & 1);
    return gft_min(a->height + (below ? a->width / 2 : 0), row->height - a->y);
}

/* Unrolled and vectorised by the compiler, since every caller's sizes are constants. */
static inline __attribute__((always_inline)) void gather(gft_border *border, const gft_row *row,
                                                         int plane, const gft_area *area, int width,
                                                         int height)
{
    const int across = width + height / 2, down = height + width / 2;
    const int count = 2 * (across + down) + 4, x = area->x, y = area->y;
    const int above = decoded_above(row, area), left = decoded_left(row, area);
    const ptrdiff_t stride = row->stride;
    const int32_t *corner = gft_row_sample(row, plane, x, y);
    const int32_t stand_in = above ? corner[-stride] : left ? corner[-1] : 0;
    int32_t samples[GFT_MAX_INPUTS];
    int32_t *tops[2] = {samples + 2, samples + across + 4};
    int32_t *sides[2] = {tops[1] + across, tops[1] + across + down};
    for (int line = 0; line < 2; line++) {
        const int32_t *top = corner - (line + 1) * stride, *side = corner - (line + 1);
        for (int i = -2; i < 0; i++)
            tops[line][i] = above && left ? top[i] : stand_in;
        for (int i = 0; i < above; i++)
            tops[line][i] = top[i];
        for (int i = above; i < across; i++)
            tops[line][i] = above ? top[above - 1] : stand_in;
        for (int i = 0; i < left; i++)
            sides[line][i] = side[i * stride];
        for (int i = left; i < down; i++)
            sides[line][i] = left ? side[(left - 1) * stride] : stand_in;
    }

    /* Each side counts for half, whatever its length. */
    const int longer = gft_max(width, height);
    int sum = longer, spread = 0;
    for (int i = 0; i < width; i++)
        sum += tops[0][i] * (longer / width);
    for (int i = 0; i < height; i++)
        sum += sides[0][i] * (longer / height);
    const int mean = sum >> gft_bit_length((uint32_t)longer);
    for (int i = 0; i < count; i++)
        spread |= abs(samples[i] - mean);
    const int shift = gft_max(0, gft_bit_length((uint32_t)spread) - GFT_PACKED_BITS);
    const int offset = ((1 << shift) >> 1) - mean;
    for (int i = 0; i < count; i++)
        border->inputs[i] = (int16_t)((samples[i] + offset) >> shift);
    for (int i = count; i < gft_round_up(count, 32); i++)
        border->inputs[i] = 0;
    border->mean = mean;
    border->shift = shift;
}

static inline __attribute__((always_inline)) void
gather_sized(gft_border *border, const gft_row *row, int plane, const gft_area *area, int size)
{
    if (area->width == area->height)
        gather(border, row, plane, area, size, size);
    else if (area->width == size)
        gather(border, row, plane, area, size, size / 2);
    else
        gather(border, row, plane, area, size / 2, size);
}

void gft_border_gather(gft_border *border, const gft_row *row, int plane, const gft_area *area)
{
    const int size = gft_max(area->width, area->height);
    if (size == 4)
        gather(border, row, plane, area, 4, 4);
    else if (size == 8)
        gather_sized(border, row, plane, area, 8);
    else if (size == 16)
        gather_sized(border, row, plane, area, 16);
    else
        gather_sized(border, row, plane, area, 32);
}

void gft_border_turn(gft_border *turned, const gft_border *border, int width, int height)
{
    const int across = width + height / 2, down = height + width / 2;
    const int count = 2 * (across + down) + 4;
    const int16_t *tops = border->inputs + 2, *sides = tops + 2 * across + 2;
    for (int line = 0; line < 2; line++) {
        int16_t *top = turned->inputs + 2 + line * (down + 2);
        top[-1] = tops[-1 - line];
        top[-2] = tops[across + 1 - line];
        memcpy(top, sides + line * down, (size_t)down * sizeof *top);
        memcpy(turned->inputs + 2 * (down + 2) + line * across, tops + line * (across + 2),
               (size_t)across * sizeof *top);
    }
    memset(turned->inputs + count, 0, 28 * sizeof *tops);
    turned->mean = border->mean;
    turned->shift = border->shift;
}

/* From the diagonal differences of `size` 2x2 squares. Each is under 2^13, so the sums fit. */
static int direction_along(const int16_t *near, const int16_t *far, int size, int shift)
{
    static const uint8_t strength_by_length[19] = {0, 0, 0, 0, 0, 0, 0, 0, 0, 1,
                                                   1, 1, 2, 2, 3, 3, 4, 4, 5};
    int64_t a = 0, b = 0;
    for (int i = 0; i < size; i++) {
        int falling = near[i + 1] - far[i], rising = far[i + 1] - near[i];
        a += (int64_t)falling * rising * 2;
        b += (int64_t)(falling - rising) * (falling + rising);
    }
    int length = gft_bit_length((uint64_t)gft_length_of(a, b) << 2 * shift >>
                                gft_bit_length((uint32_t)size - 1));
    return gft_direction_of(strength_by_length[gft_min(length, 18)], gft_angle_of(a, b));
}

void gft_border_directions(const gft_border *border, int width, int height, int directions[2])
{
    const int across = width + height / 2, down = height + width / 2;
    const int16_t *top = border->inputs + 2, *side = top + across + 2 + across;
    directions[0] = direction_along(top, top + across + 2, width, border->shift);
    directions[1] = direction_along(side, side + down, height, border->shift);
}

void gft_border_position(int width, int height, int index, int *x, int *y)
{
    const int across = width + height / 2, down = height + width / 2;
    const int beside = index - 2 * (across + 2);
    *x = beside < 0 ? index % (across + 2) - 2 : -1 - beside / down;
    *y = beside < 0 ? -1 - index / (across + 2) : beside % down;
}
