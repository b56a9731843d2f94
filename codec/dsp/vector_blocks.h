/* Vector kernels that decode a block: its symbols, its prediction and its place in the plane. */
#ifndef GFT_DSP_VECTOR_BLOCKS_H
#define GFT_DSP_VECTOR_BLOCKS_H

#include "codec/dsp/vector_words.h"

KERNEL int pack_border(int16_t *inputs, const int32_t *samples, int mean, int count)
{
    const ptrdiff_t whole = (count - 1) / WORDS * WORDS;
    const ints left = splat(count - (int)whole) - lane_numbers();
    const ints ends[2] = {(load(samples + whole) - mean) & (left > 0),
                          (load(samples + whole + LANES) - mean) & (left > LANES)};
    ints spread = magnitude(ends[0]) | magnitude(ends[1]);
    for (ptrdiff_t i = 0; i < whole; i += WORDS)
        spread |= magnitude(load(samples + i) - mean) | magnitude(load(samples + i + LANES) - mean);
    const int shift =
        gft_bit_length((uint32_t)largest_lane(spread) >> GFT_PACKED_BITS << 1 | 1) - 1;
    const int half = (1 << shift) >> 1;
    UNROLLED
    for (int i = WORDS; i < 32; i += WORDS)
        store(inputs + (count - 1) / 32 * 32 + i, (ints){0});
    for (ptrdiff_t i = 0; i < whole; i += WORDS)
        store(inputs + i,
              (ints)clamp_to_words((load(samples + i) + (half - mean)) >> shift,
                                   (load(samples + i + LANES) + (half - mean)) >> shift));
    store(inputs + whole,
          (ints)clamp_to_words((ends[0] + half) >> shift, (ends[1] + half) >> shift));
    return shift;
}

/* Two chains of sums, since one would wait on each product. The inputs number 4k. */
INLINE void analyse(int16_t *factors, const int16_t *inputs, const gft_predictor *p, ptrdiff_t rank)
{
    const ptrdiff_t vectors = rank / LANES;
    const int16_t *matrix = p->analysis;
    sums sum[2][GFT_MAX_RANK / LANES] = {{{0}}};
    for (const int16_t *end = inputs + p->inputs; inputs < end; inputs += 4, matrix += 4 * rank) {
        UNROLLED
        for (ptrdiff_t i = 0; i < 2 * vectors; i++)
            sum[i / vectors][i % vectors] =
                add_pair_products(sum[i / vectors][i % vectors],
                                  splat_pair(inputs + i / vectors * 2), load(matrix + i * WORDS));
    }
    UNROLLED
    for (ptrdiff_t i = 0; i < vectors; i++)
        narrow(factors + i * LANES, limit(round_shift(sum[0][i] + sum[1][i], 12), INT16_MAX));
}

INLINE void predict_ranked(int32_t *block, const int16_t *inputs, const gft_predictor *p, int shift,
                           ptrdiff_t rank)
{
    int16_t factors[GFT_MAX_RANK];
    ints pairs[GFT_MAX_RANK / 2];
    analyse(factors, inputs, p, rank);
    UNROLLED
    for (ptrdiff_t k = 0; k < rank / 2; k++)
        pairs[k] = splat_pair(factors + 2 * k);
    const ptrdiff_t pixels = p->pixels;
    const int16_t *matrix = p->synthesis;
    const sums shifts = (sums)splat(shift);
    for (const int32_t *end = block + pixels; block < end; block += 16, matrix += 32) {
        UNROLLED
        for (ptrdiff_t i = 0; i < PER_16; i++) {
            sums sum = (sums)splat(1 << 12);
            UNROLLED
            for (ptrdiff_t k = 0; k < rank / 2; k++)
                sum = add_pair_products(sum, pairs[k], load(matrix + 2 * k * pixels + i * WORDS));
            store(block + i * LANES,
                  (ints)((sums)limit((ints)sum >> 13, GFT_PREDICTION_LIMIT) << shifts));
        }
    }
}

KERNEL void predict(int32_t *block, const int16_t *inputs, const gft_predictor *p, int shift)
{
    if (p->rank == 16)
        predict_ranked(block, inputs, p, shift, 16);
    else if (p->rank == 32)
        predict_ranked(block, inputs, p, shift, 32);
    else
        memset(block, 0, (size_t)p->pixels * sizeof *block);
}

KERNEL void make_guide(int32_t *guide, const int32_t *luma, int count)
{
    EACH_VECTOR(i, count)
    store(guide + i, limit(load(luma + i) - load(guide + i), GFT_GUIDE_LIMIT));
}

KERNEL void add_guide(int32_t *out, const int32_t *block, const int32_t *guide, int slope,
                      int count)
{
    EACH_VECTOR(i, count)
    store(out + i, load(block + i) + round_shift(times(load(guide + i), slope), GFT_SLOPE_BITS));
}

/* Into the plane, samples gain the mean and are limited. Out of it, they lose the mean. */
INLINE ints moved(ints samples, int mean, bool storing)
{
    return storing ? limit(samples + mean, GFT_SAMPLE_LIMIT) : samples - mean;
}

/* Vector `index` of lines of `width` samples. Lines narrower than a vector share it. */
INLINE ints load_lines(const int32_t *from, ptrdiff_t stride, ptrdiff_t width, ptrdiff_t index)
{
    const int16_t *groups[GROUPS];
    UNROLLED
    for (ptrdiff_t g = 0, at = index * LANES; g < GROUPS; g++, at += 4)
        groups[g] = (const void *)(from + at / width * stride + at % width);
    return width < LANES ? (ints)gather_groups(groups, 0) : load(groups[0]);
}

INLINE void store_lines(int32_t *to, ptrdiff_t stride, ptrdiff_t width, ptrdiff_t index, ints value)
{
    int32_t samples[LANES];
    const ptrdiff_t run = width < LANES ? width : LANES, at = index * LANES;
    store(samples, value);
    UNROLLED
    for (ptrdiff_t i = 0; i < LANES; i += run)
        memcpy(to + (at + i) / width * stride + (at + i) % width, samples + i,
               (size_t)run * sizeof *samples);
}

INLINE void move_lines(int32_t *to, const int32_t *from, ptrdiff_t stride, int mean,
                       ptrdiff_t width, int height, bool storing)
{
    const ptrdiff_t lines = width > 8 ? 1 : 4;
    for (ptrdiff_t y = 0; y < height; y += lines) {
        UNROLLED
        for (ptrdiff_t i = 0; i < lines * width / LANES; i++)
            if (storing)
                store_lines(to, stride, width, i, moved(load(from + i * LANES), mean, true));
            else
                store(to + i * LANES, moved(load_lines(from, stride, width, i), mean, false));
        to += lines * (storing ? stride : width);
        from += lines * (storing ? width : stride);
    }
}

/* `from` is width x height. Each group transposes a tile of 4x4, and `groups` tiles side by side
 * are done at once. */
INLINE void move_transposed(int32_t *to, ptrdiff_t to_stride, const int32_t *from,
                            ptrdiff_t from_stride, int mean, int width, int height, int groups,
                            bool storing)
{
    for (ptrdiff_t x = 0; x < width; x += 4 * (ptrdiff_t)groups)
        for (ptrdiff_t y = 0; y < height; y += 4) {
            words line[4];
            UNROLLED
            for (ptrdiff_t i = 0; i < 4; i++) {
                const int32_t *at = from + (y + i) * from_stride + x;
                line[i] = (words)moved(
                    groups > 1 ? load(at) : (ints)load_groups((const void *)at, 0), mean, storing);
            }
            const words a = WEAVE(line[0], line[1], 2, 0), b = WEAVE(line[2], line[3], 2, 0);
            const words c = WEAVE(line[0], line[1], 2, 1), d = WEAVE(line[2], line[3], 2, 1);
            const words columns[4] = {WEAVE(a, b, 4, 0), WEAVE(a, b, 4, 1), WEAVE(c, d, 4, 0),
                                      WEAVE(c, d, 4, 1)};
            UNROLLED
            for (ptrdiff_t i = 0; i < 4; i++)
                store_groups(to + (x + i) * to_stride + y, groups > 1 ? 8 * to_stride : 0,
                             columns[i]);
        }
}

INLINE void move_block(int32_t *to, const int32_t *from, ptrdiff_t stride, int mean, gft_extent e,
                       bool storing)
{
    const int width = storing ? e.height : e.width, height = storing ? e.width : e.height;
    const ptrdiff_t to_stride = storing ? stride : height, from_stride = storing ? width : stride;
    if (e.transposed && width >= LANES)
        move_transposed(to, to_stride, from, from_stride, mean, width, height, GROUPS, storing);
    else if (e.transposed)
        move_transposed(to, to_stride, from, from_stride, mean, width, height, 1, storing);
    else if (e.width == 4)
        move_lines(to, from, stride, mean, 4, e.height, storing);
    else if (e.width == 8)
        move_lines(to, from, stride, mean, 8, e.height, storing);
    else if (e.width == 16)
        move_lines(to, from, stride, mean, 16, e.height, storing);
    else
        move_lines(to, from, stride, mean, 32, e.height, storing);
}

KERNEL void load_block(int32_t *block, const int32_t *plane, ptrdiff_t stride, int mean,
                       gft_extent extent)
{
    move_block(block, plane, stride, mean, extent, false);
}

KERNEL void store_block(int32_t *plane, ptrdiff_t stride, const int32_t *block, int mean,
                        gft_extent extent)
{
    move_block(plane, block, stride, mean, extent, true);
}

enum {
    NO_LOGIT = -(1 << 24)
};

/* Stores `count` logits from `at`, and returns the greatest so far. Only the last 16 of all can be
 * beyond the symbols. */
INLINE ints sum_logits(int32_t *logits, const int16_t *const *rows, int row_count,
                       const int32_t *bias, int symbols, ptrdiff_t at, int count, ints top)
{
    ints sum[64 / LANES];
    UNROLLED
    for (ptrdiff_t i = 0; i < count / LANES; i++)
        sum[i] = load(bias + at + i * LANES) >> 8;
    for (int row = 0; row < row_count; row++) {
        UNROLLED
        for (ptrdiff_t i = 0; i < count / LANES; i++)
            sum[i] += widen(rows[row] + at + i * LANES);
    }
    UNROLLED
    for (int i = 0; i < count / LANES; i++) {
        if (i * LANES >= count - 16)
            sum[i] += NO_LOGIT & (lane_numbers() + i * LANES >= symbols - (int)at);
        store(logits + at + (ptrdiff_t)i * LANES, sum[i]);
        top = maximum(top, sum[i]);
    }
    return top;
}

/* A float's bits are a logarithm, and between octaves they are as linear as the weights are. */
INLINE ints weight_of(ints logit, ints top)
{
    enum {
        HIGHEST = (127 + 16) * GFT_LOGIT_ONE
    };
    return __builtin_convertvector(
        (floats)(maximum(logit - (top - HIGHEST), splat(HIGHEST - 4095)) << 15), ints);
}

KERNEL int32_t softmax(int32_t *weights, const int16_t *const *rows, int row_count,
                       const int32_t *bias, int symbols)
{
    ints top = splat(NO_LOGIT), total = {0};
    ptrdiff_t at = 0;
    for (; symbols - at > 48; at += 64)
        top = sum_logits(weights, rows, row_count, bias, symbols, at, 64, top);
    if (symbols - at > 32)
        top = sum_logits(weights, rows, row_count, bias, symbols, at, 48, top);
    else if (symbols - at > 16)
        top = sum_logits(weights, rows, row_count, bias, symbols, at, 32, top);
    else if (symbols - at > 0)
        top = sum_logits(weights, rows, row_count, bias, symbols, at, 16, top);
    top = largest_everywhere(top);
    const int last = (symbols - 1) & -16;
    EACH_VECTOR(i, last)
    {
        const ints weight = weight_of(load(weights + i), top);
        store(weights + i, weight);
        total += weight;
    }
    UNROLLED
    for (int i = 0; i < 16; i += LANES) {
        const ints weight =
            weight_of(load(weights + last + i), top) & (lane_numbers() + i < symbols - last);
        store(weights + last + i, weight);
        total += weight;
    }
    return sum_of_lanes(total);
}

KERNEL void adapt(int32_t *bias, const int32_t *weights, int scale, int count)
{
    EACH_VECTOR(i, count)
    store(bias + i, limit(load(bias + i) - (load(weights + i) * scale >> 15), GFT_BIAS_LIMIT));
}

#endif
