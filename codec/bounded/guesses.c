#include "codec/bounded/guesses.h"

#include "codec/base/memory.h"

enum {
    GUESSES = GFT_MEMORIES + 3,
    MEMORY_BITS = 17,
    LEAST_CHANCE = 2000 /* of a guess that is worth a question */
};

bool gft_guesser_open(gft_guesser *guesser, const gft_planes *planes, bool repeats, size_t samples)
{
    guesser->planes = planes;
    if (!repeats)
        return true;
    const int bits = gft_clamp(gft_bit_length(samples) - 2, 8, MEMORY_BITS);
    guesser->repeats =
        gft_alloc(1, sizeof(gft_repeats) + (GFT_MEMORIES * sizeof(gft_memory) << bits));
    guesser->columns = gft_alloc((size_t)planes->stride, sizeof *guesser->columns);
    guesser->streaks = gft_alloc((size_t)planes->stride, sizeof *guesser->streaks);
    if (guesser->repeats)
        guesser->repeats->bits = bits;
    return guesser->repeats && guesser->columns && guesser->streaks;
}

void gft_guesser_release(gft_guesser *guesser)
{
    free(guesser->repeats);
    free(guesser->columns);
    free(guesser->streaks);
}

static void stir(uint32_t *restrict hashes, const int32_t *row)
{
    for (int i = 0; i < GFT_RUN; i++)
        hashes[i] = (hashes[i] << 7 | hashes[i] >> 25) + (uint32_t)row[i];
}

static void extend_streaks(int32_t *restrict streaks, const int32_t *row)
{
    for (int i = 0; i < GFT_RUN; i++)
        streaks[i] = (streaks[i] + 1) & -(row[i] == row[i - 1]);
}

void gft_guesser_start_row(gft_guesser *g)
{
    const gft_planes *p = g->planes;
    g->upper = gft_planes_row(p, p->values[0], -2);
    /* A first plane has more of its own samples in place of the others'. */
    g->before = p->depth ? gft_planes_row(p, p->values[1], 0) : g->upper + 1;
    g->before_up = p->depth ? gft_planes_row(p, p->values[1], -1) : p->above + 1;
    g->before_down = p->depth ? gft_planes_row(p, p->values[1], 1) : p->above + 2;
    g->older = p->depth > 1 ? gft_planes_row(p, p->values[2], 0) : g->before;
    if (!g->repeats)
        return;
    const int32_t *rows[GFT_ROWS_UP + 2] = {g->before, g->before_down};
    const int count = GFT_ROWS_UP + 2;
    for (int i = 2; i < count; i++)
        rows[i] = gft_planes_row(p, p->values[0], 1 - i);
    for (int x = 0; x < p->width; x += GFT_RUN)
        extend_streaks(g->streaks + x, p->above + x);
    memset(g->columns, 0, (size_t)p->stride * sizeof *g->columns);
    for (int i = p->depth ? 0 : 2; i < count; i++)
        for (int x = 0; x < p->stride; x += GFT_RUN)
            stir(g->columns + x, rows[i] + x - GFT_ROW_MARGIN);
}

static inline void recall_smaller(const gft_guesser *g, int x)
{
    const int32_t *row = g->planes->row + x, *up = g->planes->above + x, *upper = g->upper + x;
    const uint64_t behind =
        g->planes->depth ? gft_mix_key(gft_mix_key(0, g->before[x]), g->older[x]) : 0;
    const uint64_t two = gft_mix_key(gft_mix_key(behind, up[0]), row[-1]),
                   four = gft_mix_key(gft_mix_key(two, up[-1]), up[1]);
    const uint64_t nine = gft_mix_key(
        gft_mix_key(gft_mix_key(gft_mix_key(gft_mix_key(four, row[-2]), upper[0]), upper[-1]),
                    upper[1]),
        up[2]);
    gft_repeats *repeats = g->repeats;
    repeats->recalled[1] = gft_recall(repeats, 1, nine);
    repeats->recalled[2] = gft_recall(repeats, 2, four);
    repeats->recalled[3] = gft_recall(repeats, 3, g->planes->depth ? behind : two);
}

int32_t gft_code_guesses(gft_guesser *g, gft_range *range, int x, gft_refusals *refusals,
                         int32_t sample)
{
    gft_repeats *repeats = g->repeats;
    const int32_t *row = g->planes->row, *up = g->planes->above;
    int32_t guesses[GUESSES] = {[GFT_MEMORIES] = row[x - 1], up[x], up[x + 1]};
    int confidences[GFT_MEMORIES];
    recall_smaller(g, x);
#pragma GCC unroll 4
    for (int i = 0; i < GFT_MEMORIES; i++) {
        confidences[i] = gft_confidence(repeats->recalled[i]);
        guesses[i] = confidences[i] ? repeats->recalled[i]->value : -1;
    }
    const int shape = (row[x - 1] == up[x]) + 2 * (row[x - 1] == up[x - 1]) +
                      4 * (up[x] == up[x - 1]) + 8 * (up[x] == up[x + 1]);
    repeats->untried = NULL;
    g->questions++;
    for (int n = 0; n < GUESSES; n++) {
        const int32_t guess = guesses[n];
        bool refused = guess < 0;
        for (int i = 0; i < refusals->count; i++)
            refused |= refusals->values[i] == guess >> GFT_FRACTION;
        if (refused)
            continue;
        int states[GFT_MEMORIES], agreeing = 0;
#pragma GCC unroll 4
        for (int i = 0; i < GFT_MEMORIES; i++) {
            states[i] = confidences[i] + 5 * (guesses[i] == guess);
            agreeing = 2 * agreeing + (guesses[i] == guess);
        }
        const int pattern = gft_pattern(g, row, up, x, guess),
                  question = gft_min(refusals->count, 3);
        gft_tally *tally =
            &repeats->tallies[((agreeing * 16 + pattern % 16) * 4 + question) * GFT_COUNT_CLASSES +
                              (n < GFT_MEMORIES ? confidences[n] : 0)];
        const int chance = gft_tally_chance(tally);
        if (chance < LEAST_CHANCE) {
            repeats->untried = tally;
            repeats->untried_value = guess;
            break;
        }
        const int wider = (up[x + 2] == guess) + 2 * (up[x - 2] == guess) +
                          4 * (g->upper[x + 1] == guess) + 8 * (g->upper[x - 1] == guess) +
                          16 * (row[x - 3] == guess);
        const int ahead = (g->before[x + 1] == guess) + 2 * (g->before_down[x] == guess) +
                          4 * (g->older[x] == guess);
        const int contexts[GFT_VOTERS] = {
            ((question * 11 + states[0]) * 11 + states[1]) * 11 + states[2], pattern * 16 + shape,
            (pattern % 64 * 32 + wider) * 4 + question,
            ((states[3] * 8 + ahead) * 8 + n) * 8 + pattern / 64};
        gft_vote *votes[GFT_VOTERS];
#pragma GCC unroll 8
        for (int i = 0; i < GFT_VOTERS; i++)
            votes[i] = &repeats->votes[i][contexts[i]];
        const bool right = gft_code_voted(range, range->writing, gft_logit_of(chance) / 2, votes,
                                          GFT_VOTERS, guess >> GFT_FRACTION == sample);
        gft_tally_add(tally, right);
        g->questions++;
        if (right)
            return guess >> GFT_FRACTION;
        refusals->values[refusals->count++] = guess >> GFT_FRACTION;
    }
    return -1;
}

void gft_guesses_learn(gft_repeats *repeats, int32_t value)
{
    for (int i = 1; i < GFT_MEMORIES; i++)
        gft_remember(repeats->recalled[i], value);
    if (repeats->untried)
        gft_tally_add(repeats->untried, value == repeats->untried_value);
}
