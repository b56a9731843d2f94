/* Vector kernels that turn decoded blocks into pixels. */
#ifndef GFT_DSP_VECTOR_FILTERS_H
#define GFT_DSP_VECTOR_FILTERS_H

#include "codec/dsp/vector_words.h"

KERNEL void keep_low(int16_t *low, int16_t *copy, const int32_t *samples, int count)
{
    for (int i = 0; i < count; i += WORDS) {
        const ints both = (ints)low_words(samples + i);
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

/* The gates of 4 * GROUPS lines, or of fewer, with the last repeated. Line GROUPS * k + g has word
 * k of group g. */
INLINE void vertical_gates(words gates[GFT_EDGE_GATES], const int16_t *low, ptrdiff_t stride,
                           int lines)
{
    words v[4];
    UNROLLED
    for (int k = 0; k < 4; k++)
        v[k] = load_groups(low + gft_min(k * GROUPS, lines - GROUPS) * stride - 3, stride);
    const words upper = WEAVE(v[0], v[1], 1, 0), lower = WEAVE(v[2], v[3], 1, 0);
    const words upper_end = WEAVE(v[0], v[1], 1, 1), lower_end = WEAVE(v[2], v[3], 1, 1);
    const words a = WEAVE(upper, lower, 2, 0), b = WEAVE(upper, lower, 2, 1);
    const words c = WEAVE(upper_end, lower_end, 2, 0);
    edge_gates(gates, (words[]){a, WEAVE(a, a, 4, 1), b, WEAVE(b, b, 4, 1), c, WEAVE(c, c, 4, 1)});
}

/* A group holds eight samples of one line. */
INLINE void smooth_across(int16_t *at, ptrdiff_t stride, words tight, words loose,
                          words weights[2][GFT_EDGE_GATES])
{
    store_groups(at - 8, stride,
                 load_groups(at - 8, stride) + scale_words(tight, weights[0][0]) +
                     scale_words(loose, weights[0][1]));
    store_groups(at, stride,
                 load_groups(at, stride) - scale_words(tight, weights[1][0]) -
                     scale_words(loose, weights[1][1]));
}

INLINE void deblock_vertical(int16_t *smooth, const int16_t *low, ptrdiff_t stride,
                             const gft_edge *edge)
{
    const signed_words distance = {EACH_WORD(MODULO, 8)};
    words weights[2][GFT_EDGE_GATES], gates[GFT_EDGE_GATES];
    UNROLLED
    for (int i = 0; i < GFT_EDGE_GATES; i++) {
        UNROLLED
        for (int side = 0; side < 2; side++)
            weights[side][i] = load_groups((*edge->weights[side])[i], 0) &
                               (words)(distance < (int16_t)edge->reach[side]);
        weights[0][i] = PICK(weights[0][i], MIRRORED, 7);
    }
    const ptrdiff_t step = GROUPS * stride;
    for (int left = edge->length; left > 0;
         left -= 4 * GROUPS, low += 4 * step, smooth += 4 * step) {
        vertical_gates(gates, low, stride, left);
#define SMOOTH_LINES(k)                                                                            \
    if ((k)*GROUPS < 4 || (k)*GROUPS < left)                                                       \
    smooth_across(smooth + (k)*step, stride, PICK(gates[0], OF_GROUP, k),                          \
                  PICK(gates[1], OF_GROUP, k), weights)
        SMOOTH_LINES(0);
        SMOOTH_LINES(1);
        SMOOTH_LINES(2);
        SMOOTH_LINES(3);
    }
}

INLINE void smooth_away(int16_t *at, ptrdiff_t step, const words gates[GFT_EDGE_GATES],
                        const gft_edge_weights *weights, int reach, int side)
{
    UNROLLED
    for (int i = 0; i < GFT_EDGE_REACH; i++, at += step) {
        if (i == reach)
            break;
        words change = scale_words(gates[0], splat_words((*weights)[0][i])) +
                       scale_words(gates[1], splat_words((*weights)[1][i]));
        store(at, (ints)(side ? load_words(at) - change : load_words(at) + change));
    }
}

INLINE void deblock_horizontal(int16_t *smooth, const int16_t *low, ptrdiff_t stride,
                               const gft_edge *edge)
{
    const signed_words along = {EACH_WORD(MODULO, WORDS)};
    const gft_edge e = *edge;
    for (int x = 0; x < e.length; x += WORDS) {
        words s[6], gates[GFT_EDGE_GATES];
        UNROLLED
        for (int i = 0; i < 6; i++)
            s[i] = load_words(low + (i - 3) * stride + x);
        edge_gates(gates, s);
        const words inside = (words)(along < (int16_t)(e.length - x));
        gates[0] &= inside;
        gates[1] &= inside;
        smooth_away(smooth - stride + x, -stride, gates, e.weights[0], e.reach[0], 0);
        smooth_away(smooth + x, stride, gates, e.weights[1], e.reach[1], 1);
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
    CLASSIFY_RUN = 128,
    RUN_PAIRS = CLASSIFY_RUN / 2 + LANES
};

/* The four second differences, each summed over this line and the next. */
INLINE void bends_of_two_lines(words sum[4], const int16_t *smooth, ptrdiff_t stride)
{
    words s[4][3];
    UNROLLED
    for (int i = 0; i < 12; i++)
        s[i / 3][i % 3] = load_words(smooth + (i / 3 - 1) * stride + i % 3 - 1);
    sum[0] = bend_of(s[1][0], s[1][1], s[1][2]) + bend_of(s[2][0], s[2][1], s[2][2]);
    sum[1] = bend_of(s[0][1], s[1][1], s[2][1]) + bend_of(s[1][1], s[2][1], s[3][1]);
    sum[2] = bend_of(s[0][0], s[1][1], s[2][2]) + bend_of(s[1][0], s[2][1], s[3][2]);
    sum[3] = bend_of(s[0][2], s[1][1], s[2][0]) + bend_of(s[1][2], s[2][1], s[3][0]);
}

/* For LANES pairs of columns: the sums over six lines. A cell shares two with the one above, whose
 * sums `shared` holds, and leaves there the two that it shares with the one below. */
INLINE void sum_bends(int32_t (*pairs)[RUN_PAIRS], int at, words shared[4], const int16_t *smooth,
                      ptrdiff_t stride)
{
    words middle[4], last[4];
    bends_of_two_lines(middle, smooth + stride, stride);
    bends_of_two_lines(last, smooth + 3 * stride, stride);
    UNROLLED
    for (int way = 0; way < 4; way++) {
        const words sum = shared[way] + middle[way] + last[way];
        store(pairs[way] + at, (ints)add_pair_products((sums){0}, (ints)sum, splat(0x10001)));
        shared[way] = last[way];
    }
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

KERNEL void classify(int32_t *textures, const int16_t *smooth, ptrdiff_t stride, int count,
                     int lines)
{
    for (int start = 0; start < count; start += CLASSIFY_RUN) {
        int32_t pairs[4][RUN_PAIRS];
        words shared[CLASSIFY_RUN / WORDS + 1][4];
        const int run = gft_min(CLASSIFY_RUN, count - start);
        for (int x = 0; x <= run; x += WORDS)
            bends_of_two_lines(shared[x / WORDS], smooth - stride + start + x - 1, stride);
        for (int y = 0; y < lines; y += 4) {
            for (int x = 0; x <= run; x += WORDS)
                sum_bends(pairs, x / 2, shared[x / WORDS], smooth + y * stride + start + x - 1,
                          stride);
            int32_t *out = textures + ((ptrdiff_t)y / 4 * count + start) / 4;
            for (int at = 0; at < run / 2; at += 2 * LANES, out += LANES)
                store(out,
                      texture_of((ints[]){sum_cells(pairs[0] + at), sum_cells(pairs[1] + at),
                                          sum_cells(pairs[2] + at), sum_cells(pairs[3] + at)}));
        }
    }
}

enum {
    FILTER_RUN = 256
};

/* Each tap's weights, with a cell's in its four lanes. */
INLINE void spread_weights(words spread[GFT_FILTER_TAPS], const int16_t *const *weights)
{
    const int16_t *even[GROUPS], *odd[GROUPS];
    UNROLLED
    for (int group = 0; group < GROUPS; group++) {
        even[group] = weights[2 * group];
        odd[group] = weights[2 * group + 1];
    }
    UNROLLED
    for (int tap = 0; tap < GFT_FILTER_TAPS; tap += 8) {
        const words a = gather_groups(even, tap), b = gather_groups(odd, tap);
        const words fours[2] = {WEAVE(a, b, 4, 0), WEAVE(a, b, 4, 1)};
        UNROLLED
        for (int i = 0; i < 2; i++) {
            spread[tap + 4 * i] = PICK(fours[i], OF_FOUR, 0);
            spread[tap + 4 * i + 1] = PICK(fours[i], OF_FOUR, 1);
            spread[tap + 4 * i + 2] = PICK(fours[i], OF_FOUR, 2);
            spread[tap + 4 * i + 3] = PICK(fours[i], OF_FOUR, 3);
        }
    }
}

/* The narrow taps limit again what the wide ones have limited. */
INLINE words filter_words(const int16_t *s, ptrdiff_t stride, const words *weights)
{
    const words wide = splat_words(GFT_WIDE_LIMIT), close = splat_words(GFT_NARROW_LIMIT);
    const words less = opaque(-load_words(s));
    words sum = {0};
    UNROLLED
    for (int tap = 0; tap < GFT_WIDE_TAPS; tap++) {
        const ptrdiff_t offset = gft_tap_offsets[tap][1] * stride + gft_tap_offsets[tap][0];
        const words a = limit_words(less + load_words(s + offset), wide);
        const words b = limit_words(less + load_words(s - offset), wide);
        sum += scale_words(a + b, weights[tap]);
        if (tap < GFT_FILTER_TAPS - GFT_WIDE_TAPS)
            sum += scale_words(limit_words(a, close) + limit_words(b, close),
                               weights[GFT_WIDE_TAPS + tap]);
        sum = opaque(sum);
    }
    return sum;
}

/* Three short loops, since in one each step would wait for the last. */
KERNEL void filter(const gft_filter_job *job, int count)
{
    const gft_filter_job j = *job;
    const words strength = splat_words(j.strength << GFT_STRENGTH_BITS);
    for (int start = 0; start < count; start += FILTER_RUN) {
        const int vectors = gft_min(FILTER_RUN, count - start) / WORDS;
        words weights[FILTER_RUN / WORDS][GFT_FILTER_TAPS], sum[FILTER_RUN / WORDS];
        for (ptrdiff_t i = 0; i < vectors; i++)
            spread_weights(weights[i], j.weights + start / 4 + i * (WORDS / 4));
        for (int y = 0; y < 4; y++) {
            const int16_t *smooth = j.smooth + y * j.stride + start;
            const int32_t *raw = j.raw + y * j.raw_stride + start;
            int32_t *out = j.out + y * j.stride + start;
            const int32_t *upcoming[2] = {job->upcoming[y] + start, job->upcoming[4 + y] + start};
            for (ptrdiff_t i = 0; i < vectors; i++) {
                __builtin_prefetch(upcoming[0] + i * WORDS);
                __builtin_prefetch(upcoming[1] + i * WORDS);
                sum[i] = filter_words(smooth + i * WORDS, j.stride, weights[i]);
            }
            for (int i = 0; i < vectors; i++, smooth += WORDS, raw += WORDS, out += WORDS) {
                int16_t change[WORDS];
                store(change, (ints)(load_words(smooth) + scale_words(sum[i] << 1, strength) -
                                     low_words(raw)));
                store(out, load(raw) + widen(change));
                store(out + LANES, load(raw + LANES) + widen(change + LANES));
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
    const gft_mix m[3] = {mixes[0], mixes[1], mixes[2]};
    const int32_t *const from[GFT_PLANES] = {planes[0], planes[1], planes[2]};
    const ints shift = splat(m[0].shift);
    for (int i = 0; i < count; i += LANES, out += 3 * LANES) {
        ints channels[3];
        UNROLLED
        for (int c = 0; c < 3; c++)
            channels[c] = (ints)((uint32_t)m[0].offset + times(load(from[0] + i), m[c].gains[0]) +
                                 times(load(from[1] + i), m[c].gains[1]) +
                                 times(load(from[2] + i), m[c].gains[2])) >>
                          shift;
        const bytes planar = clamp_to_bytes(channels[0], channels[1], channels[2]);
#define BYTE_OF_PIXEL(i) ((i) / 16 * 16 + (i) % 16 % 3 * 4 + (i) % 16 / 3)
#define WORD_OF_PIXELS(i, k) BYTE_OF_PIXEL(2 * (i)), BYTE_OF_PIXEL(2 * (i) + 1)
        store_groups(out, 6,
                     (words)__builtin_shufflevector(planar, planar, EACH_WORD(WORD_OF_PIXELS, 0)));
    }
}

#endif
