/* Guesses at a sample's exact value: for flat areas, and for what has been seen before. Each is a
 * question, and is asked only where its tally says that it is often right. */
#ifndef GFT_BOUNDED_GUESSES_H
#define GFT_BOUNDED_GUESSES_H

#include "codec/bounded/bins.h"

enum {
    GFT_MEMORIES = 4, /* sizes of neighbourhood, the largest first */
    GFT_COUNT_CLASSES = 6,
    GFT_MATCHES = 1 << 9,
    GFT_VOTERS = 4,
    GFT_VOTE_BITS = 13,
    GFT_STREAK = 24
};

#define GFT_GOLDEN UINT64_C(0x9e3779b97f4a7c15)

/* The value that followed a neighbourhood. */
typedef struct gft_memory {
    int32_t value;
    uint16_t check, count;
} gft_memory;

/* What only a method with repeats needs. */
typedef struct gft_repeats {
    gft_tally tallies[1024 * GFT_COUNT_CLASSES];
    gft_vote votes[GFT_VOTERS][1 << GFT_VOTE_BITS];
    gft_memory *recalled[GFT_MEMORIES]; /* for the sample in hand */
    gft_tally *untried;                 /* of its guess that was not worth asking, or NULL */
    int32_t untried_value;
    int bits;
    gft_memory memories[]; /* 2^bits for each order */
} gft_repeats;

typedef struct gft_guesser {
    const gft_planes *planes;
    /* Two rows up; and the plane before, a row up and down in it, and the plane before that. */
    const int32_t *upper, *before, *before_up, *before_down, *older;
    gft_repeats *repeats;
    uint32_t *columns; /* a hash of what is known in each column, above and in earlier planes */
    int32_t *streaks;  /* for how many rows each column has been the same as the one before it */
    size_t questions;  /* a measure of time: one for each call and each vote */
    bool colours;      /* the part is lossless, and has at most three planes */
    gft_tally gaps[2][32];
    gft_tally first[(GFT_COUNT_CLASSES + 2) * GFT_MATCHES];
} gft_guesser;

/* The guesser must be all zero. False if memory runs out; release it in any case. */
bool gft_guesser_open(gft_guesser *guesser, const gft_planes *planes, bool repeats, size_t samples);
void gft_guesser_release(gft_guesser *guesser);
void gft_guesser_start_row(gft_guesser *guesser);

/* Asks about each guess in turn, and returns the right one or -1. It adds to the refusals. The
 * largest order must have been recalled. */
int32_t gft_code_guesses(gft_guesser *guesser, gft_range *range, int x, gft_refusals *refusals,
                         int32_t sample);
/* Follows that, once the value is known. */
void gft_guesses_learn(gft_repeats *repeats, int32_t value);

/* Which neighbours equal a value, and whether the plane before is flat. */
GFT_INLINE int gft_pattern(const gft_guesser *g, const int32_t *row, const int32_t *up, ptrdiff_t x,
                           int32_t value)
{
    const int32_t before = g->before[x];
    return (row[x - 1] == value) + 2 * (up[x] == value) + 4 * (up[x - 1] == value) +
           8 * (up[x + 1] == value) + 16 * (row[x - 2] == value) + 32 * (g->upper[x] == value) +
           64 * (before == value) + 128 * (before == g->before[x - 1]) +
           256 * (before == g->before_up[x]);
}

GFT_INLINE uint64_t gft_mix_key(uint64_t key, int32_t value)
{
    return (key + (uint32_t)value) * GFT_GOLDEN;
}

GFT_INLINE gft_memory *gft_recall(gft_repeats *repeats, int order, uint64_t key)
{
    const uint64_t hash = (key ^ key >> 32) * GFT_GOLDEN;
    const uint16_t check = (uint16_t)(hash >> 24);
    gft_memory *memory =
        repeats->memories + ((size_t)order << repeats->bits) + (hash >> (64 - repeats->bits));
    if (memory->check != check)
        *memory = (gft_memory){0, check, 0};
    return memory;
}

GFT_INLINE void gft_remember(gft_memory *memory, int32_t value)
{
    if (memory->value == value)
        memory->count = (uint16_t)(memory->count + (memory->count < UINT8_MAX));
    else if ((memory->count >>= 2) == 0)
        *memory = (gft_memory){value, memory->check, 1};
}

GFT_INLINE int gft_confidence(const gft_memory *memory)
{
    return memory->count >= 32 ? 5 : memory->count >= 6 ? 4 : gft_min(memory->count, 3);
}

/* Moves along a row. Older columns and samples are shifted out of its hashes. */
typedef struct gft_window_hash {
    uint64_t above, left;
    int streak; /* of samples that equal those above them */
} gft_window_hash;

GFT_INLINE uint64_t gft_with_column(uint64_t above, const gft_guesser *g, ptrdiff_t x)
{
    return (above << 9) + (g->columns[GFT_ROW_MARGIN + x] * GFT_GOLDEN >> 32);
}

GFT_INLINE gft_window_hash gft_window_start(const gft_guesser *g)
{
    gft_window_hash window = {0};
    for (int x = 0; x <= 3; x++)
        window.above = gft_with_column(window.above, g, x);
    return window;
}

/* Past the sample at x. */
GFT_INLINE void gft_window_advance(gft_window_hash *window, const gft_guesser *g, ptrdiff_t x)
{
    const int32_t value = g->planes->row[x];
    window->above = gft_with_column(window->above, g, x + 4);
    window->left = (window->left << 16) + (uint32_t)(value >> GFT_FRACTION);
    window->streak = value == g->planes->above[x] ? window->streak + 1 : 0;
}

typedef struct gft_first_guess {
    int32_t value;
    gft_tally *tally; /* NULL if there is no guess */
    int sure;         /* the chance above which it is asked at once, at the tally's odds */
    gft_memory *memory;
} gft_first_guess;

/* In a picture whose chroma was subsampled, one colour is often another plus a constant. */
GFT_INLINE void gft_guess_gap(gft_guesser *g, ptrdiff_t x, gft_first_guess *guess)
{
    const int32_t *row = g->planes->row + x, *up = g->planes->above + x;
    const int32_t *before = g->before + x, *before_up = g->before_up + x, *older = g->older + x;
    const int32_t gap = row[-1] - before[-1];
    if (gap != up[0] - before_up[0])
        return;
    const int context = (gap == up[-1] - before_up[-1]) + 2 * (gap == up[1] - before_up[1]) +
                        4 * (gap == row[-2] - before[-2]) + 8 * (gap == up[2] - before_up[2]) +
                        16 * (before[0] - older[0] == before[-1] - older[-1]);
    guess->value = gft_clamp(before[0] + gap, 0, g->planes->top);
    guess->tally = &g->gaps[g->planes->depth - 1][context];
    guess->sure = 45000;
}

/* Without a window, for a method without repeats, it guesses only at what is flat. */
GFT_INLINE gft_first_guess gft_guess_first(gft_guesser *g, ptrdiff_t x,
                                           const gft_window_hash *window)
{
    const int32_t *row = g->planes->row, *up = g->planes->above;
    gft_first_guess guess = {.value = row[x - 1], .sure = 58000};
    int kind = 0;
    if (window) {
        guess.memory = gft_recall(
            g->repeats, 0, window->above + gft_mix_key(window->left * GFT_GOLDEN, g->older[x]));
        kind = gft_confidence(guess.memory);
        if (kind) {
            guess.value = guess.memory->value;
        } else if (gft_max(g->streaks[x], window->streak) >= GFT_STREAK) {
            /* As in a picture that was enlarged by repeating its pixels. */
            const bool down = window->streak > g->streaks[x];
            kind = GFT_COUNT_CLASSES + down;
            guess.value = down ? up[x] : row[x - 1];
        }
        guess.sure =
            kind >= GFT_COUNT_CLASSES || (guess.value == up[x] && guess.value == row[x - 1])
                ? 59000
                : 65000;
    }
    if (kind || !((guess.value ^ up[x]) | (guess.value ^ up[x - 1]) | (guess.value ^ up[x + 1]))) {
        if (!window)
            kind = !guess.value || guess.value == g->planes->top;
        guess.tally = &g->first[kind * GFT_MATCHES + gft_pattern(g, row, up, x, guess.value)];
    } else if (!window && g->colours && g->planes->depth) {
        gft_guess_gap(g, x, &guess);
    }
    return guess;
}

#endif
