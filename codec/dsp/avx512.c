/* The vector kernels on AVX-512 with VNNI. */
#include "codec/dsp/dsp.h"

#if defined(__x86_64__)
#include <immintrin.h>

#define TARGET __attribute__((target("avx512f,avx512bw,avx512vl,avx512vnni")))
#define LANES 16
#include "codec/dsp/vector.h"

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

INLINE unsigned sign_bits(const ints8 *mask)
{
    return (unsigned)_mm256_movemask_ps((__m256)*mask);
}

#include "codec/dsp/vector_blocks.h"
#include "codec/dsp/vector_filters.h"
#include "codec/dsp/vector_search.h"

#define GFT_DSP_NAME avx512
#include "codec/dsp/table.inc"
#endif
