#include "codec/encoder/rates.h"

static void count_bits(float *bits, const uint16_t *odds)
{
    float passed = 0, stop = 0, go = 0;
#pragma GCC unroll 16
    for (int number = 0; number < GFT_UNARY_LIMIT; number++) {
        if (number < GFT_LEVEL_BINS) {
            stop = 16 - gft_fast_log2((float)odds[number]);
            go = 16 - gft_fast_log2((float)(65536 - odds[number]));
        }
        bits[number] = passed + stop;
        passed += go;
    }
    bits[GFT_UNARY_LIMIT] = passed;
}

GFT_INLINE void price_branches(gft_rates *rates, int bank, int context, float lambda)
{
    float *bits = rates->plain_bits[context][bank];
#pragma GCC unroll 8
    for (int index = 0; index < GFT_SMALL_INDICES; index++)
        bits[index] = gft_index_bits(rates, bank, (gft_level_context){context, 0},
                                     gft_max(index, bank == GFT_LAST_BANK));
#pragma GCC unroll 24
    for (int i = 0; i < 2 * GFT_SMALL_SIZES; i++)
        rates->prices[context][i / 2].of[2 * bank + i % 2] =
            lambda * bits[gft_branch_index(i / 2, bank, i % 2)];
}

void gft_rates_update(gft_rates *rates, gft_level_odds odds, float lambda)
{
#pragma GCC unroll 3
    for (int bank = 0; bank < GFT_BANKS; bank++)
        for (int context = 0; context < GFT_LEVEL_CONTEXTS; context++) {
            count_bits(rates->bits[bank][context], odds[bank][context]);
            if (context < GFT_PLAIN_CONTEXTS)
                price_branches(rates, bank, context, lambda);
        }
}
