/* The vector kernels on 64-bit Arm. */
#include "codec/dsp/dsp.h"

#if defined(__aarch64__)
#include <arm_neon.h>

#define TARGET
#define LANES 4
#define VECTOR_REGISTER "w"
#include "codec/dsp/vector_words.h"

INLINE ints widen(const int16_t *from)
{
    return (ints)vmovl_s16(vld1_s16(from));
}

INLINE ints minimum(ints a, ints b)
{
    return (ints)vminq_s32((int32x4_t)a, (int32x4_t)b);
}

INLINE ints maximum(ints a, ints b)
{
    return (ints)vmaxq_s32((int32x4_t)a, (int32x4_t)b);
}

INLINE ints magnitude(ints a)
{
    return (ints)vabsq_s32((int32x4_t)a);
}

INLINE sums add_adjacent(sums a, sums b)
{
    return (sums)vpaddq_u32((uint32x4_t)a, (uint32x4_t)b);
}

INLINE sums add_pair_products(sums sum, ints a, ints b)
{
    int16x8_t x = (int16x8_t)a, y = (int16x8_t)b;
    return sum + add_adjacent((sums)vmull_s16(vget_low_s16(x), vget_low_s16(y)),
                              (sums)vmull_high_s16(x, y));
}

INLINE longs long_products(ints a, ints b)
{
    return (longs)vmull_s32(vmovn_s64((int64x2_t)a), vmovn_s64((int64x2_t)b));
}

INLINE floats4 least_of_four(floats4 a, floats4 b)
{
    return vminq_f32(a, b);
}

INLINE words least_words(words a, words b)
{
    return (words)vminq_s16((int16x8_t)a, (int16x8_t)b);
}

INLINE words greatest_words(words a, words b)
{
    return (words)vmaxq_s16((int16x8_t)a, (int16x8_t)b);
}

INLINE words least_unsigned_words(words a, words b)
{
    return (words)vminq_u16((uint16x8_t)a, (uint16x8_t)b);
}

INLINE words clamp_to_words(ints a, ints b)
{
    return (words)vcombine_s16(vqmovn_s32((int32x4_t)a), vqmovn_s32((int32x4_t)b));
}

INLINE bytes clamp_to_bytes(ints a, ints b, ints c)
{
    int16x4_t last = vqmovn_s32((int32x4_t)c);
    return (bytes)vcombine_u8(
        vqmovun_s16(vcombine_s16(vqmovn_s32((int32x4_t)a), vqmovn_s32((int32x4_t)b))),
        vqmovun_s16(vcombine_s16(last, last)));
}

INLINE words word_magnitudes(words a)
{
    return (words)vabsq_s16((int16x8_t)a);
}

INLINE words excess_words(words a, words b)
{
    return (words)vqsubq_u16((uint16x8_t)a, (uint16x8_t)b);
}

INLINE words scale_words(words a, words b)
{
    return (words)vqrdmulhq_s16((int16x8_t)a, (int16x8_t)b);
}

INLINE words gather_groups(const int16_t *const *from, int offset)
{
    return load_words(from[0] + offset);
}

INLINE void store_groups(void *to, ptrdiff_t stride, words value)
{
    (void)stride;
    store(to, (ints)value);
}

#include "codec/dsp/vector_blocks.h"
#include "codec/dsp/vector_deblock.h"
#include "codec/dsp/vector_filters.h"
#include "codec/dsp/vector_inverse.h"
#include "codec/dsp/vector_labels.h"
#include "codec/dsp/vector_pixels.h"
#include "codec/dsp/vector_regression.h"
#include "codec/dsp/vector_search.h"
#include "codec/dsp/vector_stacks.h"

#define GFT_DSP_NAME neon
#include "codec/dsp/table.inc"
#endif
