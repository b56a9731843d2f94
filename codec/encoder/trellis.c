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
    const float (*bits)[GFT_LEVEL_CONTEXTS][GFT_UNARY_LIMIT + 1];
    const float *coefficients; /* by scan position */
    int count;                 /* of those that may get a level */
    gft_choice last;
} problem;

void gft_update_level_bits(gft_search *search, int planes)
{
    for (int row = 0; row < planes * GFT_BANKS * GFT_LEVEL_CONTEXTS; row++) {
        int plane = row / (GFT_BANKS * GFT_LEVEL_CONTEXTS), context = row % GFT_LEVEL_CONTEXTS;
        int bank = row / GFT_LEVEL_CONTEXTS % GFT_BANKS;
        const uint16_t *odds = search->coder->odds[plane][bank][context];
        float *bits = search->level_bits[plane][bank][context], passed = 0, stop = 0, go = 0;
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
}

/* Of an index, with its sign. */
static inline float index_bits(const problem *p, int bank, gft_level_context context, int index)
{
    const float *bits = p->bits[bank][context.index];
    int high = (index - (bank == GFT_LAST_BANK)) >> context.shift;
    float raw = (float)(context.shift + (index > 0));
    if (__builtin_expect(high < GFT_UNARY_LIMIT, 1))
        return bits[high] + raw;
    return bits[GFT_UNARY_LIMIT] + raw +
           (float)(2 * gft_bit_length((uint32_t)(high - GFT_UNARY_LIMIT + 1)) - 1);
}

static float last_bits(const problem *p, int count)
{
    int symbol = gft_last_symbol(count);
    return gft_choice_bits(&p->last, symbol) + (float)(count ? gft_zone_bits(symbol - 1) : 0);
}

static inline float size_of(const problem *p, int position)
{
    float size = fabsf(p->coefficients[position]);
    return size < GFT_INDEX_LIMIT ? size : GFT_INDEX_LIMIT;
}

/* The candidates are this index and the next, one of each parity. */
static inline int lower_index(float size, int bank)
{
    return gft_max(((int)size + (bank & 1)) >> 1, bank == GFT_LAST_BANK);
}

static inline void price_bank(const problem *p, float *costs, int bank, gft_level_context context,
                              float size, float extra)
{
    for (int index = lower_index(size, bank), end = index + 2; index < end; index++) {
        float error = size - (float)gft_magnitude_of(index, bank & 1);
        costs[2 * bank + index % 2] =
            error * error + p->search->lambda * (index_bits(p, bank, context, index)) + extra;
    }
}

/* `guess` holds the magnitudes that the contexts assume. Returns the cost of coding nothing. */
static float price_branches(const problem *p, gft_branches *branches, const gft_levels *guess)
{
    gft_magnitudes magnitudes;
    gft_level_walk walk = gft_walk_start(&p->source, p->count, magnitudes);
    walk.last_zone = gft_zone_of(gft_max(guess->count, 1) - 1);
    float dropped = 0;
    for (int position = p->count - 1; position >= 0; position--) {
        gft_level_context context = gft_walk_context(&walk, position);
        float size = size_of(p, position), *costs = branches[position].cost;
        price_bank(p, costs, 0, context, size, 0);
        price_bank(p, costs, 1, context, size, 0);
        costs[4] = costs[5] = costs[6] = costs[7] = INFINITY;
        if (size > LAST_THRESHOLD)
            price_bank(p, costs, GFT_LAST_BANK, context, size,
                       dropped + p->search->lambda * last_bits(p, position + 1));
        dropped += size * size;
        gft_walk_record(&walk, position,
                        position < guess->count ? abs(guess->values[position]) : 0);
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
        int index = lower_index(size_of(p, position), first ? GFT_LAST_BANK : state & 1);
        int magnitude = gft_magnitude_of(index + ((index ^ parity) & 1), state & 1);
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
            bits += index_bits(p, bank, gft_walk_context(&walk, position), index);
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
    p.bits = (const float(*)[GFT_LEVEL_CONTEXTS][GFT_UNARY_LIMIT + 1])
                 search->level_bits[site->layer + plane];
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
    for (int pass = 0; pass < search->effort->passes && p.count > 0; pass++)
        find_path(&p, levels);
    float bits = price_levels(&p, levels, &error);
    trial->bits += bits;
    trial->cost += error + search->lambda * bits;
}
