/* Questions that are answered yes or no, at odds that start even and settle as they are used. */
#ifndef GFT_REGIONS_COUNTER_H
#define GFT_REGIONS_COUNTER_H

#include "codec/base/bits.h"
#include "codec/dsp/labels.h"
#include "codec/entropy/range.h"

enum {
    GFT_CERTAIN = 2 * GFT_EVEN
};

/* Where answers go. Without a range they are only priced, and teach nothing. */
typedef struct gft_answers {
    gft_range *range;
    float bits;
} gft_answers;

static inline int gft_chance_of(const gft_counter *counter)
{
    return GFT_EVEN + counter->excess;
}

/* The step is rounded up, so that a long run comes as near to certainty as it can. */
static inline void gft_count(gft_counter *counter, bool yes)
{
    const unsigned gap = (unsigned)(GFT_EVEN - 1 + (yes ? -counter->excess : counter->excess));
    const int step = (int)((2 * gap + 2U * counter->seen + 2) / (2U * counter->seen + 3));
    counter->excess = (int16_t)(counter->excess + (yes ? step : -step));
    counter->seen = (uint8_t)gft_min(counter->seen + 1, UINT8_MAX);
}

/* Near certainty, the fast logarithm's error would be most of the result. */
static inline float gft_answer_bits(int chance, bool yes)
{
    const float share = (float)(yes ? chance : GFT_CERTAIN - chance);
    return share > 60000 ? (GFT_CERTAIN - share) * (1.47F / GFT_CERTAIN)
                         : 16 - gft_fast_log2(share);
}

GFT_INLINE bool gft_code_answer(gft_answers *answers, int chance, bool yes)
{
    if (!answers->range) {
        answers->bits += gft_answer_bits(chance, yes);
        return yes;
    }
    uint16_t odds = (uint16_t)chance;
    return !gft_code_bit(answers->range, answers->range->writing, &odds, 16, !yes);
}

GFT_INLINE bool gft_ask(gft_answers *answers, gft_counter *counter, bool yes)
{
    yes = gft_code_answer(answers, gft_chance_of(counter), yes);
    if (answers->range) {
        /* With no mixer to temper it, a first answer must count for less. */
        counter->seen = (uint8_t)gft_max(counter->seen, 1);
        gft_count(counter, yes);
    }
    return yes;
}

#endif
