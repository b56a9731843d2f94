/* Vector kernels that work across the planes of a stack. */
#ifndef GFT_DSP_VECTOR_STACKS_H
#define GFT_DSP_VECTOR_STACKS_H

#include "codec/dsp/vector_words.h"

enum {
    COMBINED = 4 /* vectors at a time */
};

KERNEL void combine(int32_t *out, const int32_t *in, ptrdiff_t stride, const int32_t *weights,
                    int terms, int count)
{
    for (ptrdiff_t start = 0; start < count; start += COMBINED * LANES) {
        longs even[COMBINED], odd[COMBINED];
        UNROLLED
        for (int i = 0; i < COMBINED; i++)
            even[i] = odd[i] = (longs){0} + (1 << (GFT_COMBINE_BITS - 1));
        for (int term = 0; term < terms; term++) {
            const ints weight = splat(weights[term]);
            UNROLLED
            for (int i = 0; i < COMBINED; i++) {
                const ints samples = load(in + term * stride + start + i * LANES);
                even[i] += long_products(samples, weight);
                odd[i] += long_products((ints)((long_bits)samples >> 32), weight);
            }
        }
        UNROLLED
        for (int i = 0; i < COMBINED; i++) {
            const long_bits both = ((long_bits)even[i] >> GFT_COMBINE_BITS & UINT32_MAX) |
                                   (long_bits)odd[i] >> GFT_COMBINE_BITS << 32;
            store(out + start + i * LANES, limit((ints)both, GFT_SAMPLE_LIMIT));
        }
    }
}

KERNEL void smooth(int32_t *samples, const int16_t *const *lines, ptrdiff_t stride,
                   const int16_t *weights, int count)
{
    const int16_t *const *own = lines + GFT_SMOOTHING_REACH;
    const words narrow_limit = splat_words(GFT_SMOOTHING_NARROW);
    const words wide_limit = splat_words(GFT_SMOOTHING_WIDE);
    for (ptrdiff_t x = 0; x < count; x += WORDS) {
        const words centre = load_words(own[0] + x);
        words sum = splat_words(8);
        UNROLLED
        for (int tap = 0; tap < GFT_SMOOTHING_TAPS; tap++) {
            const int8_t *offset = gft_smoothing_offsets[tap];
            const ptrdiff_t away = offset[1] * stride + offset[0];
            const words ahead = load_words(own[offset[2]] + x + away) - centre;
            const words behind = load_words(own[-offset[2]] + x - away) - centre;
            sum = opaque(sum +
                         (limit_words(ahead, narrow_limit) + limit_words(behind, narrow_limit)) *
                             splat_words(weights[tap]) +
                         (limit_words(ahead, wide_limit) + limit_words(behind, wide_limit)) *
                             splat_words(weights[GFT_SMOOTHING_TAPS + tap]));
        }
        int16_t changes[WORDS];
        store(changes, (ints)shift_words(sum, 4));
        store(samples + x, load(samples + x) + widen(changes));
        store(samples + x + LANES, load(samples + x + LANES) + widen(changes + LANES));
    }
}

#endif
