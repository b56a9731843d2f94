/* Where each array of a model lies. */
#include "codec/base/bits.h"
#include "codec/model/stack.h"

enum {
    ALIGNMENT = 64
};

_Static_assert(sizeof(gft_model) == 320, "the header has no padding");

typedef struct cursor {
    uint8_t *base; /* NULL when only the size is wanted */
    size_t offset;
} cursor;

static void *take(cursor *at, int count, int each, size_t item_size)
{
    void *start = at->base ? at->base + at->offset : NULL;
    at->offset +=
        ((size_t)count * (size_t)each * item_size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    return start;
}

static void shape_table(gft_table *table, int symbols, int groups, const int *group_rows)
{
    *table = (gft_table){.symbols = symbols, .width = gft_round_up(symbols, 16), .groups = groups};
    for (int group = 0; group < groups; group++) {
        table->first_row[group] = table->rows;
        table->rows += group_rows[group];
    }
}

/* The groups are in the order that block/context.c fills them. Chroma's extra ones follow luma's,
 * and those for shapes come last. */
static void shape_tables(gft_set *set, bool shapes, const int ids[GFT_LAYERS], int cuts)
{
    const int busy = GFT_BUSY_LEVELS, direction = GFT_DIRECTIONS, own = ids[set->layer];
    const int sizes = (GFT_SIZES + 1) * (GFT_SIZES + 1), lasts = gft_zone_of(set->pixels - 1) + 2;
    const int chroma = set->layer == GFT_CHROMA, symbols = set->classes * set->orientations;
    gft_table *tables = set->tables;

    if (set->width == set->height)
        shape_table(&tables[GFT_TABLE_SPLIT], cuts, 3 + chroma + shapes,
                    (int[]){sizes, busy, busy, chroma ? GFT_SIZES * busy : sizes, sizes});
    shape_table(&tables[GFT_TABLE_CLASS], symbols, 5 + chroma + shapes,
                (int[]){busy, own, own, direction, direction,
                        chroma ? ids[GFT_LUMA] : GFT_SURROUNDINGS, GFT_SURROUNDINGS});
    shape_table(&tables[GFT_TABLE_HINT], symbols, shapes ? 8 : 5,
                (int[]){direction, direction, direction, direction, direction, direction,
                        GFT_BORDER_LEVELS * GFT_BORDER_LEVELS, busy});
    for (int plane = 0; plane < gft_layer_planes(set->layer); plane++) {
        shape_table(&tables[GFT_TABLE_LAST + plane], lasts, 4 + 2 * chroma + plane,
                    (int[]){set->classes, busy, busy, GFT_STRENGTHS * GFT_STRENGTHS, busy,
                            GFT_SLOPES, lasts});
        if (chroma)
            shape_table(&tables[GFT_TABLE_SLOPE + plane], GFT_SLOPES, 4 + plane,
                        (int[]){busy, GFT_SLOPES, GFT_SLOPES, 3 * GFT_SLOPES, GFT_SLOPES});
    }
}

static void shape_set(gft_view *view, int shape_index, bool half)
{
    const gft_format *format = view->format;
    const gft_shape *shape = &view->model->shapes[shape_index];
    const int layer = shape_index / GFT_SIZES % GFT_LAYERS, size_index = shape_index % GFT_SIZES;
    const int index =
        shape_index == GFT_FREE_SHAPE ? GFT_FREE_SET : gft_set_index(layer, size_index, half);
    gft_set *set = &view->sets[index];
    *set = (gft_set){.classes = half ? shape->halves : shape->classes,
                     .rotated = format->final_rotation,
                     .directional = format->directions,
                     .stores_edges = format->stores_edges,
                     .index = index,
                     .layer = layer,
                     .size_index = size_index};
    if (set->classes == 0)
        return;
    set->width = shape->width;
    set->height = shape->height >> half;
    set->pixels = set->width * set->height;
    set->rank = shape->rank;
    set->inputs = 3 * (set->width + set->height) + 4;
    set->separable = shape->separable;
    set->secondary = format->secondary && set->pixels > GFT_CORE;
    set->orientations = format->transposes && !half && set->classes > 1 ? 2 : 1;
    const int graphs = set->separable ? 2 : 1;
    const int order = set->separable ? set->width : set->secondary ? GFT_CORE : set->pixels;
    set->basis_entries = graphs * order * order;
    set->nodes = graphs * order;
    set->pairs = graphs * order * (order - 1) / 2;
}

static void shape_sets(gft_view *view)
{
    int ids[GFT_LAYERS] = {1, 1};
    for (int index = 0; index < GFT_SHAPES; index++) {
        shape_set(view, index, false);
        if (index % GFT_SIZES > 0)
            shape_set(view, index, true);
    }
    for (gft_set *set = view->sets; set < view->sets + GFT_FIRST_HALF; set++) {
        set->first_id = ids[set->layer];
        ids[set->layer] += set->classes;
    }
    if (view->format->directions)
        ids[GFT_LUMA] = ids[GFT_CHROMA] = 1 + GFT_DIRECTIONS;
    for (int index = 0; index < GFT_FREE_SET; index++) {
        const bool halved = index < GFT_FIRST_HALF && view->model->shapes[index].halves;
        if (view->sets[index].classes)
            shape_tables(&view->sets[index], view->format->shape_contexts, ids,
                         halved ? GFT_CUTS : 2);
    }
}

static void place_table(gft_table *table, cursor *at)
{
    table->logits = take(at, table->rows, table->width, sizeof(int16_t));
}

static void place_coding(gft_set *set, cursor *at)
{
    set->basis = take(at, set->classes, set->basis_entries, sizeof(int16_t));
    set->primary = take(at, set->secondary, set->width * set->width + set->height * set->height,
                        sizeof(int16_t));
    set->directions = take(at, set->classes, set->directional, 1);
    set->analysis = take(at, set->classes, set->inputs * set->rank, sizeof(int16_t));
    set->synthesis = take(at, set->classes, set->rank * set->pixels, sizeof(int16_t));
    set->coefficients = take(at, set->classes, set->pixels, sizeof(gft_coefficient));
    set->mixers = take(at, set->classes, GFT_ZONES, sizeof(gft_mixer));
    for (int kind = 0; kind < GFT_TABLE_HINT; kind++)
        place_table(&set->tables[kind], at);
}

static void place_rest(gft_set *set, cursor *at)
{
    place_table(&set->tables[GFT_TABLE_HINT], at);
    set->woven = take(at, set->separable ? set->classes : set->secondary, set->width * set->width,
                      sizeof(int16_t));
    set->first_vectors = take(at, set->classes, set->rotated ? set->nodes : 0, sizeof(int16_t));
    set->notes = take(at, set->classes, 1, sizeof(gft_class_notes));
    set->variances = take(at, set->classes, set->nodes, sizeof(float));
    if (!set->stores_edges) {
        set->eigenvalues = take(at, set->classes, set->nodes, sizeof(float));
        set->joined = take(at, set->classes, (set->pairs + 7) / 8, 1);
        return;
    }
    set->diagonals = take(at, set->classes, set->nodes, sizeof(float));
    set->edge_units = take(at, set->classes, 2, sizeof(float));
    set->edges = take(at, set->classes, set->pairs, sizeof(int16_t));
}

/* Returns the words that they take. */
static size_t place_correlations(gft_view *view, cursor *at)
{
    const size_t start = at->offset;
    for (gft_set *set = view->sets; set < view->sets + GFT_SETS; set++)
        set->correlations = take(at, set->classes, set->pairs, 1);
    return (at->offset - start) / sizeof(uint64_t);
}

static void lay_out(const gft_model *header, cursor at, gft_view *view)
{
    *view = (gft_view){.model = header, .format = gft_model_format(header->version)};
    shape_sets(view);
    view->odds = take(&at, GFT_PLANES, 1, sizeof(gft_level_odds));
    view->edge_weights = take(&at, GFT_LAYERS, GFT_EDGE_KINDS, sizeof(gft_edge_weights));
    view->filter_taps = view->format->filter_taps;
    view->filters = take(&at, GFT_LAYERS * GFT_FILTER_CLASSES, view->filter_taps, sizeof(int16_t));
    for (int index = 0; index < GFT_SETS; index++)
        place_coding(&view->sets[index], &at);
    view->coding_end = at.offset;
    for (int index = 0; index < GFT_SETS; index++)
        place_rest(&view->sets[index], &at);
    const size_t words = header->has_correlations ? place_correlations(view, &at) : 0;
    view->images = header->tail_words > words ? header->tail_words - (uint32_t)words : 0;
    view->fingerprints = take(&at, 1, 1, view->images * sizeof(uint64_t));
    view->size = at.offset;
}

void gft_model_view(const gft_model *model, gft_view *view)
{
    if (gft_as_stack_model(model))
        *view = (gft_view){.model = model,
                           .format = gft_model_format(GFT_MODEL_VERSION),
                           .size = (size_t)model->size};
    else
        lay_out(model, (cursor){(uint8_t *)model, sizeof *model}, view);
}

void gft_model_shape(const gft_model *header, gft_view *view)
{
    lay_out(header, (cursor){NULL, sizeof *header}, view);
}

size_t gft_model_size(const gft_model *header)
{
    gft_view view;
    gft_model_shape(header, &view);
    return view.size;
}

void gft_model_set_images(gft_model *header, uint32_t images)
{
    gft_view view;
    gft_model_shape(header, &view);
    const size_t words = header->has_correlations ? place_correlations(&view, &(cursor){0}) : 0;
    header->tail_words = (uint32_t)words + images;
}
