#include "codec/block/border.h"

#include "codec/base/bits.h"

#define INLINE static inline __attribute__((always_inline))

/* Calls f(width, height) with constants. */
#define SHAPE(width, height, f)                                                                    \
    case (width) / 2 + (height) / 4:                                                               \
        f(width, height);                                                                          \
        break;
#define SHAPES(size, f) SHAPE(size, size, f) SHAPE(size, (size) / 2, f) SHAPE((size) / 2, size, f)
#define WITH_CONSTANT_SIZES(width, height, f)                                                      \
    switch ((width) / 2 + (height) / 4) {                                                          \
        SHAPES(8, f) SHAPES(16, f) SHAPES(32, f) default : f(4, 4);                                \
    }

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

/* At the picture's edges, where a side may be short or missing. */
static void copy_ragged(int32_t *samples, const int32_t *corner, ptrdiff_t stride, int across,
                        int down, int above, int left)
{
    const int32_t stand_in = above ? corner[-stride] : left ? corner[-1] : 0;
    for (int line = 1; line <= 2; line++)
        for (int i = -2; i < across; i++)
            *samples++ = above && (left || i >= 0) ? corner[gft_min(i, above - 1) - line * stride]
                                                   : stand_in;
    for (int line = 1; line <= 2; line++)
        for (int i = 0; i < down; i++)
            *samples++ = left ? corner[gft_min(i, left - 1) * stride - line] : stand_in;
}

/* Each side is decoded to the block's end, or to its own. Which of the two is hard to predict, so
 * nothing branches on it. */
INLINE void copy_regular(int32_t *restrict samples, const int32_t *corner, ptrdiff_t stride,
                         int width, int height, bool right, bool below)
{
    const int across = width + height / 2, down = height + width / 2;
    const int32_t keep = -(int32_t)right;
#pragma GCC unroll 2
    for (int line = 1; line <= 2; line++, samples += across + 2) {
        const int32_t *top = corner - line * stride, last = top[width - 1] & ~keep;
        memcpy(samples, top - 2, (size_t)(width + 2) * sizeof *top);
        for (int i = width; i < across; i++)
            samples[2 + i] = (top[i] & keep) | last;
    }
    const int32_t *side = corner - stride;
    const ptrdiff_t onward = stride & -(ptrdiff_t)below;
#pragma GCC unroll 48
    for (int i = 0; i < down; i++) {
        side += i < height ? stride : onward;
        samples[i] = side[-1];
        samples[down + i] = side[-2];
    }
}

/* Unrolled and vectorised by the compiler, since every caller's sizes are constants. */
INLINE void gather(gft_border *borders, bool beyond[2], const gft_dsp *dsp, const gft_row *row,
                   int planes, const gft_area *area, int width, int height)
{
    const int across = width + height / 2, down = height + width / 2;
    const int count = 2 * (across + down) + 4, longer = gft_max(width, height);
    const int above = decoded_above(row, area), left = decoded_left(row, area);
    beyond[0] = above > width;
    beyond[1] = left > height;
    const bool regular =
        ((above == width) | (above == across)) & ((left == height) | (left == down));
    for (int plane = 0; plane < planes; plane++) {
        const int32_t *corner = gft_row_sample(row, plane, area->x, area->y);
        int32_t samples[GFT_PADDED_INPUTS];
        if (regular)
            copy_regular(samples, corner, row->stride, width, height, above > width, left > height);
        else
            copy_ragged(samples, corner, row->stride, across, down, above, left);
        /* Each side counts for half, whatever its length. */
        int top = 0, side = 0;
        for (int i = 0; i < width; i++)
            top += samples[2 + i];
        for (int i = 0; i < height; i++)
            side += samples[2 * across + 4 + i];
        gft_border *border = &borders[plane];
        border->mean = (longer + top * (longer / width) + side * (longer / height)) >>
                       gft_bit_length((uint32_t)longer);
        border->shift = dsp->pack_border(border->inputs, samples, border->mean, count);
    }
}

void gft_border_gather(gft_border *borders, bool beyond[2], const gft_dsp *dsp, const gft_row *row,
                       int planes, const gft_area *area){
#define GATHER(width, height) gather(borders, beyond, dsp, row, planes, area, width, height)
    WITH_CONSTANT_SIZES(area->width, area->height, GATHER)}

INLINE void transpose(gft_border *transposed, const gft_border *border, int width, int height)
{
    const int across = width + height / 2, down = height + width / 2;
    const int count = 2 * (across + down) + 4;
    const int16_t *tops = border->inputs + 2, *sides = tops + 2 * across + 2;
    for (int line = 0; line < 2; line++) {
        int16_t *top = transposed->inputs + 2 + line * (down + 2);
        top[-1] = tops[-1 - line];
        top[-2] = tops[across + 1 - line];
        memcpy(top, sides + line * down, (size_t)down * sizeof *top);
        memcpy(transposed->inputs + 2 * (down + 2) + line * across, tops + line * (across + 2),
               (size_t)across * sizeof *top);
    }
    memset(transposed->inputs + count, 0, (size_t)(gft_round_up(count, 32) - count) * sizeof *tops);
    transposed->mean = border->mean;
    transposed->shift = border->shift;
}

void gft_border_transpose(gft_border *transposed, const gft_border *border, int width, int height){
#define TRANSPOSE(width, height) transpose(transposed, border, width, height)
    WITH_CONSTANT_SIZES(width, height, TRANSPOSE)}

/* From the diagonal differences of `size` 2x2 squares. Each is at most 2^13, so 16 products sum
 * within 32 bits. */
INLINE int direction_along(const int16_t *near, const int16_t *far, int size, int shift)
{
    static const uint8_t strength_by_length[19] = {0, 0, 0, 0, 0, 0, 0, 0, 0, 1,
                                                   1, 1, 2, 2, 3, 3, 4, 4, 5};
    int64_t a = 0, b = 0;
    for (int start = 0; start < size; start += 16, near += 16, far += 16) {
        int32_t products = 0, squares = 0;
        for (int i = 0; i < gft_min(size, 16); i++) {
            const int16_t falling = (int16_t)(near[i + 1] - far[i]);
            const int16_t rising = (int16_t)(far[i + 1] - near[i]);
            products += falling * rising;
            squares += (int16_t)(falling - rising) * (int16_t)(falling + rising);
        }
        a += 2 * (int64_t)products;
        b += squares;
    }
    const uint64_t length =
        (uint64_t)gft_length_of(a, b) << 2 * shift >> gft_bit_length((uint32_t)size - 1);
    return gft_direction_of(strength_by_length[gft_min(gft_bit_length(length | 1), 18)],
                            gft_angle_of(a, b));
}

INLINE void find_directions(const gft_border *border, int width, int height, int directions[2])
{
    const int across = width + height / 2, down = height + width / 2;
    const int16_t *top = border->inputs + 2, *side = top + across + 2 + across;
    directions[0] = direction_along(top, top + across + 2, width, border->shift);
    directions[1] = direction_along(side, side + down, height, border->shift);
}

void gft_border_directions(const gft_border *border, int width, int height, int directions[2])
{
#define FIND(width, height) find_directions(border, width, height, directions)
    WITH_CONSTANT_SIZES(width, height, FIND)
}

void gft_border_position(int width, int height, int index, int *x, int *y)
{
    const int across = width + height / 2, down = height + width / 2;
    const int beside = index - 2 * (across + 2);
    *x = beside < 0 ? index % (across + 2) - 2 : -1 - beside / down;
    *y = beside < 0 ? -1 - index / (across + 2) : beside % down;
}
