/* Vector kernels that turn decoded blocks into pixels. */
#ifndef GFT_DSP_VECTOR_FILTERS_H
#define GFT_DSP_VECTOR_FILTERS_H

#include "codec/dsp/vector.h"

typedef int16_t shorts4 __attribute__((vector_size(8)));

INLINE ints4 load4(const int32_t *from)
{
    ints4 value;
    memcpy(&value, from, sizeof value);
    return value;
}

INLINE void add4(int32_t *to, ints4 change)
{
    change += load4(to);
    memcpy(to, &change, sizeof change);
}

INLINE ints4 widen4(const int16_t *from)
{
    shorts4 value;
    memcpy(&value, from, sizeof value);
    return __builtin_convertvector(value, ints4);
}

INLINE ints4 magnitude4(ints4 value)
{
    return (value ^ (value >> 31)) - (value >> 31);
}

INLINE ints4 gate4(ints4 jump, ints4 size, ints4 room)
{
    room &= ~(room >> 31);
    ints4 over = size - room, kept = room + (over & (over >> 31));
    return (kept ^ (jump >> 31)) - (jump >> 31);
}

INLINE void transpose4(ints4 *m)
{
    ints4 a = __builtin_shufflevector(m[0], m[1], 0, 4, 1, 5);
    ints4 b = __builtin_shufflevector(m[0], m[1], 2, 6, 3, 7);
    ints4 c = __builtin_shufflevector(m[2], m[3], 0, 4, 1, 5);
    ints4 d = __builtin_shufflevector(m[2], m[3], 2, 6, 3, 7);
    m[0] = __builtin_shufflevector(a, c, 0, 1, 4, 5);
    m[1] = __builtin_shufflevector(a, c, 2, 3, 6, 7);
    m[2] = __builtin_shufflevector(b, d, 0, 1, 4, 5);
    m[3] = __builtin_shufflevector(b, d, 2, 3, 6, 7);
}

INLINE void spread_sideways(int32_t *const *rows, const gft_edge *edge, int side, ints4 tight,
                            ints4 loose)
{
    for (int i = 0; i < edge->reach[side]; i += 4) {
        ints4 inside = (ints4){0, 1, 2, 3} < edge->reach[side] - i;
        ints4 first = widen4((*edge->weights[side])[0] + i) & inside;
        ints4 second = widen4((*edge->weights[side])[1] + i) & inside;
        UNROLLED
        for (int along = 0; along < 4; along++) {
            ints4 change = (first * tight[along] + second * loose[along] + 128) >> 8;
            int32_t *row = rows[edge->y + along] + edge->x;
            if (side)
                add4(row + i, -change);
            else
                add4(row - i - 4, __builtin_shufflevector(change, change, 3, 2, 1, 0));
        }
    }
}

INLINE void spread_upright(int32_t *const *rows, const gft_edge *edge, int side, ints4 tight,
                           ints4 loose)
{
    const gft_edge_weights *weights = edge->weights[side];
    for (int i = 0; i < edge->reach[side]; i++) {
        ints4 change = (tight * (*weights)[0][i] + loose * (*weights)[1][i] + 128) >> 8;
        add4(rows[edge->y + (side ? i : -1 - i)] + edge->x, side ? -change : change);
    }
}

KERNEL void deblock(int32_t *const *rows, const int32_t *const *raw, const gft_edge *edge)
{
    ints4 s[8];
    if (edge->vertical) {
        UNROLLED
        for (int i = 0; i < 8; i++)
            s[i] = load4(raw[edge->y + i % 4] + edge->x + (i < 4 ? -4 : 0));
        transpose4(s);
        transpose4(s + 4);
    } else {
        UNROLLED
        for (int i = 1; i < 7; i++)
            s[i] = load4(raw[edge->y + i - 4] + edge->x);
    }
    ints4 jump = (3 * (s[4] - s[3]) - (s[5] - s[2])) >> 1, size = magnitude4(jump);
    ints4 bend = magnitude4(s[1] - 2 * s[2] + s[3]) + magnitude4(s[4] - 2 * s[5] + s[6]);
    ints4 tight = gate4(jump, size, (GFT_TIGHT_GATE - size - 2 * bend) >> 1);
    ints4 loose = gate4(jump, size, (GFT_LOOSE_GATE - size - bend) >> 2);
    UNROLLED
    for (int side = 0; side < 2; side++) {
        if (edge->vertical)
            spread_sideways(rows, edge, side, tight, loose);
        else
            spread_upright(rows, edge, side, tight, loose);
    }
}

/* For LANES columns: the four second differences, each summed over six rows. */
INLINE void sum_columns(int32_t (*columns)[4], const int32_t *samples, ptrdiff_t stride)
{
    const ptrdiff_t offsets[4] = {1, stride, stride + 1, stride - 1};
    ints sum[4] = {{0}};
    UNROLLED
    for (int y = -1; y < 5; y++) {
        const int32_t *s = samples + y * stride;
        UNROLLED
        for (int way = 0; way < 4; way++) {
            ints bend = 2 * load(s) - load(s + offsets[way]) - load(s - offsets[way]);
            sum[way] += minimum(magnitude(bend), splat(GFT_CURVATURE_LIMIT));
        }
    }
    int32_t ways[4][LANES];
    memcpy(ways, sum, sizeof ways);
    UNROLLED
    for (int x = 0; x < LANES; x += 4) {
        ints4 four[4] = {load4(ways[0] + x), load4(ways[1] + x), load4(ways[2] + x),
                         load4(ways[3] + x)};
        transpose4(four);
        memcpy(columns + x, four, sizeof four);
    }
}

KERNEL void curvature(int32_t (*cells)[4], const int32_t *samples, ptrdiff_t stride, int count)
{
    enum {
        RUN = 256
    };
    for (int start = 0; start < count; start += RUN) {
        int32_t columns[RUN + LANES][4];
        int run = gft_min(RUN, count - start);
        for (int x = 0; x < run + 2; x += LANES)
            sum_columns(columns + x, samples + start + x - 1, stride);
        for (int x = 0; x < run; x += 4) {
            ints4 sum = {0};
            UNROLLED
            for (int i = 0; i < 6; i++)
                sum += load4(columns[x + i]);
            memcpy(cells[(start + x) / 4], &sum, sizeof sum);
        }
    }
}

/* Two neighbouring weights of each cell, in the cell's four lanes. */
INLINE ints cell_weights(const int16_t *const *weights, int tap)
{
    ints pairs = splat_pair(weights[0] + tap);
    UNROLLED
    for (int cell = 1; cell < LANES / 4; cell++) {
        ints own = lane_numbers() >> 2 == cell;
        pairs = (pairs & ~own) | (splat_pair(weights[cell] + tap) & own);
    }
    return pairs;
}

/* Limiting the neighbours to a window round the centre saves a subtraction for each. */
INLINE ints filter_tap(const int32_t *s, ptrdiff_t stride, int tap)
{
    const int8_t *at = gft_tap_offsets[tap % GFT_WIDE_TAPS];
    ptrdiff_t offset = at[1] * stride + at[0];
    int32_t bound = tap < GFT_WIDE_TAPS ? GFT_WIDE_LIMIT : GFT_NARROW_LIMIT;
    ints centre = load(s), low = centre - bound, high = centre + bound;
    return minimum(maximum(load(s + offset), low), high) +
           minimum(maximum(load(s - offset), low), high) - 2 * centre;
}

KERNEL void filter(int32_t *out, const int32_t *samples, ptrdiff_t stride,
                   const int16_t *const *weights, int strength, int count)
{
    for (int x = 0; x < count; x += LANES) {
        ints pairs[GFT_FILTER_TAPS / 2];
        UNROLLED
        for (int tap = 0; tap < GFT_FILTER_TAPS; tap += 2)
            pairs[tap / 2] = cell_weights(weights + x / 4, tap);
        for (int y = 0; y < 4; y++) {
            const int32_t *s = samples + y * stride + x;
            sums sum = {0};
            UNROLLED
            for (int tap = 0; tap < GFT_FILTER_TAPS; tap += 2) {
                sums both = ((sums)filter_tap(s, stride, tap) & 0xffff) |
                            (sums)filter_tap(s, stride, tap + 1) << 16;
                sum = add_pair_products(sum, (ints)both, pairs[tap / 2]);
            }
            store(out + y * stride + x, load(s) + ((((ints)sum >> 6) * strength + 128) >> 8));
        }
    }
}

INLINE ints mix_lanes(const int32_t *const *planes, const gft_mix *m, int at)
{
    sums sum = (uint32_t)m->offset + times(load(planes[0] + at), m->gains[0]);
    if (m->planes > 1)
        sum += times(load(planes[1] + at), m->gains[1]) + times(load(planes[2] + at), m->gains[2]);
    return minimum(maximum((ints)sum >> m->shift, splat(0)), splat(m->max_value));
}

KERNEL void mix(int32_t *out, const int32_t *const *planes, const gft_mix *mixing, int count)
{
    const gft_mix m = *mixing;
    for (int i = 0; i < count; i += LANES)
        store(out + i, mix_lanes(planes, &m, i));
}

KERNEL void mix_bytes(uint8_t *out, const int32_t *const *planes, const gft_mix *mixes, int count)
{
    typedef uint8_t bytes16 __attribute__((vector_size(16)));
    const gft_mix red = mixes[0], green = mixes[1], blue = mixes[2];
    const int32_t *const from[GFT_PLANES] = {planes[0], planes[1], planes[2]};
    for (int i = 0; i < count; i += LANES) {
        ints pixels = mix_lanes(from, &red, i) | mix_lanes(from, &green, i) << 8 |
                      mix_lanes(from, &blue, i) << 16;
        UNROLLED
        for (int part = 0; part < LANES; part += 4, out += 12) {
            bytes16 four = (bytes16)(ints4){pixels[part], pixels[part + 1], pixels[part + 2],
                                            pixels[part + 3]};
            four = __builtin_shufflevector(four, four, 0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 3, 3,
                                           3, 3);
            memcpy(out, &four, sizeof four);
        }
    }
}

#endif
