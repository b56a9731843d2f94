/* Trellis-coded quantisation by rate and distortion.
 *
 * A level's true context depends on the path to it. Here every path shares the contexts of one
 * guess at the magnitudes, which lets all eight states advance as one vector. The winner is then
 * priced with its own contexts.
 *
 * In format 2 the first level predicts the next few, yet the path reaches it last. So one pass
 * guesses it, and a second may then hold it at what the first chose. */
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
    float *coefficients; /* by scan position */
    int count;           /* of those that may get a level */
    const float *lean;   /* NULL in format 1 */
    float leaned;        /* as in gft_trial */
    float stiffness; /* an error in the first level counts 1 + this times; infinite to hold it */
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

/* Returns what that adds to the cost of coding nothing. */
static float stiffen_first(const problem *p, gft_branches *first)
{
    const float size = size_of(p, 0);
    for (int branch = 0; branch < 2 * GFT_BANKS; branch++) {
        const int bank = branch / 2, index = gft_branch_index((int)size, bank, branch % 2);
        const float error = size - (float)gft_magnitude_of(index, bank & 1);
        first->cost[branch] += error == 0 ? 0 : p->stiffness * error * error;
    }
    return size == 0 ? 0 : p->stiffness * size * size;
}

/* Replaces the guess in `levels` with the best path. */
static void find_path(const problem *p, gft_levels *levels)
{
    gft_branches branches[GFT_MAX_PIXELS];
    gft_survivors survivors[GFT_MAX_PIXELS];
    float costs[GFT_STATES], least = price_branches(p, branches, levels);
    if (p->lean)
        least += stiffen_first(p, branches);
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
    const int end = p->lean ? gft_max(p->count, GFT_LEANS) : p->count;
    for (int position = levels->count; position < end; position++)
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

/* Sets p->count, at `least` or more, and returns the energy beyond it. Whole runs of 16 are judged
 * at once. */
static float trim(problem *p, int known, int least)
{
    float energy[16] = {0}, sum = 0;
    for (; known > least; known -= 16) {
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
    for (; known > least && fabsf(p->coefficients[known - 1]) <= LAST_THRESHOLD; known--)
        sum += p->coefficients[known - 1] * p->coefficients[known - 1];
    p->count = known;
    return sum;
}

static void lean_on(problem *p, float first)
{
    const float change = first - p->leaned;
    float lean[GFT_LEANS]; /* a copy cannot overlap the coefficients */
    memcpy(lean, p->lean, sizeof lean);
    for (int i = 0; i < GFT_LEANS; i++)
        p->coefficients[i] -= change * lean[i];
    p->leaned = first;
}

/* Moves the first coefficient to where it also serves those that will get no level. */
static void aim_first(problem *p)
{
    float pulls[4] = {0}, weights[4] = {0};
    lean_on(p, p->coefficients[0]);
    for (int i = 0; i < GFT_LEANS; i += 4)
        for (int j = 0; j < 4; j++) {
            const float value = p->coefficients[i + j], lean = p->lean[i + j];
            const float share = fabsf(value) < 1.2F ? lean : 0;
            pulls[j] += share * value;
            weights[j] += share * lean;
        }
    p->stiffness = (weights[0] + weights[1]) + (weights[2] + weights[3]);
    p->coefficients[0] += ((pulls[0] + pulls[1]) + (pulls[2] + pulls[3])) / (1 + p->stiffness);
    lean_on(p, p->coefficients[0]);
}

static float first_level(const gft_levels *levels)
{
    return levels->count ? (float)levels->values[0] : 0;
}

static void find_leaning_path(problem *p, gft_levels *levels)
{
    const float first = p->coefficients[0];
    aim_first(p);
    while (p->count > 1 && fabsf(p->coefficients[p->count - 1]) <= LAST_THRESHOLD)
        p->count--;
    if (p->count == 1 && fabsf(p->coefficients[0]) <= LAST_THRESHOLD)
        p->count = 0;
    guess_levels(p, levels);
    if (p->count > 0)
        find_path(p, levels);
    lean_on(p, first_level(levels));
    if (p->search->effort.passes > 1 && levels->count > 1) {
        p->coefficients[0] = p->leaned;
        p->stiffness = INFINITY;
        find_path(p, levels);
        lean_on(p, first_level(levels));
    }
    p->coefficients[0] = first;
}

void gft_quantise(gft_search *search, const gft_site *site, gft_trial *trial, int plane)
{
    problem p;
    p.search = search;
    p.source = gft_site_levels(site, &trial->block, plane);
    p.rates = &search->rates[site->layer + plane];
    p.coefficients = trial->coefficients[plane];
    float scanned[GFT_MAX_PIXELS];
    const gft_set *set = site->set;
    p.lean = set->leans ? set->lean + trial->block.class_index * GFT_LEANS : NULL;
    p.leaned = trial->leaned[plane];
    if (gft_set_has_places(set)) {
        for (int position = 0; position < set->pixels; position++)
            scanned[position] = p.coefficients[p.source.scan[position].place];
        p.coefficients = scanned;
    }
    float error = trial->rest[plane] + trim(&p, trial->known[plane], set->leans);
    gft_site_choice(&p.last, search->coder, site, GFT_TABLE_LAST + plane, &trial->block);

    gft_levels *levels = &trial->block.levels[plane];
    levels->values = trial->values[plane];
    if (p.lean) {
        find_leaning_path(&p, levels);
    } else {
        guess_levels(&p, levels);
        if (p.count > 0)
            find_path(&p, levels);
    }
    float bits = price_levels(&p, levels, &error);
    trial->bits += bits;
    trial->cost += error + search->lambda * bits;
}
