/* Vector kernels of the encoder's search. */
#ifndef GFT_DSP_VECTOR_SEARCH_H
#define GFT_DSP_VECTOR_SEARCH_H

#include "codec/dsp/vector.h"

enum {
    PAIRS = 2 * LANES /* 16-bit numbers in a vector */
};

KERNEL int pack(int16_t *packed, const int32_t *a, const int32_t *b, int count)
{
    ints peaks = {0};
    for (int i = 0; i < count; i += LANES)
        peaks = maximum(peaks, magnitude(load(a + i) - load(b + i)));
    int peak = largest_lane(peaks);
    int shift = gft_max(0, gft_bit_length((uint32_t)(peak + (peak >> 6))) - GFT_PACKED_BITS);
    for (int i = 0; i < count; i += LANES)
        narrow(packed + i, round_shift((sums)(load(a + i) - load(b + i)), shift));
    return shift;
}

/* A lane takes 32 pairs of at most 2^25 before its halves move to separate sums. */
KERNEL int64_t dot(const int16_t *a, const int16_t *b, int count)
{
    if (count < PAIRS)
        return sum_of_lanes(widen(a) * widen(b));
    ints low = {0}, high = {0};
    for (int start = 0; start < count; start += 32 * PAIRS) {
        sums sum = {0};
        for (int i = start; i < gft_min(count, start + 32 * PAIRS); i += PAIRS)
            sum = add_pair_products(sum, load(a + i), load(b + i));
        low += (ints)sum & 0xffff;
        high += (ints)sum >> 16;
    }
    return (int64_t)sum_of_lanes(high) * 65536 + sum_of_lanes(low);
}

INLINE void store_scaled(float *out, sums sum, float scale)
{
    store(out, (ints)(__builtin_convertvector((ints)sum, floats) * scale));
}

/* LANES rows at a time. A row shorter than a vector shares it with the next. */
INLINE void forward_rows(float *out, const int16_t *packed, const int16_t *rows, ptrdiff_t pixels,
                         int count, float scale)
{
    const bool shared = pixels < PAIRS;
    const int vectors = shared ? LANES / 2 : LANES;
    for (int k = 0; k < count; k += LANES, rows += LANES * pixels) {
        sums sum[LANES] = {{0}};
        for (ptrdiff_t at = 0; at < pixels; at += PAIRS) {
            ints samples;
            if (shared) {
                ints8 half;
                memcpy(&half, packed, sizeof half);
                UNROLLED
                for (int lane = 0; lane < LANES; lane++)
                    samples[lane] = half[lane % 8];
            } else {
                samples = load(packed + at);
            }
            UNROLLED
            for (ptrdiff_t i = 0; i < vectors; i++)
                sum[i] = add_pair_products(sum[i], samples,
                                           load(rows + i * (shared ? PAIRS : pixels) + at));
        }
        UNROLLED
        for (int left = vectors / 2; left > 0; left /= 2) {
            UNROLLED
            for (ptrdiff_t i = 0; i < left; i++)
                sum[i] = add_adjacent(sum[2 * i], sum[2 * i + 1]);
        }
        store_scaled(out + k, sum[0], scale);
    }
}

KERNEL void forward_dense(float *out, const int16_t *packed, const int16_t *rows, int pixels,
                          int count, float scale)
{
    if (pixels == 16)
        forward_rows(out, packed, rows, 16, count, scale);
    else if (pixels == 32)
        forward_rows(out, packed, rows, 32, count, scale);
    else if (pixels == 64)
        forward_rows(out, packed, rows, 64, count, scale);
    else if (pixels == 256)
        forward_rows(out, packed, rows, 256, count, scale);
    else
        forward_rows(out, packed, rows, 1024, count, scale);
}

/* The 8 * LANES entries of left x woven that begin with left's first row, which has `terms`. */
INLINE void multiply_tile(sums *sum, const int16_t *left, const int16_t *woven, ptrdiff_t terms,
                          ptrdiff_t width)
{
    const ptrdiff_t vectors = width / LANES;
    UNROLLED
    for (int i = 0; i < 8; i++)
        sum[i] = (sums){0};
    for (ptrdiff_t row = 0; row < terms; row += 2) {
        UNROLLED
        for (ptrdiff_t i = 0; i < 8; i++)
            sum[i] = add_pair_products(sum[i], splat_pair(left + i / vectors * terms + row),
                                       load(woven + row * width + i % vectors * PAIRS));
    }
}

INLINE void forward_lines(float *out, const int16_t *packed, const gft_lines *lines,
                          ptrdiff_t width, ptrdiff_t height, float scale)
{
    int16_t samples[GFT_MAX_PIXELS], half_done[GFT_MAX_PIXELS];
    for (ptrdiff_t y = 0; y < height; y += 2)
        for (ptrdiff_t x = 0; x < width; x += LANES) {
            const int16_t *upper = packed + y * width + x;
            store(samples + y * width + 2 * x,
                  (ints)(((sums)widen(upper) & 0xffff) | (sums)widen(upper + width) << 16));
        }
    sums sum[8];
    for (ptrdiff_t at = 0; at < width * height; at += (ptrdiff_t)8 * LANES) {
        multiply_tile(sum, lines->vertical + at / width * height, samples, height, width);
        UNROLLED
        for (ptrdiff_t i = 0; i < 8; i++)
            narrow(half_done + at + i * LANES, round_shift(sum[i], 14));
    }
    for (ptrdiff_t at = 0; at < width * height; at += (ptrdiff_t)8 * LANES) {
        multiply_tile(sum, half_done + at, lines->horizontal, width, width);
        UNROLLED
        for (ptrdiff_t i = 0; i < 8; i++)
            store_scaled(out + at + i * LANES, sum[i], scale);
    }
}

KERNEL void forward_separable(float *out, const int16_t *packed, const gft_lines *lines,
                              float scale)
{
    if (lines->height == 8)
        forward_lines(out, packed, lines, 16, 8, scale);
    else if (lines->width == 16)
        forward_lines(out, packed, lines, 16, 16, scale);
    else if (lines->height == 16)
        forward_lines(out, packed, lines, 32, 16, scale);
    else
        forward_lines(out, packed, lines, 32, 32, scale);
}

/* Floats that are not negative order as their bits do. */
INLINE ints lesser_estimate(floats a, floats b)
{
    return __builtin_convertvector((floats)minimum((ints)a, (ints)b) * (float)GFT_ESTIMATE_ONE,
                                   ints);
}

KERNEL int32_t estimate(const float *coefficients, const float *prices, float growth, int count,
                        int32_t *energy)
{
    ints total = {0}, squares = {0};
    for (int i = 0; i < count; i += LANES) {
        floats value = (floats)load(coefficients + i), square = value * value;
        floats logarithm = __builtin_convertvector((ints)(square + 1.0F) - 0x3f800000, floats);
        total +=
            lesser_estimate(square, (floats)load(prices + i) + logarithm * (growth * 0x1p-23F));
        squares += lesser_estimate(square, (floats){0} + 0x1p10F);
    }
    *energy = sum_of_lanes(squares);
    return sum_of_lanes(total);
}

/* The shuffles spell out gft_previous_state. */
KERNEL void trellis(gft_survivors *survivors, float *costs, const gft_branches *branches, int count)
{
    const floats8 never = (floats8){0} + INFINITY;
    floats8 cost = never;
    for (int k = count - 1; k >= 0; k--) {
        floats8 branch;
        memcpy(&branch, &branches[k], sizeof branch);
        floats8 even = __builtin_shufflevector(cost, cost, 0, 2, 4, 6, 7, 5, 3, 1) +
                       __builtin_shufflevector(branch, branch, 0, 0, 0, 0, 2, 2, 2, 2);
        floats8 odd = __builtin_shufflevector(cost, cost, 4, 6, 0, 2, 3, 1, 7, 5) +
                      __builtin_shufflevector(branch, branch, 1, 1, 1, 1, 3, 3, 3, 3);
        floats8 first = __builtin_shufflevector(branch, never, 4, 8, 5, 8, 8, 8, 8, 8);
        ints8 by_odd = odd < even;
        floats8 kept = (floats8)(((ints8)odd & by_odd) | ((ints8)even & ~by_odd));
        ints8 by_first = first < kept;
        cost = (floats8)(((ints8)first & by_first) | ((ints8)kept & ~by_first));
        survivors[k] = (gft_survivors){(uint8_t)sign_bits(&by_odd), (uint8_t)sign_bits(&by_first)};
    }
    memcpy(costs, &cost, sizeof cost);
}

#endif
