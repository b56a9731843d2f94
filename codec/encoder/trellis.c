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

typedef struct problem {
    const gft_search *search;
    gft_level_source source;
    const gft_rates *rates;
    const float *coefficients; /* by scan position */
    int count;                 /* of those that may get a level */
    gft_choice last;
} problem;

static inline float last_bits(const problem *p, int count)
{
    int symbol = gft_last_symbol(count);
    return gft_choice_bits(&p->last, symbol) + (float)(count ? gft_zone_bits(symbol - 1) : 0);
}

static inline float size_of(const problem *p, int position)
{
    float size = fabsf(p->coefficients[position]);
    return size < GFT_INDEX_LIMIT ? size : GFT_INDEX_LIMIT;
}

/* Leaves out what ending the block here costs. */
static inline void price_position(const problem *p, gft_branches *branches,
                                  gft_level_context context, float size)
{
    const int whole = (int)size;
    if (__builtin_expect(whole < GFT_SMALL_SIZES && context.shift == 0, 1)) {
        const gft_branches magnitudes = p->rates->magnitudes[whole],
                           prices = p->rates->prices[context.index][whole];
        for (int i = 0; i < 8; i++)
            branches->cost[i] =
                (size - magnitudes.cost[i]) * (size - magnitudes.cost[i]) + prices.cost[i];
        return;
    }
#pragma GCC unroll 6
    for (int branch = 0; branch < 2 * GFT_BANKS; branch++) {
        const int bank = branch / 2, index = gft_branch_index(whole, bank, branch % 2);
        float error = size - (float)gft_magnitude_of(index, bank & 1);
        branches->cost[branch] =
            error * error + p->search->lambda * gft_index_bits(p->rates, bank, context, index);
    }
    branches->cost[6] = branches->cost[7] = 0;
}

/* `guess` holds the magnitudes that the contexts assume. Returns the cost of coding nothing. */
static float price_branches(const problem *p, gft_branches *branches, const gft_levels *guess)
{
    static const float barred[2] = {INFINITY, 0};
    gft_magnitudes magnitudes;
    gft_level_walk walk = gft_walk_start(&p->source, p->count, magnitudes);
    walk.last_zone = gft_zone_of(gft_max(guess->count, 1) - 1);
    float dropped = 0;
    for (int position = p->count - 1, zone = gft_zone_of(position); zone >= 0; zone--) {
        const float ending = p->search->lambda * last_bits(p, position + 1);
        for (const int start = gft_zone_start(zone); position >= start; position--) {
            const float size = size_of(p, position);
            const float extra = dropped + ending + barred[size > LAST_THRESHOLD];
            price_position(p, &branches[position], gft_walk_context(&walk, position), size);
            branches[position].cost[2 * GFT_LAST_BANK] += extra;
            branches[position].cost[2 * GFT_LAST_BANK + 1] += extra;
            dropped += size * size;
            gft_walk_record(&walk, position,
                            position < guess->count ? abs(guess->values[position]) : 0);
        }
    }
    return dropped + p->search->lambda * last_bits(p, 0);
}

static void guess_levels(const problem *p, gft_levels *guess)
{
    guess->count = p->count;
    for (int position = 0; position < guess->count; position++) {
        float size = size_of(p, position);
        guess->values[position] = (size >= GUESSED_ZERO) * (int)(size + 0.4F);
    }
}

/* Replaces the guess in `levels` with the best path. */
static void find_path(const problem *p, gft_levels *levels)
{
    gft_branches branches[GFT_MAX_PIXELS];
    gft_survivors survivors[GFT_MAX_PIXELS];
    float costs[GFT_STATES], least = price_branches(p, branches, levels);
    p->search->coder->dsp->trellis(survivors, costs, branches, p->count);
    int state = -1;
    for (int end = 0; end < GFT_STATES; end++)
        if (costs[end] < least) {
            least = costs[end];
            state = end;
        }
    int position = 0;
    for (bool first = state < 0; !first; position++) {
        first = survivors[position].first >> state & 1;
        int parity = first ? state / 2 : survivors[position].odd >> state & 1;
        state = first ? 0 : gft_previous_state[state][parity];
        int index =
            gft_branch_index((int)size_of(p, position), first ? GFT_LAST_BANK : state & 1, parity);
        int magnitude = gft_magnitude_of(index, state & 1);
        levels->values[position] = p->coefficients[position] < 0 ? -magnitude : magnitude;
    }
    levels->count = position;
}

/* The true bits of the levels. Adds their squared error to `error`. */
static float price_levels(const problem *p, const gft_levels *levels, float *error)
{
    float bits = last_bits(p, levels->count), squares = 0;
    for (int position = levels->count; position < p->count; position++)
        squares += p->coefficients[position] * p->coefficients[position];
    if (levels->count > 0) {
        gft_magnitudes magnitudes;
        gft_level_walk walk = gft_walk_start(&p->source, levels->count, magnitudes);
        for (int position = levels->count - 1, state = 0, bank = GFT_LAST_BANK; position >= 0;
             position--, bank = state & 1) {
            int magnitude = abs(levels->values[position]), index = gft_index_of(magnitude);
            float miss = p->coefficients[position] - (float)levels->values[position];
            bits += gft_index_bits(p->rates, bank, gft_walk_context(&walk, position), index);
            squares += miss * miss;
            gft_walk_record(&walk, position, magnitude);
            state = gft_next_state[state][index & 1];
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

void gft_quantise(gft_search *search, const gft_site *site, gft_trial *trial, int plane)
{
    problem p;
    p.search = search;
    p.source = gft_site_levels(site, &trial->block, plane);
    p.rates = &search->rates[site->layer + plane];
    p.coefficients = trial->coefficients[plane];
    float scanned[GFT_MAX_PIXELS];
    if (site->set->separable) {
        for (int position = 0; position < site->set->pixels; position++)
            scanned[position] = p.coefficients[p.source.scan[position].place];
        p.coefficients = scanned;
    }
    float error = trial->rest[plane] + trim(&p, trial->known[plane]);
    gft_site_choice(&p.last, search->coder, site, GFT_TABLE_LAST + plane, &trial->block);

    gft_levels *levels = &trial->block.levels[plane];
    levels->values = trial->values[plane];
    guess_levels(&p, levels);
    if (p.count > 0)
        find_path(&p, levels);
    float bits = price_levels(&p, levels, &error);
    trial->bits += bits;
    trial->cost += error + search->lambda * bits;
}
