/* What levels cost at the present odds, in the forms that the trellis reads. */
#ifndef GFT_ENCODER_RATES_H
#define GFT_ENCODER_RATES_H

#include "codec/entropy/levels.h"

enum {
    GFT_PLAIN_CONTEXTS = 32, /* those that send no low bits raw */
    GFT_SMALL_SIZES = 12,
    GFT_SMALL_INDICES = GFT_SMALL_SIZES / 2 + 2
};

typedef struct gft_rates {
    float bits[GFT_BANKS][GFT_LEVEL_CONTEXTS][GFT_UNARY_LIMIT + 1];
    float plain_bits[GFT_PLAIN_CONTEXTS][GFT_BANKS][GFT_SMALL_INDICES]; /* see gft_index_bits */
    /* Lambda times each branch's bits, by the whole part of a coefficient's size. */
    gft_branches prices[GFT_PLAIN_CONTEXTS][GFT_SMALL_SIZES];
} gft_rates;

void gft_rates_update(gft_rates *rates, gft_level_odds odds, float lambda);

/* Of an index, with its sign. */
static inline float gft_index_bits(const gft_rates *rates, int bank, gft_level_context context,
                                   int index)
{
    const float *bits = rates->bits[bank][context.index];
    int high = (index - (bank == GFT_LAST_BANK)) >> context.shift;
    float raw = (float)(context.shift + (index > 0));
    if (__builtin_expect(high < GFT_UNARY_LIMIT, 1))
        return bits[high] + raw;
    return bits[GFT_UNARY_LIMIT] + raw +
           (float)(2 * gft_bit_length((uint32_t)(high - GFT_UNARY_LIMIT + 1)) - 1);
}

/* Of the two indices nearest a size, the one with this parity. */
static inline int gft_branch_index(int size, int bank, int parity)
{
    int lower = gft_max((size + (bank & 1)) >> 1, bank == GFT_LAST_BANK);
    return lower + ((lower ^ parity) & 1);
}

#endif
