/* Yes-or-no questions, coded at odds that are learned. A chance is that of a yes, in 65536ths. */
#ifndef GFT_BOUNDED_ODDS_H
#define GFT_BOUNDED_ODDS_H

#include "codec/base/bits.h"
#include "codec/entropy/range.h"

#include <stdlib.h>

enum {
    GFT_ODDS_BITS = 10, /* a logit is log2 of the odds, with this many bits of fraction */
    GFT_ODDS_ONE = 1 << GFT_ODDS_BITS,
    GFT_ODDS_LIMIT = 15 * GFT_ODDS_ONE - 1,
    GFT_NUMBER_BITS = 25
};

GFT_INLINE bool gft_code_chance(gft_range *range, bool writing, int chance, bool yes)
{
    uint16_t odds = (uint16_t)chance;
    return !gft_code_bit(range, writing, &odds, 16, !yes);
}

/* ---- Tallies: how often the answer was yes. All zero at first. ---- */

typedef struct gft_tally {
    int32_t excess; /* the chance less a half, in 2^-30 */
    uint32_t seen;
} gft_tally;

GFT_INLINE int gft_tally_chance(const gft_tally *tally)
{
    return gft_max((tally->excess >> 14) + (1 << 15), 1);
}

GFT_INLINE void gft_tally_add(gft_tally *tally, bool yes)
{
    const int rate = gft_bit_length(tally->seen + 2);
    tally->excess += ((yes ? (1 << 29) - 1 : -(1 << 29)) - tally->excess) >> rate;
    tally->seen += tally->seen < 500;
}

GFT_INLINE bool gft_code_tallied(gft_range *range, bool writing, gft_tally *tally, bool yes)
{
    yes = gft_code_chance(range, writing, gft_tally_chance(tally), yes);
    gft_tally_add(tally, yes);
    return yes;
}

typedef struct gft_number_code {
    gft_tally longer[GFT_NUMBER_BITS];
} gft_number_code;

/* An Exp-Golomb code whose lengths are learned, for numbers under 2^25. */
static inline uint32_t gft_code_number(gft_range *range, gft_number_code *odds, uint32_t number)
{
    int length = 0;
    while (
        length < GFT_NUMBER_BITS - 1 &&
        gft_code_tallied(range, range->writing, &odds->longer[length], (number + 1) >> length > 1))
        length++;
    const uint32_t base = (1U << length) - 1;
    return base + gft_code_raw(range, range->writing, length, number - base);
}

/* ---- Votes: what each of several contexts adds to a logit. All zero at first. ---- */

typedef struct gft_vote {
    int16_t logit;
    uint16_t evidence;
} gft_vote;

/* What a parabola adds to a straight line between two powers of 2, for log2 or exp2. */
GFT_INLINE int gft_bulge(int fraction)
{
    return fraction * (GFT_ODDS_ONE - fraction) * 353 >> 20;
}

GFT_INLINE int gft_fixed_log(int value)
{
    const int octave = gft_bit_length((uint64_t)value) - 1;
    const int fraction = (value << GFT_ODDS_BITS >> octave) - GFT_ODDS_ONE;
    return octave * GFT_ODDS_ONE + fraction + gft_bulge(fraction);
}

GFT_INLINE int gft_logit_of(int chance)
{
    return gft_fixed_log(chance) - gft_fixed_log(65536 - chance);
}

GFT_INLINE int gft_chance_at(int logit)
{
    const int size = gft_min(logit < 0 ? -logit : logit, GFT_ODDS_LIMIT);
    const int fraction = size & (GFT_ODDS_ONE - 1);
    const int odds = (GFT_ODDS_ONE + fraction - gft_bulge(fraction)) << (size >> GFT_ODDS_BITS);
    const int lesser = 65536 * GFT_ODDS_ONE / (odds + GFT_ODDS_ONE);
    return logit < 0 ? lesser : 65536 - lesser;
}

/* Each vote then takes a step of Newton's method on the answer's cost. */
GFT_INLINE bool gft_code_voted(gft_range *range, bool writing, int logit, gft_vote *const *votes,
                               int count, bool yes)
{
#pragma GCC unroll 8
    for (int i = 0; i < count; i++)
        logit += votes[i]->logit;
    const int chance = gft_chance_at(logit);
    yes = gft_code_chance(range, writing, chance, yes);
    const int surprise = (yes ? 65536 : 0) - chance, curvature = chance * (65536 - chance) >> 24;
    if (abs(surprise) < 256)
        return yes;
#pragma GCC unroll 8
    for (int i = 0; i < count; i++) {
        gft_vote *vote = votes[i];
        vote->evidence = (uint16_t)gft_min(vote->evidence + curvature, 4000);
        vote->logit =
            (int16_t)gft_limit(vote->logit + surprise * 4 / (vote->evidence + 400), GFT_ODDS_LIMIT);
    }
    return yes;
}

#endif
