/* Chooses a column's tree by coding its leaves with a quick search, and then each component's
 * blocks with a full one. */
#include "codec/encoder/search.h"
#include "codec/across/encoder.h"
#include "codec/base/memory.h"
#include "codec/base/parallel.h"

#include <math.h>

enum {
    STRIDE = GFT_MAX_PIXELS + GFT_COMBINE_RUN, /* so that the planes share no cache set */
    RATES_PERIOD = 16,                         /* components between looks at the adapted odds */
    NARROW_SPAN = 768 * GFT_UNIT,              /* that 32-bit inverse transforms can hold */
    USUAL_STEP = 20, /* at which an effort is neither narrowed nor widened */
    QUICKER = 4,     /* levels of effort, in a trial */
    CELL = 8
};

/* The parts of a leaf are cut again only if they come this close to it. The root has more, since
 * its basis may be of another kind than theirs. */
#define MARGIN 1.02F
#define ROOT_MARGIN 1.3F
/* In bits: about the least that a coded component takes, and a leaf that is worth cutting. */
#define LEAST_CODED 5
#define LEAST_CUT 40
/* At its full price, a choice that has grown rare would never be made again. */
#define DEAREST_CHOICE 2

struct gft_searcher {
    gft_search *quick, *full;
    gft_plan plan;
    int since_rates;
    float costs[GFT_CHUNK_PLANES]; /* of the leaf that starts at each plane */
    int32_t component[GFT_MAX_PIXELS];
    int32_t samples[]; /* the column's */
};

static gft_search *create_search(const gft_across_encoder *e, int level)
{
    const gft_view *view = &e->state->view;
    const gft_effort effort = gft_effort_for(gft_effort_of(level, view->format), view, USUAL_STEP);
    return gft_search_create(view, &effort, e->lambda);
}

gft_searcher *gft_searcher_create(const gft_across_encoder *e)
{
    const int effort = e->state->coding->effort;
    gft_searcher *s =
        gft_alloc_aligned(1, sizeof *s + (size_t)e->source.planes * STRIDE * sizeof *s->samples);
    if (!s)
        return NULL;
    /* Beside the trials, one more level of effort takes little time. */
    s->quick = create_search(e, gft_max(effort - QUICKER, 1));
    s->full = create_search(e, gft_min(effort + 1, GFT_MAX_EFFORT));
    if (s->quick && s->full)
        return s;
    gft_searcher_destroy(s);
    return NULL;
}

void gft_searcher_destroy(gft_searcher *s)
{
    if (!s)
        return;
    gft_search_destroy(s->quick);
    gft_search_destroy(s->full);
    free(s);
}

typedef struct walk {
    const gft_across_encoder *encoder;
    gft_column *column;
    gft_searcher *searcher;
} walk;

static void load_column(const walk *w, bool less_mean)
{
    const gft_chunk *source = &w->encoder->source;
    const gft_layout *layout = &w->encoder->state->layout;
    const gft_box box = w->column->box;
    const int count = box.width * box.height;
    const double scale = GFT_UNIT / gft_unit_of(layout);
    for (int plane = 0; plane < source->planes; plane++) {
        int32_t *samples = w->searcher->samples + plane * STRIDE;
        int64_t sum = 0;
        gft_pack_box(samples, source->samples + gft_sample_index(source, plane, 0, 0),
                     source->width, box);
        for (int i = 0; i < count && less_mean; i++)
            sum += samples[i];
        const double base =
            less_mean ? (double)sum / count
                      : layout->centre + layout->offsets[plane] * layout->offset_unit / scale;
        for (int i = 0; i < count; i++)
            samples[i] = (int32_t)lrint((samples[i] - base) * scale);
    }
    gft_search_follow(w->searcher->quick, &w->column->lane->coder, 1);
    w->searcher->since_rates = 0;
}

static float price(const walk *w, const uint16_t *odds, bool bit)
{
    const float bits = 16 - gft_fast_log2((float)(bit ? 65536 - *odds : *odds));
    return w->encoder->lambda * fminf(bits, DEAREST_CHOICE);
}

/* ---- Components ---- */

static const int32_t *transform(const walk *w, gft_leaf leaf, int k)
{
    gft_searcher *s = w->searcher;
    gft_transform_leaf(s->component, s->samples + leaf.first * STRIDE, STRIDE,
                       gft_packed_count(w->column->box), w->column->state, leaf, k);
    return s->component;
}

/* The squared error of leaving the component out. As in the search, it counts to the ends of the
 * cells. */
static float error_without(const gft_column *column, const int32_t *component)
{
    const gft_box box = column->box;
    float sums[GFT_COMBINE_RUN] = {0}, sum = 0;
    int32_t guide[GFT_MAX_PIXELS];
    if (column->lane->series.guided)
        gft_pack_box(guide, column->window->planes[1], column->window->stride,
                     (gft_box){column->x, 0, box.width, box.height});
    else
        memset(guide, 0, sizeof guide);
    for (int start = 0; start < gft_packed_count(box); start += GFT_COMBINE_RUN)
        for (int i = 0; i < GFT_COMBINE_RUN; i++) {
            const float error = (float)(component[start + i] - guide[start + i]);
            sums[i] += error * error;
        }
    for (int i = 0; i < GFT_COMBINE_RUN; i++)
        sum += sums[i];
    const int padded = gft_round_up(box.width, 4) * gft_round_up(box.height, 4);
    return sum * (float)padded / (float)(box.width * box.height) / (GFT_UNIT * GFT_UNIT);
}

typedef struct span {
    int32_t low, high;
} span;

static void widen(span *s, const int32_t *samples, ptrdiff_t stride, gft_box box)
{
    for (int y = box.top; y < box.top + box.height; y++)
        for (int x = box.left; x < box.left + box.width; x++) {
            s->low = gft_min(s->low, samples[y * stride + x]);
            s->high = gft_max(s->high, samples[y * stride + x]);
        }
}

/* Of a plane of the window: its border, with what `inside` spans. */
static int32_t span_with_border(const gft_column *column, int plane, span inside)
{
    for (const gft_side *side = column->sides; side < column->sides + GFT_SIDES; side++) {
        gft_box box = side->box;
        box.left += column->x - column->box.left;
        box.top -= column->box.top;
        if (side->places)
            widen(&inside, column->window->planes[plane], column->window->stride, box);
    }
    return inside.high - inside.low;
}

/* Without neighbours, a block is predicted as zero. */
static bool needs_wide(const gft_column *column, const int32_t *component)
{
    const gft_box box = {0, 0, column->box.width, column->box.height};
    const bool alone = column->x == 0 && !column->window->has_above;
    span own = {alone ? 0 : INT32_MAX, alone ? 0 : INT32_MIN}, guide = own;
    widen(&own, component, box.width, box);
    int32_t total = span_with_border(column, 0, own);
    if (column->lane->series.guided) {
        widen(&guide, column->window->planes[1] + column->x, column->window->stride, box);
        total += span_with_border(column, 1, guide);
    }
    return total > NARROW_SPAN;
}

static float search_blocks(const walk *w, gft_search *search, const int32_t *component)
{
    gft_column *column = w->column;
    const gft_source source = {.planes = 1,
                               .samples = component,
                               .left = column->x,
                               .width = column->box.width,
                               .height = column->box.height};
    gft_component_ready(column);
    column->lane->coder.wide = needs_wide(column, component);
    return gft_search_layer(search, &source, column->x, GFT_LUMA, &w->searcher->plan);
}

/* Searches the component under way. Returns whether it is worth coding, and adds its cost. */
static bool search_component(const walk *w, gft_search *search, float *cost)
{
    gft_column *column = w->column;
    const int32_t *component = transform(w, column->leaf, column->k);
    const uint16_t *odds = gft_coded_odds(column);
    const float without = error_without(column, component) + price(w, odds, false);
    float with = price(w, odds, true);
    if (with + LEAST_CODED * w->encoder->lambda < without) {
        with += search_blocks(w, search, component);
    } else {
        with = INFINITY;
    }
    *cost += fminf(with, without);
    return with < without;
}

/* ---- Leaves ---- */

/* Infinite once it passes `bound`. */
static float try_leaf(const walk *w, gft_leaf leaf, float bound)
{
    float cost = 0;
    const int classes = gft_node_classes(w->column->state, leaf.length);
    for (gft_leaf passed = {leaf.first, leaf.length, 0};
         passed.index <= gft_min(leaf.index, classes - 2); passed.index++)
        cost += price(w, gft_class_odds(w->column, passed), passed.index < leaf.index);
    if (gft_node_may_split(w->column->state, leaf.length))
        cost += price(w, gft_split_odds(w->column, leaf.first, leaf.length), false);
    for (int k = 0; k < leaf.length && cost < bound; k++) {
        gft_component_begin(w->column, leaf, k);
        gft_component_end(w->column, search_component(w, w->searcher->quick, &cost));
    }
    return cost < bound ? cost : INFINITY;
}

/* A rough count of a component's bits, from the differences within each 8x8 cell. */
static float rough_bits(const int32_t *component, gft_box box)
{
    float bits = 0;
    for (int top = 1; top < box.height; top += CELL) {
        float energies[GFT_MAX_SIZE / CELL] = {0};
        for (int y = top; y < gft_min(top + CELL, box.height); y += 2)
            for (int x = 1; x < box.width; x++) {
                const int32_t *at = component + y * box.width + x;
                const float change = (float)(2 * at[0] - at[-1] - at[-box.width]);
                energies[x / CELL] += change * change;
            }
        for (int i = 0; i < GFT_MAX_SIZE / CELL; i++)
            bits += gft_fast_log2(1 + energies[i] / (CELL * CELL * GFT_UNIT * GFT_UNIT));
    }
    return bits;
}

static gft_leaf likeliest_class(const walk *w, int first, int length, int classes)
{
    gft_leaf best = {first, length, 0};
    float least = INFINITY;
    for (gft_leaf leaf = best; leaf.index < classes && classes > 1; leaf.index++) {
        float bits = 0;
        for (int k = 0; k < length && bits < least; k++)
            bits += rough_bits(transform(w, leaf, k), w->column->box);
        best = bits < least ? leaf : best;
        least = fminf(bits, least);
    }
    return best;
}

static void put_leaf(const walk *w, gft_leaf leaf, float cost)
{
    w->searcher->costs[leaf.first] = cost;
    for (int plane = leaf.first; plane < leaf.first + leaf.length; plane++)
        w->column->places[plane] = (gft_place){
            (uint8_t)leaf.first, (uint8_t)(leaf.first + leaf.length - 1), (uint8_t)leaf.index, 0};
}

/* ---- Trees ---- */

static const gft_leaf_set *set_of(const walk *w, int length)
{
    static const gft_leaf_set none;
    const int index = gft_length_index(length, w->encoder->source.planes);
    return index < 0 ? &none : &w->encoder->state->layout.sets[index];
}

static bool has_transform(const walk *w, int length)
{
    return length == 1 || set_of(w, length)->classes > 0;
}

static float try_parts(const walk *w, int first, int length, float bound);

/* Covers a node with the longest transforms that fit. Infinite once it passes `bound`. */
static float try_longest(const walk *w, int first, int length, float bound)
{
    if (!has_transform(w, length))
        return try_parts(w, first, length, bound);
    const gft_leaf leaf = likeliest_class(w, first, length, set_of(w, length)->classes);
    put_leaf(w, leaf, try_leaf(w, leaf, bound));
    return w->searcher->costs[first];
}

static float split_price(const walk *w, int first, int length)
{
    return gft_node_classes(w->column->state, length) > 0
               ? price(w, gft_split_odds(w->column, first, length), true)
               : 0;
}

static float try_parts(const walk *w, int first, int length, float bound)
{
    const int part = gft_first_part_length(length);
    float cost = split_price(w, first, length);
    cost += try_longest(w, first, part, bound - cost);
    return isinf(cost) ? cost : cost + try_longest(w, first + part, length - part, bound - cost);
}

static float refine(const walk *w, int first, int length);

static float refine_parts(const walk *w, int first, int length)
{
    const int part = gft_first_part_length(length);
    const float cost = split_price(w, first, length) + refine(w, first, part);
    return cost + refine(w, first + part, length - part);
}

/* After try_longest: tries shorter transforms while they come close, and then the chain. */
static float refine(const walk *w, int first, int length)
{
    const gft_leaf_set *set = set_of(w, length);
    const float least = LEAST_CUT * w->encoder->lambda;
    float cost =
        has_transform(w, length) ? w->searcher->costs[first] : refine_parts(w, first, length);
    if (cost < least || gft_is_cancelled(w->column->state->coding->cancel))
        return cost;
    if (set->classes > 0 && gft_node_may_split(w->column->state, length)) {
        const float margin = length == w->encoder->source.planes ? ROOT_MARGIN : MARGIN;
        const gft_leaf whole = gft_leaf_at(&w->column->places[first]);
        const float parts = isinf(try_parts(w, first, length, cost * margin))
                                ? INFINITY
                                : refine_parts(w, first, length);
        if (cost <= parts)
            put_leaf(w, whole, cost);
        cost = fminf(cost, parts);
    }
    /* Planes that are alike enough for one transform gain nothing from a chain. */
    if (set->chained && gft_leaf_at(&w->column->places[first]).length < length) {
        const gft_leaf chain = {first, length, set->classes};
        const float chained = try_leaf(w, chain, cost);
        if (chained < cost)
            put_leaf(w, chain, chained);
        cost = fminf(cost, chained);
    }
    return cost;
}

static walk walk_of(const gft_across_encoder *encoder, gft_column *column)
{
    return (walk){encoder, column, encoder->searchers[column->worker]};
}

static void choose_leaves(void *context, gft_column *column)
{
    const walk w = walk_of(context, column);
    const int planes = w.encoder->source.planes;
    const gft_leaf_set *whole = set_of(&w, planes);
    load_column(&w, false);
    if (planes == 1 || (!gft_node_may_split(column->state, planes) && !whole->chained)) {
        put_leaf(&w, likeliest_class(&w, 0, planes, whole->classes), 0);
        return;
    }
    try_longest(&w, 0, planes, INFINITY);
    refine(&w, 0, planes);
}

static const gft_plan *search_fully(void *context, gft_column *column)
{
    const walk w = walk_of(context, column);
    gft_searcher *s = w.searcher;
    float cost = 0;
    if (s->since_rates % RATES_PERIOD == 0) {
        gft_search_follow(s->full, &column->lane->coder, 1);
        s->since_rates++;
    }
    const bool coded = search_component(&w, s->full, &cost);
    s->since_rates += coded;
    return coded ? &s->plan : NULL;
}

gft_column_writer gft_search_writer(gft_across_encoder *encoder)
{
    return (gft_column_writer){encoder, choose_leaves, search_fully};
}

void gft_price_column(const gft_across_encoder *encoder, gft_column *column, float costs[2])
{
    const walk w = walk_of(encoder, column);
    load_column(&w, false);
    try_longest(&w, 0, encoder->source.planes, INFINITY);
    costs[0] = costs[1] = refine(&w, 0, encoder->source.planes);
}

void gft_compare_lengths(const gft_across_encoder *encoder, gft_column *column, float costs[2])
{
    const walk w = walk_of(encoder, column);
    const int planes = encoder->source.planes;
    load_column(&w, true);
    costs[0] = try_longest(&w, 0, planes, INFINITY);
    costs[1] = try_parts(&w, 0, planes, costs[0] * ROOT_MARGIN);
    costs[1] = isinf(costs[1]) ? INFINITY : refine_parts(&w, 0, planes);
}
