/* The vector kernels on AVX-512 with VNNI. */
#include "codec/dsp/dsp.h"

#if defined(__x86_64__)
#include <immintrin.h>

#define TARGET __attribute__((target("avx512f,avx512bw,avx512vl,avx512vnni")))
#define LANES 16
#define VECTOR_REGISTER "v"
#include "codec/dsp/vector_words.h"

INLINE ints widen(const int16_t *from)
{
    return (ints)_mm512_cvtepi16_epi32(_mm256_loadu_si256((const __m256i *)from));
}

INLINE ints minimum(ints a, ints b)
{
    return (ints)_mm512_min_epi32((__m512i)a, (__m512i)b);
}

INLINE ints maximum(ints a, ints b)
{
    return (ints)_mm512_max_epi32((__m512i)a, (__m512i)b);
}

INLINE ints magnitude(ints a)
{
    return (ints)_mm512_abs_epi32((__m512i)a);
}

INLINE sums add_pair_products(sums sum, ints a, ints b)
{
    return (sums)_mm512_dpwssd_epi32((__m512i)sum, (__m512i)a, (__m512i)b);
}

INLINE sums add_adjacent(sums a, sums b)
{
    return __builtin_shufflevector(a, b, 0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28,
                                   30) +
           __builtin_shufflevector(a, b, 1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25, 27, 29, 31);
}

INLINE longs long_products(ints a, ints b)
{
    return (longs)_mm512_mul_epi32((__m512i)a, (__m512i)b);
}

INLINE floats4 least_of_four(floats4 a, floats4 b)
{
    return _mm_min_ps(a, b);
}

INLINE words least_words(words a, words b)
{
    return (words)_mm512_min_epi16((__m512i)a, (__m512i)b);
}

INLINE words greatest_words(words a, words b)
{
    return (words)_mm512_max_epi16((__m512i)a, (__m512i)b);
}

INLINE words least_unsigned_words(words a, words b)
{
    return (words)_mm512_min_epu16((__m512i)a, (__m512i)b);
}

INLINE words clamp_to_words(ints a, ints b)
{
    return (words)_mm512_permutexvar_epi64(_mm512_setr_epi64(0, 2, 4, 6, 1, 3, 5, 7),
                                           _mm512_packs_epi32((__m512i)a, (__m512i)b));
}

INLINE bytes clamp_to_bytes(ints a, ints b, ints c)
{
    return (bytes)_mm512_packus_epi16(_mm512_packs_epi32((__m512i)a, (__m512i)b),
                                      _mm512_packs_epi32((__m512i)c, (__m512i)c));
}

INLINE words word_magnitudes(words a)
{
    return (words)_mm512_abs_epi16((__m512i)a);
}

INLINE words excess_words(words a, words b)
{
    return (words)_mm512_subs_epu16((__m512i)a, (__m512i)b);
}

INLINE words scale_words(words a, words b)
{
    return (words)_mm512_mulhrs_epi16((__m512i)a, (__m512i)b);
}

INLINE words gather_groups(const int16_t *const *from, int offset)
{
    __m512i all = _mm512_broadcast_i32x4(_mm_loadu_si128((const __m128i *)(from[0] + offset)));
    UNROLLED
    for (int i = 1; i < GROUPS; i++)
        all = _mm512_mask_broadcast_i32x4(all, (__mmask16)(15 << 4 * i),
                                          _mm_loadu_si128((const __m128i *)(from[i] + offset)));
    return (words)all;
}

INLINE void store_groups(void *to, ptrdiff_t stride, words value)
{
    char *at = to;
    _mm_storeu_si128(to, _mm512_castsi512_si128((__m512i)value));
    _mm_storeu_si128((void *)(at + 2 * stride), _mm512_extracti32x4_epi32((__m512i)value, 1));
    _mm_storeu_si128((void *)(at + 4 * stride), _mm512_extracti32x4_epi32((__m512i)value, 2));
    _mm_storeu_si128((void *)(at + 6 * stride), _mm512_extracti32x4_epi32((__m512i)value, 3));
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

#define GFT_DSP_NAME avx512
#include "codec/dsp/table.inc"
#endif
