/* Vector kernels of the encoder's search. */
#ifndef GFT_DSP_VECTOR_SEARCH_H
#define GFT_DSP_VECTOR_SEARCH_H

#include "codec/dsp/vector_words.h"

KERNEL int pack(int16_t *packed, const int32_t *a, const int32_t *b, int count)
{
    ints peaks = {0};
    EACH_VECTOR(i, count)
    peaks = maximum(peaks, magnitude(load(a + i) - load(b + i)));
    const uint32_t peak = (uint32_t)largest_lane(peaks);
    const int shift = gft_bit_length((peak + (peak >> 6)) >> GFT_PACKED_BITS << 1 | 1) - 1;
    if (count < WORDS)
        narrow(packed, round_shift((sums)(load(a) - load(b)), shift));
    for (ptrdiff_t i = 0; i + WORDS <= count; i += WORDS)
        store(packed + i,
              (ints)clamp_to_words(
                  round_shift((sums)(load(a + i) - load(b + i)), shift),
                  round_shift((sums)(load(a + i + LANES) - load(b + i + LANES)), shift)));
    return shift;
}

/* A lane takes 32 pairs of at most 2^25 before its halves move to separate sums. */
KERNEL int64_t dot(const int16_t *a, const int16_t *b, int count)
{
    if (count < WORDS)
        return sum_of_lanes(widen(a) * widen(b));
    ints low = {0}, high = {0};
    for (int start = 0; start < count; start += 32 * WORDS) {
        sums sum = {0};
        for (int i = start; i < gft_min(count, start + 32 * WORDS); i += WORDS)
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
    const bool shared = pixels < WORDS;
    const int vectors = shared ? LANES / 2 : LANES;
    for (int k = 0; k < count; k += LANES, rows += LANES * pixels) {
        sums sum[LANES] = {{0}};
#pragma GCC unroll 4
        for (ptrdiff_t at = 0; at < pixels; at += WORDS) {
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
                                           load(rows + i * (shared ? WORDS : pixels) + at));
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
                                       load(woven + row * width + i % vectors * WORDS));
    }
}

INLINE void forward_lines(float *out, const int16_t *packed, const gft_lines *lines,
                          ptrdiff_t width, ptrdiff_t height, float scale)
{
    int16_t samples[GFT_MAX_PIXELS], half_done[GFT_MAX_PIXELS];
    for (ptrdiff_t y = 0; y < height; y += 2)
        for (ptrdiff_t x = 0; x < width; x += LANES)
            store(samples + y * width + 2 * x,
                  weave_rows(packed + y * width + x, packed + (y + 1) * width + x));
    sums sum[8];
    for (ptrdiff_t at = 0; at < width * height; at += (ptrdiff_t)8 * LANES) {
        multiply_tile(sum, lines->vertical + at / width * height, samples, height, width);
        UNROLLED
        for (ptrdiff_t i = 0; i < 8; i += 2)
            store(half_done + at + i * LANES,
                  (ints)clamp_to_words(round_shift(sum[i], 14), round_shift(sum[i + 1], 14)));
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
    EACH_VECTOR(i, count)
    {
        floats value = (floats)load(coefficients + i), square = value * value;
        floats logarithm = __builtin_convertvector((ints)(square + 1.0F) - 0x3f800000, floats);
        total +=
            lesser_estimate(square, (floats)load(prices + i) + logarithm * (growth * 0x1p-23F));
        squares += lesser_estimate(square, (floats){0} + 0x1p10F);
    }
    *energy = sum_of_lanes(squares);
    return sum_of_lanes(total);
}

INLINE floats4 branch_costs(const gft_stage *stage, int first)
{
    floats4 magnitudes, prices;
    memcpy(&magnitudes, stage->magnitudes->of + first, sizeof magnitudes);
    memcpy(&prices, stage->prices->of + first, sizeof prices);
    return (stage->size - magnitudes) * (stage->size - magnitudes) + prices;
}

/* The shuffles spell out gft_previous_state. On two halves they are much quicker than on one vector
 * of eight, and each step waits for the last. */
KERNEL void trellis(gft_survivors *survivors, float *costs, const gft_stage *stages, int count)
{
    const floats4 never = (floats4){0} + INFINITY, barred = {0, INFINITY, 0, INFINITY};
    const ints4 evens[2] = {{0, 2, 4, 6}, {7, 5, 3, 1}};
    floats4 low = never, high = never;
    for (ptrdiff_t k = count - 1; k >= 0; k--) {
        const floats4 branch = branch_costs(&stages[k], 0);
        const floats4 last = branch_costs(&stages[k], 4) + stages[k].ending;
        const floats4 first = __builtin_shufflevector(last, last, 0, 0, 1, 1) + barred;
        const floats4 even[2] = {__builtin_shufflevector(low, high, 0, 2, 4, 6) + branch[0],
                                 __builtin_shufflevector(low, high, 7, 5, 3, 1) + branch[2]};
        const floats4 odd[2] = {__builtin_shufflevector(low, high, 4, 6, 0, 2) + branch[1],
                                __builtin_shufflevector(low, high, 3, 1, 7, 5) + branch[3]};
        const floats4 kept = least_of_four(odd[0], even[0]);
        const ints4 from[2] = {(evens[0] ^ ((odd[0] < even[0]) & (GFT_STATES + 4))) |
                                   (first < kept),
                               evens[1] ^ ((odd[1] < even[1]) & (GFT_STATES + 4))};
        memcpy(survivors[k], &from[0], sizeof *from);
        memcpy(survivors[k] + 4, &from[1], sizeof *from);
        low = least_of_four(first, kept);
        high = least_of_four(odd[1], even[1]);
    }
    memcpy(costs, &low, sizeof low);
    memcpy(costs + 4, &high, sizeof high);
}

#endif
