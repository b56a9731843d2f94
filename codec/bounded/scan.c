/* Codes a part's samples in order. One function serves both directions, so they cannot drift. */
#include "codec/base/memory.h"
#include "codec/base/parallel.h"
#include "codec/bounded/guesses.h"

typedef struct scan {
    gft_markov_field field;
    gft_quantiser quantiser;
    gft_guesser guesser;
    gft_planes planes;
    gft_number_code firsts;
    const gft_chunk_part *part;
    const gft_ladder *ladder;
    const uint8_t *missing; /* in the row in hand, or NULL */
    int32_t *source;        /* a writer's values for that row */
    bool started;           /* the field has the run in hand */
} scan;

/* What the compiler is told, to make a loop for each case. */
typedef struct variant {
    bool writing, exact, repeats;
} variant;

GFT_INLINE gft_forecast forecast_at(scan *s, ptrdiff_t x)
{
    const gft_planes *p = &s->planes;
    if (__builtin_expect(!s->started, 0))
        gft_field_start_run(&s->field, (int)x & -GFT_RUN);
    s->started = true;
    return gft_field_forecast(&s->field, x & (GFT_RUN - 1), p->row + x, p->above + x,
                              p->error_row + x, p->top);
}

/* A missing sample takes its mean, and makes the samples near it less certain. */
static void fill_missing(scan *s, ptrdiff_t x)
{
    const gft_forecast forecast = forecast_at(s, x);
    s->planes.row[x] = gft_round_shift((uint32_t)forecast.mean, GFT_FRACTION) << GFT_FRACTION;
    s->planes.error_row[x] = gft_min(forecast.scale + forecast.scale / 2, s->planes.top >> 3);
}

GFT_INLINE int32_t code_by_field(scan *s, gft_range *range, variant v, ptrdiff_t x,
                                 const gft_refusals *refusals, int32_t sample)
{
    const gft_forecast forecast = forecast_at(s, x);
    const int32_t value =
        gft_code_value(&s->quantiser, range, v.writing, v.exact, forecast, refusals, sample)
        << GFT_FRACTION;
    s->field.errors[x & (GFT_RUN - 1)] = value - forecast.mean;
    s->field.used_scales[x & (GFT_RUN - 1)] = forecast.scale;
    s->planes.error_row[x] = abs(value - forecast.mean);
    return value;
}

GFT_INLINE int32_t code_unsure(scan *s, gft_range *range, variant v, ptrdiff_t x,
                               gft_refusals *refusals, int32_t sample)
{
    if (!v.repeats)
        return code_by_field(s, range, v, x, refusals, sample);
    gft_range moved = *range;
    int32_t value = gft_code_guesses(&s->guesser, &moved, (int)x, refusals, sample);
    *range = moved;
    if (value < 0) {
        value = code_by_field(s, range, v, x, refusals, sample);
    } else {
        value <<= GFT_FRACTION;
        s->planes.error_row[x] = 0;
    }
    gft_guesses_learn(s->guesser.repeats, value);
    return value;
}

GFT_INLINE int32_t code_sample(scan *s, gft_range *range, variant v, ptrdiff_t x,
                               const gft_window_hash *window)
{
    const int32_t sample = v.writing ? s->source[x] : 0, bound = v.exact ? 0 : s->quantiser.bound;
    const gft_first_guess guess = gft_guess_first(&s->guesser, x, v.repeats ? window : NULL);
    gft_refusals refusals;
    int32_t value = guess.value;
    bool right = false;
    refusals.count = 0;
    if (guess.tally && gft_tally_chance(guess.tally) > guess.sure) {
        right = gft_code_chance(range, v.writing, gft_tally_chance(guess.tally),
                                abs(sample - (value >> GFT_FRACTION)) <= bound);
        refusals.values[refusals.count++] = value >> GFT_FRACTION;
    }
    if (right) {
        s->planes.error_row[x] = 0;
    } else {
        if (v.repeats)
            s->guesser.repeats->recalled[0] = guess.memory;
        value = code_unsure(s, range, v, x, &refusals, sample);
    }
    if (guess.tally)
        gft_tally_add(guess.tally, abs(value - guess.value) <= bound << GFT_FRACTION);
    if (v.repeats)
        gft_remember(guess.memory, value);
    return value;
}

GFT_INLINE void code_row(scan *s, gft_range *shared, variant v)
{
    gft_range range = *shared;
    int32_t *row = s->planes.row;
    gft_window_hash window = v.repeats ? gft_window_start(&s->guesser) : (gft_window_hash){0};
    for (int start = 0; start < s->planes.width; start += GFT_RUN) {
        const ptrdiff_t end = gft_min(start + GFT_RUN, s->planes.width);
        s->started = false;
        for (ptrdiff_t x = start; x < end; x++) {
            if (s->missing && s->missing[x])
                fill_missing(s, x);
            else
                row[x] = code_sample(s, &range, v, x, &window);
            if (v.repeats)
                gft_window_advance(&window, &s->guesser, x);
        }
        if (end == s->planes.width)
            gft_planes_end_row(&s->planes);
        if (s->started)
            gft_field_end_run(&s->field, start);
    }
    *shared = range;
}

#define ROW_CODER(name, ...)                                                                       \
    static __attribute__((noinline)) void name(scan *s, gft_range *range)                          \
    {                                                                                              \
        code_row(s, range, (variant){__VA_ARGS__});                                                \
    }

ROW_CODER(read_near, false, false, false)
ROW_CODER(read_exact, false, true, false)
ROW_CODER(read_repeats, false, true, true)
ROW_CODER(write_near, true, false, false)
ROW_CODER(write_exact, true, true, false)
ROW_CODER(write_repeats, true, true, true)

static int32_t value_of(const scan *s, int32_t sample)
{
    return s->ladder->count ? gft_ladder_index(s->ladder, sample, s->part->coding->max_error)
                            : sample - s->part->low;
}

static void load_row(scan *s, const int32_t *samples)
{
    int32_t sample = s->part->low, value = 0;
    for (int x = 0; x < s->part->width; x++) {
        if (s->missing && s->missing[x])
            continue;
        if (!s->ladder->count || samples[x] != sample)
            value = value_of(s, sample = samples[x]);
        s->source[x] = value;
    }
}

static void store_row(const scan *s, int32_t *samples)
{
    const int32_t *row = s->planes.row, low = s->part->low, width = s->part->width;
    if (s->ladder->count)
        for (int x = 0; x < width; x++)
            samples[x] = s->ladder->values[row[x] >> GFT_FRACTION];
    else
        for (int x = 0; x < width; x++)
            samples[x] = low + (row[x] >> GFT_FRACTION);
}

/* A value near the plane's first sample, as a change from that of the plane before. */
static int32_t code_first(scan *s, gft_range *range, int plane, int32_t former)
{
    const gft_chunk_part *part = s->part;
    int32_t index = 0;
    if (range->writing) {
        size_t at = (size_t)plane * part->plane_stride;
        const size_t end = at + (size_t)part->width * (size_t)part->height;
        while (at < end && part->missing && part->missing[at])
            at++;
        index = at < end
                    ? gft_quantise_error(&s->quantiser, value_of(s, part->samples[at]) - former)
                    : 0;
    }
    const uint32_t number =
        gft_code_number(range, &s->firsts, (uint32_t)(2 * abs(index) - (index > 0)));
    const int64_t change = (int64_t)((number + 1) / 2) * s->quantiser.step;
    return (int32_t)gft_clamp_long(number % 2 ? former + change : former - change, 0,
                                   s->quantiser.span);
}

static gft_status code_planes(scan *s, gft_range *range, bool keep, gft_method_trial *trial)
{
    static void (*const coders[2][3])(scan *, gft_range *) = {
        {read_near, read_exact, read_repeats}, {write_near, write_exact, write_repeats}};
    const gft_chunk_part *part = s->part;
    const int kind = s->guesser.repeats ? 2 : !s->quantiser.bound;
    int32_t first = 0;
    const int rows = part->planes * part->height;
    for (int row = 0; row < rows; row++) {
        if (gft_is_cancelled(part->coding->cancel))
            return GFT_CANCELLED;
        const int plane = row / part->height, y = row % part->height;
        const size_t start = gft_part_row(part, row);
        if (y == 0) {
            first = code_first(s, range, plane, first);
            gft_planes_start(&s->planes, plane, first);
            gft_field_start_plane(&s->field, plane);
        }
        s->missing = part->missing ? part->missing + start : NULL;
        s->field.aimed = false;
        gft_planes_start_row(&s->planes, y);
        gft_guesser_start_row(&s->guesser);
        if (range->writing)
            load_row(s, part->samples + start);
        coders[range->writing][kind](s, range);
        if (keep)
            store_row(s, part->samples + start);
        if (trial && !gft_trial_goes_on(trial, row * GFT_STAGES / rows, range->bytes->position,
                                        s->guesser.questions))
            break;
    }
    return GFT_OK;
}

gft_status gft_scan(const gft_chunk_part *part, const gft_method *method, gft_range *range,
                    bool keep, gft_method_trial *trial)
{
    scan *s = gft_alloc_aligned(1, sizeof *s);
    if (!s)
        return GFT_OUT_OF_MEMORY;
    gft_quantiser *q = &s->quantiser;
    s->part = part;
    s->ladder = &method->ladder;
    q->bound = method->ladder.count ? 0 : part->coding->max_error;
    q->step = 2 * q->bound + 1;
    q->span = method->ladder.count ? method->ladder.count - 1 : part->high - part->low;
    s->guesser.colours = !q->bound && part->planes <= 3;
    s->planes = gft_planes_create(part, q->span);
    s->source = gft_alloc((size_t)part->width, sizeof *s->source);
    const size_t samples = (size_t)part->planes * (size_t)part->height * (size_t)part->width;
    const bool ready = s->planes.memory && s->source &&
                       gft_field_open(&s->field, &s->planes, part->coding->dsp, q->step) &&
                       gft_guesser_open(&s->guesser, &s->planes, method->repeats, samples);
    const gft_status status = ready ? code_planes(s, range, keep, trial) : GFT_OUT_OF_MEMORY;
    gft_guesser_release(&s->guesser);
    gft_field_release(&s->field);
    free(s->planes.memory);
    free(s->source);
    free(s);
    return status;
}
