/* Vector kernels that turn decoded blocks into pixels. */
#ifndef GFT_DSP_VECTOR_FILTERS_H
#define GFT_DSP_VECTOR_FILTERS_H

#include "codec/dsp/vector_words.h"

KERNEL void keep_low(int16_t *low, int16_t *copy, const int32_t *samples, int count)
{
    for (int i = 0; i < count; i += WORDS) {
#define EVEN(i, k) (2 * (i))
        ints both = (ints)__builtin_shufflevector(
            (words)load(samples + i), (words)load(samples + i + LANES), EACH_WORD(EVEN, 0));
        store(low + i, both);
        store(copy + i, both);
    }
}

INLINE void edge_gates(words gates[GFT_EDGE_GATES], const words s[6])
{
    const words zero = {0}, jump = shift_words(3 * (s[3] - s[2]) - (s[4] - s[1]), 1);
    const words bend = bend_of(s[0], s[1], s[2]) + bend_of(s[3], s[4], s[5]);
    const words both = word_magnitudes(jump) + bend;
    words tight = shift_words(GFT_TIGHT_GATE - both, 1) - shift_words(bend, 1);
    words loose = shift_words(GFT_LOOSE_GATE - both, 2);
    gates[0] = limit_words(jump, greatest_words(tight, zero)) << GFT_GATE_BITS;
    gates[1] = limit_words(jump, greatest_words(loose, zero)) << GFT_GATE_BITS;
}

/* A group holds eight samples of one line. */
INLINE void deblock_vertical(int16_t *smooth, const int16_t *low, ptrdiff_t stride,
                             const gft_edge *edge)
{
    const signed_words distance = {EACH_WORD(MODULO, 8)};
    words left[GFT_EDGE_GATES], right[GFT_EDGE_GATES];
    UNROLLED
    for (int i = 0; i < GFT_EDGE_GATES; i++) {
        left[i] =
            load_groups((*edge->weights[0])[i], 0) & (words)(distance < (int16_t)edge->reach[0]);
        left[i] = PICK(left[i], MIRRORED, 7);
        right[i] =
            load_groups((*edge->weights[1])[i], 0) & (words)(distance < (int16_t)edge->reach[1]);
    }
    for (ptrdiff_t y = 0; y < edge->length; y += GROUPS) {
        words v = load_groups(low + y * stride - 3, stride), gates[GFT_EDGE_GATES];
        edge_gates(gates,
                   (words[]){PICK(v, OF_GROUP, 0), PICK(v, OF_GROUP, 1), PICK(v, OF_GROUP, 2),
                             PICK(v, OF_GROUP, 3), PICK(v, OF_GROUP, 4), PICK(v, OF_GROUP, 5)});
        int16_t *at = smooth + y * stride;
        store_groups(at - 8, stride,
                     load_groups(at - 8, stride) + scale_words(gates[0], left[0]) +
                         scale_words(gates[1], left[1]));
        store_groups(at, stride,
                     load_groups(at, stride) - scale_words(gates[0], right[0]) -
                         scale_words(gates[1], right[1]));
    }
}

INLINE void deblock_horizontal(int16_t *smooth, const int16_t *low, ptrdiff_t stride,
                               const gft_edge *edge)
{
    const signed_words along = {EACH_WORD(MODULO, WORDS)};
    for (int x = 0; x < edge->length; x += WORDS) {
        words s[6], gates[GFT_EDGE_GATES];
        UNROLLED
        for (int i = 0; i < 6; i++)
            s[i] = load_words(low + (i - 3) * stride + x);
        edge_gates(gates, s);
        const words inside = (words)(along < (int16_t)(edge->length - x));
        UNROLLED
        for (int side = 0; side < 2; side++)
            for (int i = 0, reach = edge->reach[side]; i < reach; i++) {
                const gft_edge_weights *weights = edge->weights[side];
                words change = inside & (scale_words(gates[0], splat_words((*weights)[0][i])) +
                                         scale_words(gates[1], splat_words((*weights)[1][i])));
                int16_t *at = smooth + (side ? i : -1 - i) * stride + x;
                store(at, (ints)(side ? load_words(at) - change : load_words(at) + change));
            }
    }
}

KERNEL void deblock(int16_t *smooth, const int16_t *low, ptrdiff_t stride, const gft_edge *edge)
{
    if (edge->vertical)
        deblock_vertical(smooth, low, stride, edge);
    else
        deblock_horizontal(smooth, low, stride, edge);
}

enum {
    CLASSIFY_RUN = 256
};

/* For LANES pairs of columns: the four second differences, each summed over six rows. */
INLINE void sum_bends(int32_t (*pairs)[CLASSIFY_RUN / 2 + LANES], int at, const int16_t *smooth,
                      ptrdiff_t stride)
{
    words sum[4] = {{0}}, s[8][3];
    UNROLLED
    for (int y = 0; y < 8; y++) {
        UNROLLED
        for (int x = 0; x < 3; x++)
            s[y][x] = load_words(smooth + (y - 2) * stride + x - 1);
        if (y < 2)
            continue;
        sum[0] += bend_of(s[y - 1][0], s[y - 1][1], s[y - 1][2]);
        sum[1] += bend_of(s[y - 2][1], s[y - 1][1], s[y][1]);
        sum[2] += bend_of(s[y - 2][0], s[y - 1][1], s[y][2]);
        sum[3] += bend_of(s[y - 2][2], s[y - 1][1], s[y][0]);
    }
    UNROLLED
    for (int way = 0; way < 4; way++)
        store(pairs[way] + at, (ints)add_pair_products((sums){0}, (ints)sum[way], splat(0x10001)));
}

/* A cell's six columns are pairs 0, 1 and 2 from twice its number. */
INLINE ints sum_cells(const int32_t *pairs)
{
    const ints even = (lane_numbers() & 1) - 1;
    return (ints)add_adjacent((sums)(load(pairs) + (load(pairs + 2) & even)),
                              (sums)(load(pairs + LANES) + (load(pairs + LANES + 2) & even)));
}

/* A true comparison is -1. */
INLINE ints texture_of(const ints bends[4])
{
    const ints detail = bends[0] + bends[1], straight = bends[0] - bends[1];
    const ints slanted = (bends[2] - bends[3]) * 3 >> 2;
    const ints across = magnitude(straight), up = magnitude(slanted);
    const ints length = maximum(across, up) + (minimum(across, up) >> 1);
    ints angle =
        -((5 * up > across) + (3 * up > 2 * across) + (2 * up > 3 * across) + (up > 5 * across));
    angle += (8 - 2 * angle) & (straight < 0);
    angle += (16 - 2 * angle) & (slanted < 0);
    ints way = (1 + ((angle + 1) >> 1 & 7) + (8 & (2 * length > detail))) & (4 * length > detail);
    ints texture = 6 * way;
    UNROLLED
    for (int octave = 10; octave < 15; octave++)
        texture -= detail >= splat(1 << octave);
    return texture;
}

KERNEL void classify(int32_t *textures, const int16_t *smooth, ptrdiff_t stride, int count)
{
    for (int start = 0; start < count; start += CLASSIFY_RUN) {
        int32_t pairs[4][CLASSIFY_RUN / 2 + LANES];
        const int run = gft_min(CLASSIFY_RUN, count - start);
        for (int x = 0; x <= run; x += WORDS)
            sum_bends(pairs, x / 2, smooth + start + x - 1, stride);
        for (int x = 0; x < run; x += 4 * LANES)
            store(textures + (start + x) / 4,
                  texture_of((ints[]){sum_cells(pairs[0] + x / 2), sum_cells(pairs[1] + x / 2),
                                      sum_cells(pairs[2] + x / 2), sum_cells(pairs[3] + x / 2)}));
    }
}

/* Four taps' weights, each cell's in its four lanes. */
INLINE void spread_weights(words *spread, const int16_t *const *weights, int first)
{
    typedef uint64_t fours __attribute__((vector_size(4 * LANES)));
    fours cells = {0};
    UNROLLED
    for (int cell = 0; cell < WORDS / 4; cell++) {
        uint64_t four;
        memcpy(&four, weights[cell] + first, sizeof four);
        cells[cell] = four;
    }
    spread[0] = PICK((words)cells, OF_FOUR, 0);
    spread[1] = PICK((words)cells, OF_FOUR, 1);
    spread[2] = PICK((words)cells, OF_FOUR, 2);
    spread[3] = PICK((words)cells, OF_FOUR, 3);
}

/* The narrow taps limit again what the wide ones have limited. */
INLINE words filter_words(const int16_t *s, ptrdiff_t stride, const words *weights)
{
    const words centre = load_words(s), wide = splat_words(GFT_WIDE_LIMIT);
    const words close = splat_words(GFT_NARROW_LIMIT);
    words sum = {0};
    UNROLLED
    for (int tap = 0; tap < GFT_WIDE_TAPS; tap++) {
        ptrdiff_t offset = gft_tap_offsets[tap][1] * stride + gft_tap_offsets[tap][0];
        words a = limit_words(load_words(s + offset) - centre, wide);
        words b = limit_words(load_words(s - offset) - centre, wide);
        sum += scale_words(a + b, weights[tap]);
        if (tap < GFT_FILTER_TAPS - GFT_WIDE_TAPS)
            sum += scale_words(limit_words(a, close) + limit_words(b, close),
                               weights[GFT_WIDE_TAPS + tap]);
    }
    return sum;
}

KERNEL void filter(const gft_filter_job *job, int count)
{
    const gft_filter_job j = *job;
    const words strength = splat_words(j.strength << GFT_STRENGTH_BITS);
    for (int x = 0; x < count; x += WORDS) {
        words weights[GFT_FILTER_TAPS];
        UNROLLED
        for (int tap = 0; tap < GFT_FILTER_TAPS; tap += 4)
            spread_weights(weights + tap, j.weights + x / 4, tap);
        for (int y = 0; y < 4; y++) {
            const int16_t *s = j.smooth + y * j.stride + x;
            int16_t low[WORDS];
            store(low, (ints)(load_words(s) +
                              scale_words(filter_words(s, j.stride, weights) << 1, strength)));
            UNROLLED
            for (int half = 0; half < WORDS; half += LANES) {
                ints raw = load(j.raw + y * j.raw_stride + x + half);
                store(j.out + y * j.stride + x + half,
                      raw + ((ints)((sums)(widen(low + half) - raw) << 16) >> 16));
            }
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
