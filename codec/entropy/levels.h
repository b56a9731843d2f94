/* The quantised coefficients of a block, coded from the last to the first.
 *
 * A level is a signed multiple of the quantiser's unit. Quantiser 0 offers the even ones, and
 * quantiser 1 the odd ones and zero; the parities of the indices so far choose between them. A
 * level's context is its expected magnitude: a class's own mix of the eigenvalue and of the
 * magnitudes already coded. */
#ifndef GFT_ENTROPY_LEVELS_H
#define GFT_ENTROPY_LEVELS_H

#include "codec/base/bits.h"
#include "codec/dsp/dsp.h"
#include "codec/entropy/range.h"

#include <stdlib.h>

enum {
    GFT_LAST_BANK = 2,
    GFT_UNARY_LIMIT = 16,
    GFT_PLAIN_EXPECTATIONS = 2048, /* those that send no low bits raw */
    GFT_INDEX_LIMIT = 1 << 22,
    GFT_MAGNITUDE_LIMIT = 1 << 20 /* for contexts, whose inputs have 8 more bits */
};

typedef struct gft_levels {
    int count;       /* 1 + the last position that is not zero */
    int32_t *values; /* by scan position; only the first `count` are defined */
} gft_levels;

/* What the contexts of one block of one plane depend on, beside its own levels. */
typedef struct gft_level_source {
    const gft_coefficient *scan;
    const gft_mixer *mixers;
    int pixels;
    int around;       /* the usual magnitude in neighbouring blocks, times 256 */
    gft_levels other; /* the first chroma plane's, when this is the second */
} gft_level_source;

typedef struct gft_level_walk {
    gft_level_source source;
    int last_zone, memory, running;
    int32_t *magnitudes;
} gft_level_walk;

typedef int32_t gft_magnitudes[GFT_MAX_PIXELS + 1];

typedef struct gft_level_context {
    int index;
    int shift; /* low bits of the index that are sent raw */
} gft_level_context;

/* What the block needs after its levels. Coding them waits on branches and leaves memory idle, so
 * it fetches these into the cache: a stream, and the row of each position that has a level. */
typedef struct gft_prefetches {
    const int16_t *stream, *rows;
    int stream_length, order; /* the rows form a square matrix */
} gft_prefetches;

/* Faster than the logarithms that they hold, for which x86 has only a slow instruction. */
extern const uint8_t gft_zones[GFT_MAX_PIXELS], gft_plain_contexts[GFT_PLAIN_EXPECTATIONS];

/* Writes the levels, or reads their values given their count. */
void gft_code_levels(gft_range *range, gft_level_odds odds, const gft_level_source *source,
                     const gft_levels *levels, const gft_prefetches *prefetches);

GFT_INLINE gft_level_walk gft_walk_start(const gft_level_source *source, int count,
                                         gft_magnitudes magnitudes)
{
    memset(magnitudes + count, 0, (size_t)(source->pixels + 1 - count) * sizeof *magnitudes);
    return (gft_level_walk){*source, gft_zones[count - 1], source->pixels > 64 ? 4 : 3, 0,
                            magnitudes};
}

GFT_INLINE int32_t gft_walk_near(const gft_level_walk *walk, ptrdiff_t position)
{
    const uint16_t *near = walk->source.scan[position].neighbours;
    const int32_t *seen = walk->magnitudes;
    return 3 * (seen[near[0]] + seen[near[1]]) + 2 * (seen[near[2]] + seen[near[3]]);
}

/* The mixer's inputs at a position, each times 256. Returns the position's zone. */
GFT_INLINE int gft_walk_inputs(const gft_level_walk *walk, int position,
                               int32_t inputs[GFT_MIXER_INPUTS])
{
    const gft_level_source *source = &walk->source;
    int zone = gft_zones[position];
    int other = position < source->other.count ? abs(source->other.values[position]) : 0;
    inputs[0] = source->scan[position].spread;
    inputs[1] = gft_walk_near(walk, position) << 5;
    inputs[2] = walk->running;
    inputs[3] = gft_max(walk->last_zone - zone, 0) << 5;
    inputs[4] = source->around;
    inputs[5] = gft_min(other, GFT_MAGNITUDE_LIMIT) << 8;
    return zone;
}

/* The expected magnitude times 256; at least 8. */
GFT_INLINE int64_t gft_expected_magnitude(const int16_t *mixer, const int32_t *inputs)
{
    int64_t sum = 0;
#pragma GCC unroll 6
    for (int i = 0; i < GFT_MIXER_INPUTS; i++)
        sum += (int64_t)mixer[i] * inputs[i];
    sum >>= 10;
    return sum > 8 ? sum : 8;
}

/* Four contexts an octave from 1/32 to 8, and one more octave for all that is scaled down. */
GFT_INLINE gft_level_context gft_context_of(int64_t expected)
{
    if (__builtin_expect((uint64_t)expected < GFT_PLAIN_EXPECTATIONS, 1))
        return (gft_level_context){gft_plain_contexts[expected], 0};
    if (expected < 0)
        return (gft_level_context){0, 0};
    int steps = gft_log_steps((uint64_t)expected, 2) - 12;
    return (gft_level_context){32 + steps % 4, gft_min(steps / 4 - 7, 20)};
}

/* The mix of a position in two steps: first what no level of this plane affects. */
typedef struct gft_level_mix {
    int64_t settled; /* a later last level would add zone_weight * 32 for each zone */
    int16_t near_weight, running_weight, zone_weight;
} gft_level_mix;

GFT_INLINE gft_level_context gft_mixed_context(const gft_level_walk *walk, ptrdiff_t position,
                                               gft_level_mix mix)
{
    return gft_context_of((mix.settled + (int64_t)mix.running_weight * walk->running +
                           (int64_t)mix.near_weight * 32 * gft_walk_near(walk, position)) >>
                          10);
}

/* For the first `count` positions, of which there is at least one. */
void gft_walk_mixes(gft_level_mix *mixes, const gft_level_source *source, int last_zone, int count);

/* For a magnitude that the walk already holds. */
GFT_INLINE void gft_walk_pass(gft_level_walk *walk, int magnitude)
{
    walk->running += ((magnitude << 8) - walk->running) >> walk->memory;
}

GFT_INLINE void gft_walk_record(gft_level_walk *walk, ptrdiff_t position, int magnitude)
{
    magnitude = gft_min(magnitude, GFT_MAGNITUDE_LIMIT);
    walk->magnitudes[position] = magnitude;
    gft_walk_pass(walk, magnitude);
}

GFT_INLINE int gft_index_of(int magnitude)
{
    return (magnitude + 1) >> 1;
}

GFT_INLINE int gft_magnitude_of(int index, int quantiser)
{
    return gft_max(2 * index - quantiser, 0);
}

#endif
