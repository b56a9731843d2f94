#include "codec/encoder/rates.h"

static void count_bits(float *bits, const uint16_t *odds)
{
    float passed = 0, stop = 0, go = 0;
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

void gft_rates_update(gft_rates *rates, gft_level_odds odds, float lambda)
{
    for (int bank = 0; bank < GFT_BANKS; bank++)
        for (int context = 0; context < GFT_LEVEL_CONTEXTS; context++)
            count_bits(rates->bits[bank][context], odds[bank][context]);
    for (int size = 0; size < GFT_SMALL_SIZES; size++)
        for (int branch = 0; branch < 2 * GFT_BANKS; branch++) {
            const int bank = branch / 2, index = gft_branch_index(size, bank, branch % 2);
            rates->magnitudes[size].cost[branch] = (float)gft_magnitude_of(index, bank & 1);
            for (int context = 0; context < GFT_PLAIN_CONTEXTS; context++)
                rates->prices[context][size].cost[branch] =
                    lambda * gft_index_bits(rates, bank, (gft_level_context){context, 0}, index);
        }
}
