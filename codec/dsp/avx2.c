/* The vector kernels on AVX2. */
#include "codec/dsp/dsp.h"

#if defined(__x86_64__)
#include <immintrin.h>

#define TARGET __attribute__((target("avx2")))
#define LANES 8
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

INLINE unsigned sign_bits(const ints8 *mask)
{
    return (unsigned)_mm256_movemask_ps((__m256)*mask);
}

INLINE words least_words(words a, words b)
{
    return (words)_mm256_min_epi16((__m256i)a, (__m256i)b);
}

INLINE words greatest_words(words a, words b)
{
    return (words)_mm256_max_epi16((__m256i)a, (__m256i)b);
}

INLINE words word_magnitudes(words a)
{
    return (words)_mm256_abs_epi16((__m256i)a);
}

INLINE words scale_words(words a, words b)
{
    return (words)_mm256_mulhrs_epi16((__m256i)a, (__m256i)b);
}

INLINE words load_groups(const int16_t *from, ptrdiff_t stride)
{
    return (words)_mm256_loadu2_m128i((const __m128i *)(from + stride), (const __m128i *)from);
}

INLINE void store_groups(int16_t *to, ptrdiff_t stride, words value)
{
    _mm256_storeu2_m128i((__m128i *)(to + stride), (__m128i *)to, (__m256i)value);
}

#include "codec/dsp/vector_blocks.h"
#include "codec/dsp/vector_filters.h"
#include "codec/dsp/vector_search.h"

#define GFT_DSP_NAME avx2
#include "codec/dsp/table.inc"
#endif
