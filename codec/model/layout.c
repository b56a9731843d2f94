/* Where each array of a model lies. */
#include "codec/model/model.h"

#include "codec/base/bits.h"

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

/* The groups are in the order that block/context.c fills them. Chroma's extra ones come last. */
static void shape_tables(gft_set *set, const int ids[GFT_LAYERS])
{
    const int busy = GFT_BUSY_LEVELS, direction = GFT_DIRECTIONS, own = ids[set->layer];
    const int sizes = GFT_SIZES + 1, lasts = gft_zone_of(set->pixels - 1) + 2;
    const int chroma = set->layer == GFT_CHROMA;
    gft_table *tables = set->tables;

    shape_table(&tables[GFT_TABLE_SPLIT], 2, 3 + chroma,
                (int[]){sizes * sizes, busy, busy, GFT_SIZES * busy});
    shape_table(&tables[GFT_TABLE_CLASS], set->classes, 5 + chroma,
                (int[]){busy, own, own, direction, direction, ids[GFT_LUMA]});
    shape_table(&tables[GFT_TABLE_HINT], set->classes, 5,
                (int[]){direction, direction, direction, direction, direction});
    for (int plane = 0; plane < gft_layer_planes(set->layer); plane++) {
        shape_table(&tables[GFT_TABLE_LAST + plane], lasts, 4 + 2 * chroma + plane,
                    (int[]){set->classes, busy, busy, GFT_STRENGTHS * GFT_STRENGTHS, busy,
                            GFT_SLOPES, lasts});
        if (chroma)
            shape_table(&tables[GFT_TABLE_SLOPE + plane], GFT_SLOPES, 4 + plane,
                        (int[]){busy, GFT_SLOPES, GFT_SLOPES, 3 * GFT_SLOPES, GFT_SLOPES});
    }
}

static void shape_set(gft_set *set, const gft_shape *shape)
{
    set->classes = shape->classes;
    set->width = shape->width;
    set->height = shape->height;
    set->pixels = set->width * set->height;
    set->rank = shape->rank;
    set->inputs = 6 * set->width + 4;
    set->separable = shape->separable;
    int graphs = set->separable ? 2 : 1, order = set->separable ? set->width : set->pixels;
    set->basis_entries = graphs * order * order;
    set->nodes = graphs * order;
    set->pairs = graphs * order * (order - 1) / 2;
}

static void place_table(gft_table *table, cursor *at)
{
    table->logits = take(at, table->rows, table->width, sizeof(int16_t));
}

static void place_coding(gft_set *set, cursor *at)
{
    set->basis = take(at, set->classes, set->basis_entries, sizeof(int16_t));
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
    set->woven = take(at, set->classes, set->separable ? set->pixels : 0, sizeof(int16_t));
    set->notes = take(at, set->classes, 1, sizeof(gft_class_notes));
    set->variances = take(at, set->classes, set->nodes, sizeof(float));
    set->diagonals = take(at, set->classes, set->nodes, sizeof(float));
    set->edge_units = take(at, set->classes, 2, sizeof(float));
    set->edges = take(at, set->classes, set->pairs, sizeof(int16_t));
}

static void lay_out(const gft_model *header, cursor at, gft_view *view)
{
    *view = (gft_view){.model = header};
    int ids[GFT_LAYERS] = {1, 1};
    for (int index = 0; index < GFT_SETS; index++) {
        gft_set *set = &view->sets[index];
        shape_set(set, &header->shapes[index]);
        set->layer = index / GFT_SIZES % GFT_LAYERS;
        set->first_id = ids[set->layer];
        ids[set->layer] += set->classes;
    }
    for (int index = 0; index < GFT_FREE_SET; index++)
        if (view->sets[index].classes)
            shape_tables(&view->sets[index], ids);

    view->odds = take(&at, GFT_PLANES, 1, sizeof(gft_level_odds));
    view->edge_weights = take(&at, GFT_LAYERS, GFT_EDGE_KINDS, sizeof(gft_edge_weights));
    view->filters = take(&at, GFT_LAYERS, GFT_FILTER_CLASSES, sizeof(gft_filter_weights));
    for (int index = 0; index < GFT_SETS; index++)
        place_coding(&view->sets[index], &at);
    view->coding_end = at.offset;
    for (int index = 0; index < GFT_SETS; index++)
        place_rest(&view->sets[index], &at);
    view->fingerprints = take(&at, 1, 1, header->image_count * sizeof(uint64_t));
    view->size = at.offset;
}

void gft_model_view(const gft_model *model, gft_view *view)
{
    lay_out(model, (cursor){(uint8_t *)model, sizeof *model}, view);
}

size_t gft_model_size(const gft_model *header)
{
    gft_view view;
    lay_out(header, (cursor){NULL, sizeof *header}, &view);
    return view.size;
}
