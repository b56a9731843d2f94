#include "codec/block/border.h"

#include "codec/base/bits.h"
#include "codec/dsp/dsp.h"

#include <stdlib.h>

/* How many samples of the line above are decoded, counted from the block's first column. */
static int decoded_above(const gft_row *row, int x, int y, int size)
{
    if (y == 0 && !row->has_above)
        return 0;
    bool right = y == 0 || ((x + size) % GFT_MAX_SIZE != 0 &&
                            gft_cell_order(x + size, y - 1) < gft_cell_order(x, y));
    return gft_min(right ? size + size / 2 : size, row->width - x);
}

static int decoded_left(const gft_row *row, int x, int y, int size)
{
    if (x == 0)
        return 0;
    bool below = y + size < GFT_MAX_SIZE &&
                 (x % GFT_MAX_SIZE == 0 || gft_cell_order(x - 1, y + size) < gft_cell_order(x, y));
    return gft_min(below ? size + size / 2 : size, row->height - y);
}

/* Unrolled and vectorised by the compiler, since every caller's size is a constant. */
static inline __attribute__((always_inline)) void gather(gft_border *border, const gft_row *row,
                                                         int plane, int x, int y, int size)
{
    const int length = size + size / 2, count = 4 * length + 4;
    const int above = decoded_above(row, x, y, size), left = decoded_left(row, x, y, size);
    const ptrdiff_t stride = row->stride;
    const int32_t *corner = gft_row_sample(row, plane, x, y);
    const int32_t stand_in = above ? corner[-stride] : left ? corner[-1] : 0;
    int32_t samples[GFT_MAX_INPUTS];
    int32_t *tops[2] = {samples + 2, samples + length + 4};
    int32_t *sides[2] = {tops[1] + length, tops[1] + length + length};
    for (int line = 0; line < 2; line++) {
        const int32_t *top = corner - (line + 1) * stride, *side = corner - (line + 1);
        for (int i = -2; i < 0; i++)
            tops[line][i] = above && left ? top[i] : stand_in;
        for (int i = 0; i < above; i++)
            tops[line][i] = top[i];
        for (int i = above; i < length; i++)
            tops[line][i] = above ? top[above - 1] : stand_in;
        for (int i = 0; i < left; i++)
            sides[line][i] = side[i * stride];
        for (int i = left; i < length; i++)
            sides[line][i] = left ? side[(left - 1) * stride] : stand_in;
    }

    int sum = size, spread = 0;
    for (int i = 0; i < size; i++)
        sum += tops[0][i] + sides[0][i];
    const int mean = sum >> gft_bit_length((uint32_t)size);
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

void gft_border_gather(gft_border *border, const gft_row *row, int plane, int x, int y, int size)
{
    if (size == 4)
        gather(border, row, plane, x, y, 4);
    else if (size == 8)
        gather(border, row, plane, x, y, 8);
    else if (size == 16)
        gather(border, row, plane, x, y, 16);
    else
        gather(border, row, plane, x, y, 32);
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

void gft_border_directions(const gft_border *border, int size, int directions[2])
{
    const int length = size + size / 2;
    const int16_t *top = border->inputs + 2, *side = top + length + 2 + length;
    directions[0] = direction_along(top, top + length + 2, size, border->shift);
    directions[1] = direction_along(side, side + length, size, border->shift);
}

void gft_border_position(int size, int index, int *x, int *y)
{
    int length = size + size / 2, beside = index - 2 * (length + 2);
    *x = beside < 0 ? index % (length + 2) - 2 : -1 - beside / length;
    *y = beside < 0 ? -1 - index / (length + 2) : beside % length;
}
