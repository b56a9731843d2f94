#include "codec/entropy/choice.h"

/* A surprise raises a symbol's odds by this, in 1/65536 of an octave. */
enum {
    BIAS_STEP = 3072
};

GFT_INLINE int gather_rows(const int16_t **restrict rows, const gft_choice *choice)
{
    const int16_t *logits = choice->table->logits;
    const int groups = choice->table->groups;
#pragma GCC unroll 8
    for (int group = 0; group < GFT_MAX_GROUPS; group++) {
        if (group == groups)
            break;
        rows[group] = logits + gft_choice_row(choice, group);
    }
    return groups;
}

void gft_choice_weigh(gft_choice *choice, const gft_dsp *dsp, const gft_choice *under)
{
    static const int32_t no_bias[GFT_MAX_SYMBOLS];
    const int16_t *rows[2 * GFT_MAX_GROUPS];
    int count = gather_rows(rows, choice);
    if (under)
        count += gather_rows(rows + count, under);
    choice->total = dsp->softmax(choice->weights, rows, count,
                                 choice->bias ? choice->bias : no_bias, choice->table->symbols);
}

int gft_code_choice(gft_range *range, const gft_dsp *dsp, const gft_choice *choice, int symbol)
{
    symbol = gft_code_weighted(range, choice->weights, choice->total, symbol);
    choice->bias[symbol] += BIAS_STEP;
    dsp->adapt(choice->bias, choice->weights, (BIAS_STEP << 15) / choice->total,
               choice->table->width);
    return symbol;
}
