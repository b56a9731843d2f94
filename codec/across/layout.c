/* The syntax of all that holds for a whole chunk. The encoder and the decoder both run this. */
#include "codec/across/across.h"

enum {
    SUPERBLOCKS_A_BYTE = 8,
    ENTRIES_A_BYTE = 1 << 14 /* that a reflection changes */
};

typedef struct walk {
    gft_range *range;
    gft_across_state *state;
    gft_number_odds odds;
    bool bad;
} walk;

static bool code_flag(const walk *w, bool flag)
{
    return gft_code_raw(w->range, w->range->writing, 1, flag);
}

/* A bad one reads as `low`, which is always safe. */
static int code_number(walk *w, int number, int low, int high)
{
    const int bits = gft_bit_length((uint64_t)(high - low));
    const uint32_t read = gft_code_raw(w->range, w->range->writing, bits, (uint32_t)(number - low));
    w->bad |= read > (uint32_t)(high - low);
    return w->bad ? low : low + (int)read;
}

/* Ten bits after the leading one. */
static int32_t code_unit(walk *w, int32_t unit)
{
    const int shift = code_number(w, gft_bit_length((uint32_t)unit) - 11, 0, 20);
    return code_number(w, unit >> shift, 1 << 10, (1 << 11) - 1) << shift;
}

static void code_reflections(walk *w, gft_reflections *r)
{
    const int n = r->order;
    r->seed = (gft_seed)code_flag(w, r->seed);
    r->count = code_flag(w, r->count > 0) ? code_number(w, r->count, 1, n - 1) : 0;
    for (int k = 0; k < r->count; k++)
        gft_code_mix(w->range, &w->odds, r->mixes + k * n + k, n - k);
}

static bool code_set(walk *w, int length)
{
    const int planes = w->state->chunk->planes;
    gft_leaf_set *set = &w->state->layout.sets[gft_length_index(length, planes)];
    set->chained = code_flag(w, set->chained);
    if (length == 1 || !code_flag(w, set->classes > 0))
        return true;
    if (length == planes && code_flag(w, set->of_model)) {
        w->bad |= !gft_adopt_model(w->state);
        return true;
    }
    const int classes = code_number(w, set->classes, 1, GFT_STACK_CLASSES);
    if (!w->range->writing && !gft_leaf_set_open(set, length, classes))
        return false;
    for (int index = 0; index < classes; index++)
        code_reflections(w, &set->reflections[index]);
    return true;
}

size_t gft_least_payload(const gft_across_state *state)
{
    size_t entries = 0;
    for (const gft_leaf_set *set = state->layout.sets; set < state->layout.sets + GFT_LENGTHS;
         set++)
        for (int index = 0; index < set->classes && !set->of_model; index++) {
            const gft_reflections *r = &set->reflections[index];
            entries += (size_t)((r->count + 1) * r->order * r->order);
        }
    return (size_t)(state->across * state->down * state->chunk->planes / SUPERBLOCKS_A_BYTE) +
           entries / ENTRIES_A_BYTE;
}

static void build_bases(const gft_layout *layout)
{
    for (const gft_leaf_set *set = layout->sets; set < layout->sets + GFT_LENGTHS; set++)
        for (int index = 0; index < set->classes && !set->of_model; index++) {
            const gft_reflections *r = &set->reflections[index];
            gft_build_basis(set->bases + index * r->order * r->order, r);
        }
}

gft_status gft_code_layout(gft_range *range, gft_across_state *state, size_t size)
{
    const gft_chunk *chunk = state->chunk;
    gft_layout *layout = &state->layout;
    walk w = {.range = range, .state = state};
    gft_number_odds_reset(&w.odds);
    layout->unit = code_unit(&w, layout->unit);
    layout->centre = code_number(&w, layout->centre, chunk->low, chunk->high);
    layout->lanes = code_number(&w, layout->lanes, 1, gft_min(state->down, GFT_MOST_LANES));
    for (int length = 1; length < 2 * chunk->planes; length *= 2)
        if (!code_set(&w, gft_min(length, chunk->planes)))
            return GFT_OUT_OF_MEMORY;
    if (code_flag(&w, layout->offset_unit > 0)) {
        layout->offset_unit = code_number(&w, layout->offset_unit, 1, GFT_MOST_OFFSET_UNIT);
        gft_code_numbers(range, &w.odds, layout->offsets, chunk->planes);
    }
    if (gft_min(chunk->width, chunk->height) >= GFT_LEAST_SMOOTHED)
        layout->smoothed = code_flag(&w, layout->smoothed);
    if (layout->smoothed)
        gft_code_numbers(range, &w.odds, layout->smoothing, GFT_SMOOTHING_WEIGHTS);
    if (range->writing)
        return GFT_OK;
    if (w.bad || size < gft_least_payload(state))
        return GFT_DAMAGED_STREAM;
    build_bases(layout);
    return GFT_OK;
}
