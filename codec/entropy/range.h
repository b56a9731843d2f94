/* A range coder with 64 bits of state that moves 32 bits at a time.
 *
 * One function serves both directions, so that they cannot drift apart: it takes the value to
 * write and returns the value written or read. Past the end of its bytes a reader sees zeros. */
#ifndef GFT_ENTROPY_RANGE_H
#define GFT_ENTROPY_RANGE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define GFT_INLINE static inline __attribute__((always_inline))

typedef struct gft_bytes {
    const uint8_t *input;
    uint8_t *output; /* a writer's; the caller frees it */
    size_t size;     /* of the input, or the output's capacity */
    size_t position;
    bool failed; /* memory ran out */
} gft_bytes;

typedef struct gft_range {
    uint64_t value; /* writing: the interval's start; reading: the code's offset within it */
    uint64_t range; /* at least 2^32 between symbols */
    gft_bytes *bytes;
    bool writing;
} gft_range;

gft_range gft_range_writer(gft_bytes *bytes);
gft_range gft_range_reader(gft_bytes *bytes, const uint8_t *data, size_t size);

/* Ends a writer with as few bytes as it can, but no fewer than `least`. */
void gft_range_finish(gft_range *range, size_t least);

/* The bits used so far, with their fraction. */
double gft_range_bits(const gft_range *range);

/* Codes one of the symbols whose weights sum to `total`, at most 2^25. */
int gft_code_weighted(gft_range *range, const int32_t *weights, int32_t total, int symbol);

void gft_bytes_put(gft_bytes *bytes, uint32_t word);
void gft_bytes_carry(gft_bytes *bytes);

/* Inline, since a call would cost the loops round it their registers. */
GFT_INLINE uint32_t gft_bytes_get(gft_bytes *bytes)
{
    uint32_t word = 0;
    for (int i = 0; i < 4; i++, bytes->position++)
        word = word << 8 | (bytes->position < bytes->size ? bytes->input[bytes->position] : 0U);
    return word;
}

GFT_INLINE void gft_range_narrow(gft_range *range, bool writing, uint64_t start, uint64_t size)
{
    range->range = size;
    if (!writing)
        range->value -= start;
    else if (__builtin_add_overflow(range->value, start, &range->value))
        gft_bytes_carry(range->bytes);
    if (__builtin_expect(size >> 32 == 0, 0)) {
        if (writing)
            gft_bytes_put(range->bytes, (uint32_t)(range->value >> 32));
        range->value = range->value << 32 | (writing ? 0 : gft_bytes_get(range->bytes));
        range->range <<= 32;
    }
}

/* `odds` is the chance of a 0, from 1 to 65535 in 65536; it moves 2^-rate of the way to the bit. */
GFT_INLINE bool gft_code_bit(gft_range *range, bool writing, uint16_t *odds, int rate, bool bit)
{
    uint64_t split = (range->range >> 16) * *odds;
    if (writing ? bit : range->value >= split) {
        *odds = (uint16_t)(*odds - (*odds >> rate));
        gft_range_narrow(range, writing, split, range->range - split);
        return true;
    }
    *odds = (uint16_t)(*odds + ((UINT16_MAX - *odds) >> rate));
    gft_range_narrow(range, writing, 0, split);
    return false;
}

/* Up to 24 bits at even odds. */
GFT_INLINE uint32_t gft_code_raw(gft_range *range, bool writing, int count, uint32_t bits)
{
    uint64_t unit = range->range >> count, most = (1U << count) - 1;
    if (!writing) {
        uint64_t read = count == 1 ? range->value >= unit : range->value / unit;
        bits = (uint32_t)(read < most ? read : most);
    }
    gft_range_narrow(range, writing, unit * bits, unit);
    return bits;
}

/* An Exp-Golomb code for numbers under 2^25 - 1. */
GFT_INLINE uint32_t gft_code_golomb(gft_range *range, bool writing, uint32_t number)
{
    int length = 0;
    while (length < 24 && gft_code_raw(range, writing, 1, (number + 1) >> length > 1))
        length++;
    uint32_t base = (1U << length) - 1;
    return base + gft_code_raw(range, writing, length, number - base);
}

#endif
