/* The vector kernels on AVX2. */
#include "codec/dsp/dsp.h"

#if defined(__x86_64__)
#include <immintrin.h>

#define TARGET __attribute__((target("avx2")))
#define LANES 8
#define VECTOR_REGISTER "x"
#include "codec/dsp/vector_words.h"

INLINE ints widen(const int16_t *from)
{
    return (ints)_mm256_cvtepi16_epi32(_mm_loadu_si128((const __m128i *)from));
}

INLINE ints minimum(ints a, ints b)
{
    return (ints)_mm256_min_epi32((__m256i)a, (__m256i)b);
}

INLINE ints maximum(ints a, ints b)
{
    return (ints)_mm256_max_epi32((__m256i)a, (__m256i)b);
}

INLINE ints magnitude(ints a)
{
    return (ints)_mm256_abs_epi32((__m256i)a);
}

INLINE sums add_pair_products(sums sum, ints a, ints b)
{
    return sum + (sums)_mm256_madd_epi16((__m256i)a, (__m256i)b);
}

INLINE sums add_adjacent(sums a, sums b)
{
    return (sums)_mm256_permute4x64_epi64(_mm256_hadd_epi32((__m256i)a, (__m256i)b), 0xd8);
}

INLINE longs long_products(ints a, ints b)
{
    return (longs)_mm256_mul_epi32((__m256i)a, (__m256i)b);
}

INLINE floats4 least_of_four(floats4 a, floats4 b)
{
    return _mm_min_ps(a, b);
}

INLINE words least_words(words a, words b)
{
    return (words)_mm256_min_epi16((__m256i)a, (__m256i)b);
}

INLINE words greatest_words(words a, words b)
{
    return (words)_mm256_max_epi16((__m256i)a, (__m256i)b);
}

INLINE words least_unsigned_words(words a, words b)
{
    return (words)_mm256_min_epu16((__m256i)a, (__m256i)b);
}

INLINE words clamp_to_words(ints a, ints b)
{
    return (words)_mm256_permute4x64_epi64(_mm256_packs_epi32((__m256i)a, (__m256i)b), 0xd8);
}

INLINE bytes clamp_to_bytes(ints a, ints b, ints c)
{
    return (bytes)_mm256_packus_epi16(_mm256_packs_epi32((__m256i)a, (__m256i)b),
                                      _mm256_packs_epi32((__m256i)c, (__m256i)c));
}

INLINE words word_magnitudes(words a)
{
    return (words)_mm256_abs_epi16((__m256i)a);
}

INLINE words excess_words(words a, words b)
{
    return (words)_mm256_subs_epu16((__m256i)a, (__m256i)b);
}

INLINE words scale_words(words a, words b)
{
    return (words)_mm256_mulhrs_epi16((__m256i)a, (__m256i)b);
}

INLINE words gather_groups(const int16_t *const *from, int offset)
{
    return (words)_mm256_loadu2_m128i((const __m128i *)(from[1] + offset),
                                      (const __m128i *)(from[0] + offset));
}

INLINE void store_groups(void *to, ptrdiff_t stride, words value)
{
    _mm_storeu_si128(to, _mm256_castsi256_si128((__m256i)value));
    _mm_storeu_si128((void *)((char *)to + 2 * stride),
                     _mm256_extracti128_si256((__m256i)value, 1));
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

#define GFT_DSP_NAME avx2
#include "codec/dsp/table.inc"
#endif
