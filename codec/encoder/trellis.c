/* Trellis-coded quantisation by rate and distortion.
 *
 * A level's true context depends on the path to it. Here every path shares the contexts of one
 * guess at the magnitudes, which lets all eight states advance as one vector. The winner is then
 * priced with its own contexts. */
#include "codec/encoder/search.h"

#include <math.h>

/* Trailing coefficients under this are dropped, since the last level is at least 2. */
#define LAST_THRESHOLD 1.05F
/* The first guess, which only sets contexts, takes smaller ones than this as zero. */
#define GUESSED_ZERO 0.9F

/* The magnitude that each branch offers, by the whole part of a coefficient's size. */
static const gft_branches small_magnitudes[GFT_SMALL_SIZES] = {
    {{0, 2, 0, 1, 4, 2}},    {{0, 2, 3, 1, 4, 2}},      {{4, 2, 3, 1, 4, 2}},
    {{4, 2, 3, 5, 4, 2}},    {{4, 6, 3, 5, 4, 6}},      {{4, 6, 7, 5, 4, 6}},
    {{8, 6, 7, 5, 8, 6}},    {{8, 6, 7, 9, 8, 6}},      {{8, 10, 7, 9, 8, 10}},
    {{8, 10, 11, 9, 8, 10}}, {{12, 10, 11, 9, 12, 10}}, {{12, 10, 11, 13, 12, 10}}};

enum {
    RUN = 8 /* a fixed length lets the compiler use vectors */
};

typedef struct problem {
    const gft_search *search;
    gft_level_source source;
    const gft_rates *rates;
    const float *coefficients;      /* by scan position */
    int count;                      /* of those that may get a level */
    float last_bits[GFT_ZONES + 4]; /* by gft_last_symbol, as far as the count */
    int mixed_zone;                 /* the last level's, as `mixes` assume it */
    gft_level_mix mixes[GFT_MAX_PIXELS];
    /* The path: each position's survivor, and its index. */
    int32_t branches[GFT_MAX_PIXELS], indices[GFT_MAX_PIXELS];
} problem;

static inline int last_symbol(int count)
{
    return count ? 1 + gft_zones[count - 1] : 0;
}

static void price_endings(problem *p, const gft_choice *last)
{
    for (int start = 0; start <= last_symbol(p->count); start += 4)
        for (int i = 0; i < 4; i++) {
            const int symbol = start + i, raw = ((symbol - 1) >> 2) - 1;
            const int32_t weight = last->weights[symbol];
            p->last_bits[symbol] = gft_fast_log2((float)last->total / (float)(weight + !weight)) +
                                   (float)gft_max(raw, 0);
        }
}

static inline float size_of(float coefficient)
{
    const float size = fabsf(coefficient);
    return size < GFT_INDEX_LIMIT ? size : GFT_INDEX_LIMIT;
}

/* For what the tables do not hold. `room` takes the magnitudes and the prices. */
static void price_large(const problem *p, gft_stage *stage, gft_branches room[2],
                        gft_level_context context)
{
    room[0] = room[1] = (gft_branches){{0}};
#pragma GCC unroll 6
    for (int branch = 0; branch < 2 * GFT_BANKS; branch++) {
        const int bank = branch / 2, index = gft_branch_index((int)stage->size, bank, branch % 2);
        room[0].of[branch] = (float)gft_magnitude_of(index, bank & 1);
        room[1].of[branch] = p->search->lambda * gft_index_bits(p->rates, bank, context, index);
    }
    stage->magnitudes = &room[0];
    stage->prices = &room[1];
}

typedef struct lattice {
    gft_stage stages[GFT_MAX_PIXELS];
    gft_branches room[GFT_MAX_PIXELS][2];
    gft_survivors survivors[GFT_MAX_PIXELS];
} lattice;

/* The contexts assume the walk's magnitudes. */
static void price_stages(const problem *p, lattice *l, gft_level_walk walk)
{
    const gft_rates *rates = p->rates;
    for (ptrdiff_t position = p->count - 1; position >= 0; position--) {
        gft_stage *stage = &l->stages[position];
        const gft_level_context context = gft_mixed_context(&walk, position, p->mixes[position]);
        const int whole = (int)stage->size;
        if (__builtin_expect(whole < GFT_SMALL_SIZES && context.shift == 0, 1)) {
            stage->magnitudes = &small_magnitudes[whole];
            stage->prices = &rates->prices[context.index][whole];
        } else {
            price_large(p, stage, l->room[position], context);
        }
        gft_walk_pass(&walk, walk.magnitudes[position]);
    }
}

/* Sets the sizes and the endings. Returns the cost of coding nothing. */
static float size_stages(const problem *p, gft_stage *stages)
{
    static const float barred[2] = {INFINITY, 0};
    const float lambda = p->search->lambda, *coefficients = p->coefficients;
    float dropped = 0;
    for (ptrdiff_t position = p->count - 1; position >= 0; position--) {
        const float size = size_of(coefficients[position]);
        stages[position].size = size;
        stages[position].ending = dropped + lambda * p->last_bits[1 + gft_zones[position]] +
                                  barred[size > LAST_THRESHOLD];
        dropped += size * size;
    }
    return dropped + lambda * p->last_bits[0];
}

static void guess_magnitudes(int32_t *restrict magnitudes, const float *coefficients, int count)
{
    for (int start = 0; start < count; start += RUN, magnitudes += RUN, coefficients += RUN)
        for (int i = 0; i < RUN; i++) {
            const float size = fabsf(coefficients[i]);
            int32_t bits;
            memcpy(&bits, &size, sizeof bits);
            const int32_t large = -(size >= GFT_MAGNITUDE_LIMIT);
            bits &= -(size >= GUESSED_ZERO) & ~large;
            float kept;
            memcpy(&kept, &bits, sizeof kept);
            magnitudes[i] = (int32_t)(kept + 0.4F) | (large & GFT_MAGNITUDE_LIMIT);
        }
}

/* Returns the count of levels. */
static int trace_path(problem *p, const lattice *l, int state)
{
    int position = 0;
    for (; l->survivors[position][state] >= 0; position++) {
        p->branches[position] = l->survivors[position][state];
        state = p->branches[position] & (GFT_STATES - 1);
    }
    memset(p->branches + position, 0, (size_t)(RUN - position % RUN) * sizeof *p->branches);
    p->branches[position] = state / 2 * GFT_STATES;
    return position + 1;
}

static void follow_path(problem *p, gft_levels *levels)
{
    const int last = levels->count - 1;
    for (int start = 0; start <= last; start += RUN) {
        float run[RUN];
        int32_t values[RUN];
        memcpy(run, p->coefficients + start, sizeof run);
        for (int i = 0; i < RUN; i++) {
            const int branch = p->branches[start + i], quantiser = branch & 1;
            const int index = gft_branch_index((int)size_of(run[i]), quantiser, branch >> 3);
            const int negative = -(run[i] < 0);
            p->indices[start + i] = index;
            values[i] = (gft_magnitude_of(index, quantiser) ^ negative) - negative;
        }
        memcpy(levels->values + start, values, sizeof values);
    }
    const float coefficient = p->coefficients[last];
    p->indices[last] =
        gft_branch_index((int)size_of(coefficient), GFT_LAST_BANK, p->branches[last] >> 3);
    levels->values[last] = (coefficient < 0 ? -2 : 2) * p->indices[last];
}

static void mix_positions(problem *p, int last_zone, int count)
{
    p->mixed_zone = last_zone;
    gft_walk_mixes(p->mixes, &p->source, last_zone, count);
}

/* The state in which the best path ends, or -1 if coding `nothing` costs no more. */
static int best_end(const float *costs, float nothing)
{
    int state = -1;
    float least = nothing;
    for (int end = 0; end < GFT_STATES; end++) {
        state = costs[end] < least ? end : state;
        least = costs[end] < least ? costs[end] : least;
    }
    return state;
}

/* Sets `levels` to the best path but `rank`, of those that end in different states. */
static void find_path(problem *p, gft_levels *levels, int rank)
{
    lattice l;
    gft_magnitudes magnitudes;
    guess_magnitudes(magnitudes, p->coefficients, p->count);
    const gft_level_walk walk = gft_walk_start(&p->source, p->count, magnitudes);
    mix_positions(p, walk.last_zone, p->count);
    float costs[GFT_STATES], nothing = size_stages(p, l.stages);
    price_stages(p, &l, walk);
    p->search->coder->dsp->trellis(l.survivors, costs, l.stages, p->count);
    int state = best_end(costs, nothing);
    for (; rank > 0; rank--) {
        *(state < 0 ? &nothing : &costs[state]) = INFINITY;
        state = best_end(costs, nothing);
    }
    levels->count = state < 0 ? 0 : trace_path(p, &l, state);
    if (state >= 0)
        follow_path(p, levels);
}

/* The true bits of the path. Adds its squared error to `error`. */
static float price_levels(problem *p, const gft_levels *levels, float *error)
{
    const float *coefficients = p->coefficients;
    const gft_rates *rates = p->rates;
    float bits = p->last_bits[last_symbol(levels->count)], squares = 0;
    for (int position = levels->count; position < p->count; position++)
        squares += coefficients[position] * coefficients[position];
    if (levels->count > 0) {
        gft_magnitudes magnitudes;
        gft_level_walk walk = gft_walk_start(&p->source, levels->count, magnitudes);
        if (walk.last_zone > p->mixed_zone)
            mix_positions(p, walk.last_zone, levels->count);
        const int64_t nearer = (int64_t)(p->mixed_zone - walk.last_zone) * 32;
        ptrdiff_t position = levels->count - 1;
        for (int bank = GFT_LAST_BANK;; bank = p->branches[--position] & 1) {
            gft_level_mix mix = p->mixes[position];
            mix.settled -= mix.zone_weight * nearer;
            const gft_level_context context = gft_mixed_context(&walk, position, mix);
            const int index = p->indices[position], level = levels->values[position];
            const float miss = coefficients[position] - (float)level;
            bits += __builtin_expect(index < GFT_SMALL_INDICES && context.shift == 0, 1)
                        ? rates->plain_bits[context.index][bank][index]
                        : gft_index_bits(rates, bank, context, index);
            squares += miss * miss;
            if (position == 0)
                break;
            gft_walk_record(&walk, position, abs(level));
        }
    }
    *error += squares;
    return bits;
}

/* Sets p->count, and returns the energy beyond it. Whole runs of 16 are judged at once. */
static float trim(problem *p, int known)
{
    float energy[16] = {0}, sum = 0;
    for (; known > 0; known -= 16) {
        const float *run = p->coefficients + known - 16;
        int large = 0;
        for (int i = 0; i < 16; i++)
            large |= fabsf(run[i]) > LAST_THRESHOLD;
        if (large)
            break;
        for (int i = 0; i < 16; i++)
            energy[i] += run[i] * run[i];
    }
    for (int i = 0; i < 16; i++)
        sum += energy[i];
    for (; known > 0 && fabsf(p->coefficients[known - 1]) <= LAST_THRESHOLD; known--)
        sum += p->coefficients[known - 1] * p->coefficients[known - 1];
    p->count = known;
    return sum;
}

void gft_quantise(gft_search *search, const gft_site *site, gft_trial *trial, int plane, int rank)
{
    problem p;
    p.search = search;
    p.source = gft_site_levels(site, &trial->block, plane);
    p.rates = &search->rates[site->layer + plane];
    p.coefficients = trial->coefficients[plane];
    float scanned[GFT_MAX_PIXELS];
    const gft_set *set = site->set;
    if (gft_set_has_places(set)) {
#pragma GCC unroll 8
        for (ptrdiff_t position = 0; position < (set->pixels & -16); position++)
            scanned[position] = p.coefficients[p.source.scan[position].place];
        p.coefficients = scanned;
    }
    float error = trial->rest[plane] + trim(&p, trial->known[plane]);
    gft_choice last;
    gft_site_choice(&last, search->coder, site, GFT_TABLE_LAST + plane, &trial->block);
    price_endings(&p, &last);

    gft_levels *levels = &trial->block.levels[plane];
    levels->values = trial->values[plane];
    levels->count = 0;
    if (p.count > 0)
        find_path(&p, levels, rank);
    float bits = price_levels(&p, levels, &error);
    trial->bits += bits;
    trial->cost += error + search->lambda * bits;
}
