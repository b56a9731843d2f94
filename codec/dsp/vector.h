/* Types and helpers of the vector kernels, which are written once for any width. The including
 * file sets LANES, TARGET and VECTOR_REGISTER, and defines the functions that are only declared
 * here. */
#ifndef GFT_DSP_VECTOR_H
#define GFT_DSP_VECTOR_H

#include "codec/base/bits.h"
#include "codec/dsp/dsp.h"

#include <math.h>

#define INLINE static inline __attribute__((always_inline)) TARGET
#define KERNEL static TARGET
#define UNROLLED _Pragma("GCC unroll 16")
/* Steps by vectors through a multiple of 16, with one test for each 16. */
#define EACH_VECTOR(i, count)                                                                      \
    for (ptrdiff_t run_ = 0; run_ < (count); run_ += 16)                                           \
    UNROLLED for (ptrdiff_t part_ = 0, (i) = run_; part_ < PER_16; part_++, (i) += LANES)

enum {
    PER_16 = 16 / LANES
};

typedef int32_t ints __attribute__((vector_size(4 * LANES)));
typedef uint32_t sums __attribute__((vector_size(4 * LANES))); /* these wrap */
typedef int64_t longs __attribute__((vector_size(4 * LANES)));
typedef uint64_t long_bits __attribute__((vector_size(4 * LANES)));
typedef float floats __attribute__((vector_size(4 * LANES)));
typedef int16_t shorts __attribute__((vector_size(2 * LANES)));
typedef int32_t ints4 __attribute__((vector_size(16)));
typedef int32_t ints8 __attribute__((vector_size(32)));
typedef float floats4 __attribute__((vector_size(16)));

INLINE ints widen(const int16_t *from);
INLINE ints minimum(ints a, ints b);
INLINE ints maximum(ints a, ints b);
INLINE ints magnitude(ints a);
/* Each lane holds two 16-bit numbers: sum + a.low * b.low + a.high * b.high. */
INLINE sums add_pair_products(sums sum, ints a, ints b);
/* The sums of neighbouring lanes: those of a, then those of b. */
INLINE sums add_adjacent(sums a, sums b);
/* The products of the even lanes. */
INLINE longs long_products(ints a, ints b);
INLINE floats4 least_of_four(floats4 a, floats4 b);

INLINE ints load(const void *from)
{
    ints value;
    memcpy(&value, from, sizeof value);
    return value;
}

INLINE void store(void *to, ints value)
{
    memcpy(to, &value, sizeof value);
}

INLINE void narrow(int16_t *to, ints value)
{
    shorts low = __builtin_convertvector(value, shorts);
    memcpy(to, &low, sizeof low);
}

INLINE ints splat(int32_t value)
{
    return (ints){0} + value;
}

INLINE ints splat_pair(const int16_t *pair)
{
    int32_t both;
    memcpy(&both, pair, sizeof both);
    return splat(both);
}

INLINE ints lane_numbers(void)
{
    static const int32_t numbers[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return load(numbers);
}

INLINE ints limit(ints value, int32_t bound)
{
    return minimum(maximum(value, splat(-bound)), splat(bound));
}

INLINE ints round_shift(sums sum, int shift)
{
    return (ints)(sum + ((1U << shift) >> 1)) >> shift;
}

INLINE sums times(ints vector, int32_t factor)
{
    return (sums)vector * (uint32_t)factor;
}

#if LANES == 16
#define SWAP_LANES(v, d)                                                                           \
    __builtin_shufflevector(v, v, 0 ^ (d), 1 ^ (d), 2 ^ (d), 3 ^ (d), 4 ^ (d), 5 ^ (d), 6 ^ (d),   \
                            7 ^ (d), 8 ^ (d), 9 ^ (d), 10 ^ (d), 11 ^ (d), 12 ^ (d), 13 ^ (d),     \
                            14 ^ (d), 15 ^ (d))
#elif LANES == 8
#define SWAP_LANES(v, d)                                                                           \
    __builtin_shufflevector(v, v, 0 ^ (d), 1 ^ (d), 2 ^ (d), 3 ^ (d), 4 ^ (d), 5 ^ (d), 6 ^ (d),   \
                            7 ^ (d))
#else
#define SWAP_LANES(v, d) __builtin_shufflevector(v, v, 0 ^ (d), 1 ^ (d), 2 ^ (d), 3 ^ (d))
#endif

INLINE int32_t sum_of_lanes(ints v)
{
    if (LANES > 8)
        v += SWAP_LANES(v, 8 % LANES);
    if (LANES > 4)
        v += SWAP_LANES(v, 4 % LANES);
    v += SWAP_LANES(v, 2);
    return (v + SWAP_LANES(v, 1))[0];
}

INLINE ints largest_everywhere(ints v)
{
    if (LANES > 8)
        v = maximum(v, SWAP_LANES(v, 8 % LANES));
    if (LANES > 4)
        v = maximum(v, SWAP_LANES(v, 4 % LANES));
    v = maximum(v, SWAP_LANES(v, 2));
    return maximum(v, SWAP_LANES(v, 1));
}

INLINE int32_t largest_lane(ints v)
{
    return largest_everywhere(v)[0];
}

/* Lane i holds first[i] and second[i], for add_pair_products. */
INLINE ints weave_rows(const int16_t *first, const int16_t *second)
{
    return (ints)(((sums)widen(first) & 0xffff) | (sums)widen(second) << 16);
}

#endif
