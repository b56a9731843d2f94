#include "codec/entropy/levels.h"

enum {
    ADAPTATION_RATE = 8,
    LINE_ENTRIES = GFT_CACHE_LINE / sizeof(int16_t)
};

/* Four steps an octave, from `first` on, for the numbers from 4 << bits to twice that. */
#define STEP(first, bits, k) [(4 + (k)) << (bits)...((5 + (k)) << (bits)) - 1] = ((first) + (k))
#define OCTAVE(first, bits)                                                                        \
    STEP(first, bits, 0), STEP(first, bits, 1), STEP(first, bits, 2), STEP(first, bits, 3)
#define OCTAVES_8_TO_1024(first)                                                                   \
    OCTAVE(first, 1), OCTAVE((first) + 4, 2), OCTAVE((first) + 8, 3), OCTAVE((first) + 12, 4),     \
        OCTAVE((first) + 16, 5), OCTAVE((first) + 20, 6), OCTAVE((first) + 24, 7)

const uint8_t gft_zones[GFT_MAX_PIXELS] = {0, 1, 2, 3, 4, 5, 6, 7, OCTAVES_8_TO_1024(8)};
const uint8_t gft_plain_contexts[GFT_PLAIN_EXPECTATIONS] = {OCTAVES_8_TO_1024(0), OCTAVE(28, 8)};

/* As gft_walk_inputs and gft_expected_magnitude do. */
void gft_walk_mixes(gft_level_mix *restrict mixes, const gft_level_source *source, int last_zone,
                    int count)
{
    const gft_level_source s = *source;
    if (count < 1)
        return;
    for (ptrdiff_t position = 0; position < count; position++) {
        const ptrdiff_t zone = gft_zones[position];
        const int16_t *mixer = s.mixers[zone];
        mixes[position] =
            (gft_level_mix){(int64_t)mixer[0] * s.scan[position].spread +
                                mixer[3] * (last_zone - zone) * 32 + (int64_t)mixer[4] * s.around,
                            mixer[1], mixer[2], mixer[3]};
    }
    for (ptrdiff_t position = count - 1; position >= 0 && gft_zones[position] > last_zone;
         position--)
        mixes[position].settled -=
            mixes[position].zone_weight * (last_zone - gft_zones[position]) * 32;
    for (ptrdiff_t position = 0; position < gft_min(count, s.other.count); position++)
        mixes[position].settled += (int64_t)s.mixers[gft_zones[position]][5] * 256 *
                                   gft_min(abs(s.other.values[position]), GFT_MAGNITUDE_LIMIT);
}

GFT_INLINE int code_number(gft_range *range, bool writing, uint16_t *odds, int shift, int number)
{
    int high = 1, wanted = number >> shift;
    if (!gft_code_bit(range, writing, odds, ADAPTATION_RATE, wanted > 0))
        high = 0;
    else if (gft_code_bit(range, writing, odds + 1, ADAPTATION_RATE, wanted > 1))
        do
            high++;
        while (high < GFT_UNARY_LIMIT &&
               gft_code_bit(range, writing, &odds[gft_min(high, GFT_LEVEL_BINS - 1)],
                            ADAPTATION_RATE, high < wanted));
    if (high == GFT_UNARY_LIMIT) {
        high += (int)gft_code_golomb(range, writing, (uint32_t)(wanted - high));
        high = gft_min(high, GFT_INDEX_LIMIT >> shift);
    }
    if (shift == 0)
        return high;
    return high << shift |
           (int)gft_code_raw(range, writing, shift, (uint32_t)number & ((1U << shift) - 1));
}

GFT_INLINE void fetch_row(const gft_prefetches *prefetches, int position)
{
    const int16_t *row =
        prefetches->rows + gft_min(position, prefetches->order) * prefetches->order;
    gft_prefetch(row, 2 * GFT_CACHE_LINE);
    if (prefetches->order > 2 * LINE_ENTRIES)
        gft_prefetch(row + 2 * LINE_ENTRIES, 6 * GFT_CACHE_LINE);
}

GFT_INLINE void code_levels(gft_range *shared, bool writing, gft_level_odds odds,
                            const gft_level_source *source, gft_levels levels,
                            gft_prefetches prefetches)
{
    gft_range range = *shared; /* a copy stays in registers */
    gft_magnitudes magnitudes;
    gft_level_walk walk = gft_walk_start(source, levels.count, magnitudes);
    /* Apart from the coding, these loads overlap, and no mispredicted bit waits for them. */
    gft_level_mix mixes[GFT_MAX_PIXELS];
    int position = levels.count;
    gft_walk_mixes(mixes, source, walk.last_zone, position);

    int state = 0, bank = GFT_LAST_BANK, least = 1;
    for (int fetched = 0; position-- > 0;) {
        if (!writing) {
            gft_prefetch(prefetches.stream + fetched, 4 * GFT_CACHE_LINE);
            fetched += fetched < prefetches.stream_length ? 4 * LINE_ENTRIES : 0;
        }
        const gft_level_context context = gft_mixed_context(&walk, position, mixes[position]);
        const int level = writing ? levels.values[position] : 0;
        const int number = writing ? gft_index_of(abs(level)) - least : 0;
        uint16_t *bins = odds[bank][context.index];
        const int index = least + (__builtin_expect(context.shift == 0, 1)
                                       ? code_number(&range, writing, bins, 0, number)
                                       : code_number(&range, writing, bins, context.shift, number));
        if (index == 0) {
            if (!writing)
                levels.values[position] = 0;
            gft_walk_record(&walk, position, 0);
        } else {
            const int magnitude = 2 * index - (state & 1);
            const int negative = (int)gft_code_raw(&range, writing, 1, level < 0);
            if (!writing)
                levels.values[position] = (magnitude ^ -negative) + negative;
            gft_walk_record(&walk, position, magnitude);
            if (!writing)
                fetch_row(&prefetches, position);
        }
        state = gft_next_state[state][index & 1];
        bank = state & 1;
        least = 0;
    }
    *shared = range;
}

void gft_code_levels(gft_range *range, gft_level_odds odds, const gft_level_source *source,
                     const gft_levels *levels, const gft_prefetches *prefetches)
{
    if (range->writing)
        code_levels(range, true, odds, source, *levels, *prefetches);
    else
        code_levels(range, false, odds, source, *levels, *prefetches);
}
