#include "codec/entropy/levels.h"

enum {
    ADAPTATION_RATE = 8
};

GFT_INLINE int code_number(gft_range *coder, bool writing, uint16_t *odds, int shift, int number)
{
    int high = 0, wanted = number >> shift;
    while (high < GFT_UNARY_LIMIT &&
           gft_code_bit(coder, writing, &odds[gft_min(high, GFT_LEVEL_BINS - 1)], ADAPTATION_RATE,
                        high < wanted))
        high++;
    if (high == GFT_UNARY_LIMIT) {
        high += (int)gft_code_golomb(coder, writing, (uint32_t)(wanted - high));
        high = gft_min(high, GFT_INDEX_LIMIT >> shift);
    }
    if (shift == 0)
        return high;
    return high << shift |
           (int)gft_code_raw(coder, writing, shift, (uint32_t)number & ((1U << shift) - 1));
}

GFT_INLINE void code_levels(gft_range *shared, bool writing, gft_level_odds odds,
                            const gft_level_source *source, gft_levels levels)
{
    gft_range coder = *shared; /* a copy stays in registers */
    gft_magnitudes magnitudes;
    gft_level_walk walk = gft_walk_start(source, levels.count, magnitudes);
    int state = 0, bank = GFT_LAST_BANK, least = 1;
    for (int position = levels.count - 1; position >= 0; position--) {
        gft_level_context context = gft_walk_context(&walk, position);
        int level = writing ? levels.values[position] : 0;
        int index = least + code_number(&coder, writing, odds[bank][context.index], context.shift,
                                        writing ? gft_index_of(abs(level)) - least : 0);
        int magnitude = gft_magnitude_of(index, state & 1);
        int negative = index ? (int)gft_code_raw(&coder, writing, 1, level < 0) : 0;
        if (!writing)
            levels.values[position] = (magnitude ^ -negative) + negative;
        gft_walk_record(&walk, position, magnitude);
        state = gft_next_state[state][index & 1];
        bank = state & 1;
        least = 0;
    }
    *shared = coder;
}

void gft_code_levels(gft_range *coder, gft_level_odds odds, const gft_level_source *source,
                     const gft_levels *levels)
{
    if (coder->writing)
        code_levels(coder, true, odds, source, *levels);
    else
        code_levels(coder, false, odds, source, *levels);
}
