/* A type with twice as many lanes, of 16 bits. Sums wrap, and the functions take the lanes
 * as signed. The including file defines those that are only declared here. */
#ifndef GFT_DSP_VECTOR_WORDS_H
#define GFT_DSP_VECTOR_WORDS_H

#include "codec/dsp/vector.h"

enum {
    WORDS = 2 * LANES,
    GROUPS = LANES / 4 /* of eight words */
};

typedef uint16_t words __attribute__((vector_size(4 * LANES)));
typedef int16_t signed_words __attribute__((vector_size(4 * LANES)));
typedef uint8_t bytes __attribute__((vector_size(4 * LANES)));

INLINE words least_words(words a, words b);
INLINE words greatest_words(words a, words b);
INLINE words least_unsigned_words(words a, words b);
INLINE words word_magnitudes(words a);
/* a - b as unsigned numbers, or 0. */
INLINE words excess_words(words a, words b);
/* The lanes of a and then of b, clamped to 16 bits. */
INLINE words clamp_to_words(ints a, ints b);
/* Group by group: four lanes each of a, b, c and c again, clamped to 0 to 255. */
INLINE bytes clamp_to_bytes(ints a, ints b, ints c);
/* a * b / 2^15, rounded. */
INLINE words scale_words(words a, words b);
/* Group i is at from[i] + offset. */
INLINE words gather_groups(const int16_t *const *from, int offset);
/* Group i goes i * stride words on, after the groups before it. */
INLINE void store_groups(void *to, ptrdiff_t stride, words value);

#define EIGHT_WORDS(f, at, k)                                                                      \
    f(at, k), f((at) + 1, k), f((at) + 2, k), f((at) + 3, k), f((at) + 4, k), f((at) + 5, k),      \
        f((at) + 6, k), f((at) + 7, k)
#if LANES == 16
#define EACH_WORD(f, k)                                                                            \
    EIGHT_WORDS(f, 0, k), EIGHT_WORDS(f, 8, k), EIGHT_WORDS(f, 16, k), EIGHT_WORDS(f, 24, k)
#elif LANES == 8
#define EACH_WORD(f, k) EIGHT_WORDS(f, 0, k), EIGHT_WORDS(f, 8, k)
#else
#define EACH_WORD(f, k) EIGHT_WORDS(f, 0, k)
#endif

/* PICK(v, f, k) has word f(i, k) of v in lane i. */
#define PICK(v, f, k) __builtin_shufflevector(v, v, EACH_WORD(f, k))
#define OF_FOUR(i, k) ((i) / 4 * 4 + (k))
#define OF_GROUP(i, k) ((i) / 8 * 8 + (k))
#define MIRRORED(i, k) ((i) ^ (k))
#define MODULO(i, k) ((i) % (k))

/* Group by group: the first (0) or second (1) halves of a and b, taking turns every k words. */
#define WEAVE(a, b, k, half) __builtin_shufflevector(a, b, EACH_WORD(WOVEN_##half, k))
#define WOVEN_0(i, k) ((i) / 8 * 8 + (i) % 8 / (2 * (k)) * (k) + (i) % (k) + (i) / (k) % 2 * WORDS)
#define WOVEN_1(i, k) (WOVEN_0(i, k) + 4)
/* The same across whole vectors. */
#define ZIP(a, b, k, half) __builtin_shufflevector(a, b, EACH_WORD(ZIPPED_##half, k))
#define ZIPPED_0(i, k) ((i) / (2 * (k)) * (k) + (i) % (k) + (i) / (k) % 2 * WORDS)
#define ZIPPED_1(i, k) (ZIPPED_0(i, k) + (GROUPS * 8 > (k) ? LANES : WORDS))

INLINE words load_words(const int16_t *from)
{
    return (words)load(from);
}

/* Group i is at from + i * stride. */
INLINE words load_groups(const int16_t *from, ptrdiff_t stride)
{
    const int16_t *groups[GROUPS];
    UNROLLED
    for (int i = 0; i < GROUPS; i++)
        groups[i] = from + i * stride;
    return gather_groups(groups, 0);
}

/* The low halves of WORDS samples. */
INLINE words low_words(const int32_t *samples)
{
#define EVEN(i, k) (2 * (i))
    return __builtin_shufflevector((words)load(samples), (words)load(samples + LANES),
                                   EACH_WORD(EVEN, 0));
}

/* Hides a value's origin, where the compiler would reorder sums until registers run out. */
INLINE words opaque(words value)
{
    __asm__("" : "+" VECTOR_REGISTER(value));
    return value;
}

INLINE words splat_words(int value)
{
    return (words){0} + (uint16_t)value;
}

INLINE words shift_words(words value, int shift)
{
    return (words)((signed_words)value >> shift);
}

INLINE words limit_words(words value, words bound)
{
    return least_words(greatest_words(value, -bound), bound);
}

/* The size of the second difference, up to GFT_BEND_LIMIT. */
INLINE words bend_of(words before, words centre, words after)
{
    return least_unsigned_words(word_magnitudes(centre + centre - before - after),
                                splat_words(GFT_BEND_LIMIT));
}

#endif
