/* The filters' type: twice as many lanes, of 16 bits. Sums wrap, and the functions take the lanes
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

INLINE words least_words(words a, words b);
INLINE words greatest_words(words a, words b);
INLINE words word_magnitudes(words a);
/* a * b / 2^15, rounded. */
INLINE words scale_words(words a, words b);
/* Group i is at from + i * stride. */
INLINE words load_groups(const int16_t *from, ptrdiff_t stride);
INLINE void store_groups(int16_t *to, ptrdiff_t stride, words value);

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

INLINE words load_words(const int16_t *from)
{
    return (words)load(from);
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
    return word_magnitudes(
        limit_words(centre + centre - before - after, splat_words(GFT_BEND_LIMIT)));
}

#endif
