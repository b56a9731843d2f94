/* Vector kernels that smooth the edges between blocks. */
#ifndef GFT_DSP_VECTOR_DEBLOCK_H
#define GFT_DSP_VECTOR_DEBLOCK_H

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

#endif
