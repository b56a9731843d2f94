/* Small integer helpers. Shifts of negative numbers are arithmetic, as with every compiler that
 * builds this project. */
#ifndef GFT_BASE_BITS_H
#define GFT_BASE_BITS_H

#include <stdint.h>
#include <string.h>

enum {
    GFT_CACHE_LINE = 64
};

/* Always inline, since gcc drops a call that only prefetches. */
static inline __attribute__((always_inline)) void gft_prefetch(const void *start, int size)
{
#pragma GCC unroll 8
    for (int at = 0; at < size; at += GFT_CACHE_LINE)
        __builtin_prefetch((const char *)start + at);
}

static inline int gft_min(int a, int b)
{
    return a < b ? a : b;
}

static inline int gft_max(int a, int b)
{
    return a > b ? a : b;
}

static inline int gft_clamp(int value, int low, int high)
{
    return gft_min(gft_max(value, low), high);
}

static inline int gft_limit(int value, int magnitude)
{
    return gft_clamp(value, -magnitude, magnitude);
}

static inline int gft_round_up(int value, int multiple)
{
    return (value + multiple - 1) / multiple * multiple;
}

/* 0 for 0, otherwise floor(log2(value)) + 1. */
static inline int gft_bit_length(uint64_t value)
{
    return value ? 64 - __builtin_clzll(value) : 0;
}

/* A logarithm with 2^fraction_bits steps an octave, linear within each. 0 for 1; value < 2^60. */
static inline int gft_log_steps(uint64_t value, int fraction_bits)
{
    int octave = 63 - __builtin_clzll(value);
    return ((octave - 1) * (1 << fraction_bits)) + (int)((value << fraction_bits) >> octave);
}

/* Rounds to nearest, halves up. The sum wraps, so that no input is undefined. */
static inline int32_t gft_round_shift(uint32_t sum, int shift)
{
    return (int32_t)(sum + ((1U << shift) >> 1)) >> shift;
}

/* Within 0.008 for positive input, and the same on every machine, which libm's is not. */
static inline float gft_fast_log2(float value)
{
    int32_t bits;
    memcpy(&bits, &value, sizeof bits);
    float fraction = (float)(bits & 0x7fffff) * 0x1p-23F;
    return (float)((bits >> 23) - 127) + fraction + 0.346F * fraction * (1 - fraction);
}

#endif
