/* Shows the picture codec one component at a time.
 *
 * Where a neighbour took another leaf, its border is taken back to samples and then into this
 * leaf's basis. So prediction sees no edge between classes. */
#include "codec/across/column.h"
#include "codec/base/memory.h"

enum {
    REACH = 2, /* lines of a border */
    EVEN = 1 << 15
};

static void even_odds(void *odds, size_t size)
{
    for (size_t i = 0; i < size / sizeof(uint16_t); i++)
        ((uint16_t *)odds)[i] = EVEN;
}

void gft_lane_reset(gft_lane *lane, const gft_across_state *state)
{
    lane->coder.view = &state->view;
    lane->coder.dsp = state->coding->dsp;
    lane->coder.series = &lane->series;
    gft_coder_reset(&lane->coder);
    gft_series_reset(&lane->series);
    even_odds(lane->split_odds, sizeof lane->split_odds);
    even_odds(lane->class_odds, sizeof lane->class_odds);
    even_odds(lane->coded_odds, sizeof lane->coded_odds);
    lane->wide_odds[0] = lane->wide_odds[1] = 7 * EVEN / 4;
}

gft_column *gft_column_create(gft_across_state *state, int worker)
{
    const size_t each = (size_t)state->chunk->planes * GFT_SIDE;
    gft_column *column = gft_alloc(1, sizeof *column);
    if (!column)
        return NULL;
    column->state = state;
    column->worker = worker;
    column->work = gft_alloc_aligned(GFT_SIDES + 1, each * sizeof *column->work);
    column->window = gft_row_create(3 * GFT_MAX_SIZE, 2);
    if (!column->work || !column->window) {
        gft_column_destroy(column);
        return NULL;
    }
    for (size_t side = 0; side < GFT_SIDES; side++)
        column->sides[side].samples = column->work + (side + 1) * each;
    return column;
}

void gft_column_destroy(gft_column *column)
{
    if (!column)
        return;
    free(column->work);
    free(column->window);
    free(column);
}

void gft_column_place(gft_column *column, gft_lane *lane, int x, int y, bool alone)
{
    const gft_across_state *state = column->state;
    const gft_box own = gft_column_box(state->chunk, x, y);
    const int beyond = gft_min(state->chunk->width - own.left - own.width, GFT_MAX_SIZE / 2);
    const gft_box boxes[GFT_SIDES] = {{own.left - REACH, own.top - REACH, REACH, REACH},
                                      {own.left, own.top - REACH, own.width, REACH},
                                      {own.left + own.width, own.top - REACH, beyond, REACH},
                                      {own.left - REACH, own.top, REACH, own.height}};
    for (int index = 0; index < GFT_SIDES; index++) {
        gft_side *side = &column->sides[index];
        const gft_box box = side->box = boxes[index];
        side->places = alone || box.left < 0 || box.top < 0 || box.width == 0
                           ? NULL
                           : gft_places_of(state, box.left / GFT_MAX_SIZE, box.top / GFT_MAX_SIZE);
        memset(side->known, 0, sizeof side->known);
    }
    column->lane = lane;
    column->box = own;
    column->places = gft_places_of(state, x, y);
    column->x = column->sides[GFT_LEFT].places ? GFT_MAX_SIZE : 0;
    column->has_like[0] = column->has_like[1] = false;
    lane->coder.row = column->window;
    gft_row_place(column->window, column->sides[GFT_ABOVE].places != NULL, 0, own.height);
    column->window->width = column->x + own.width + beyond;
}

static bool shares_leaf(const gft_column *column, const gft_side *side)
{
    const gft_leaf theirs = gft_leaf_at(&side->places[column->leaf.first]);
    return theirs.first == column->leaf.first && theirs.length == column->leaf.length &&
           theirs.index == column->leaf.index;
}

const gft_place *gft_like_place(const gft_column *column, int side)
{
    const gft_place *places = column->sides[side].places;
    const gft_leaf own = column->leaf;
    if (!places)
        return NULL;
    const int plane = own.first + (column->chained ? column->k : own.length / 2);
    const gft_leaf theirs = gft_leaf_at(&places[plane]);
    if (!gft_leaf_basis(column->state, theirs))
        return &places[plane];
    return &places[theirs.first + (column->chained ? 0 : column->k * theirs.length / own.length)];
}

static void load_side(gft_column *column, gft_side *side)
{
    const gft_across_state *state = column->state;
    const gft_chunk *chunk = state->chunk;
    const gft_leaf leaf = column->leaf;
    const int plane = leaf.first + column->k;
    int32_t packed[GFT_SIDE];
    if (!shares_leaf(column, side)) {
        for (int p = leaf.first; p < leaf.first + leaf.length; p++) {
            if (side->known[p])
                continue;
            const gft_leaf theirs = gft_leaf_at(&side->places[p]);
            gft_invert_leaf(side->samples + theirs.first * GFT_SIDE, column->work, GFT_SIDE, state,
                            side->places, theirs, side->box);
            memset(side->known + theirs.first, true, (size_t)theirs.length);
        }
        gft_transform_leaf(packed, side->samples + leaf.first * GFT_SIDE, GFT_SIDE, GFT_SIDE, state,
                           leaf, column->k);
    } else if (side->places[plane].content != GFT_EMPTY) {
        gft_pack_box(packed, chunk->samples + gft_sample_index(chunk, plane, 0, 0), chunk->width,
                     side->box);
    } else {
        memset(packed, 0, sizeof packed);
    }
    gft_box box = side->box;
    box.left += column->x - column->box.left;
    box.top -= column->box.top;
    gft_unpack_box(column->window->planes[0], column->window->stride, packed, box);
}

static void load_cells(const gft_column *column, int side)
{
    const gft_place *place = gft_like_place(column, side);
    const int plane = place ? (int)(place - column->sides[side].places) : 0;
    const int length = side == GFT_LEFT ? column->box.height : column->box.width;
    for (int along = 0; place && along < length; along += 4) {
        const int x = side == GFT_LEFT ? -1 : along, y = side == GFT_LEFT ? along : -1;
        *gft_row_cell(column->window, GFT_LUMA, column->x + x, y) =
            place->content == GFT_EMPTY
                ? gft_empty_cell
                : *gft_cell_at(column->state, plane, column->box.left + x, column->box.top + y);
    }
}

void gft_component_ready(gft_column *column)
{
    if (column->ready)
        return;
    column->ready = true;
    for (gft_side *side = column->sides; side < column->sides + GFT_SIDES; side++)
        if (side->places)
            load_side(column, side);
    load_cells(column, GFT_LEFT);
    load_cells(column, GFT_ABOVE);
}

void gft_component_begin(gft_column *column, gft_leaf leaf, int k)
{
    gft_series *series = &column->lane->series;
    column->leaf = leaf;
    column->k = k;
    column->ready = false;
    column->chained = !gft_leaf_basis(column->state, leaf);
    column->coded_history = k ? column->coded_history : 0;
    series->guided = column->chained && k > 0;
    series->like = column->has_like[k == 0] ? column->likes[k == 0] : NULL;
    if (series->guided) {
        int32_t **planes = column->window->planes, *guide = planes[0];
        planes[0] = planes[1];
        planes[1] = guide;
    }
    if (column->chained)
        gft_component_ready(column);
}

/* A chain's next component needs this one in the window, even if it was not coded. */
static void fill_window(const gft_column *column)
{
    const size_t size = (size_t)column->box.width * sizeof(int32_t);
    for (int y = 0; y < column->box.height; y++) {
        int32_t *line = gft_row_sample(column->window, 0, column->x, y);
        if (column->k > 0)
            memcpy(line, gft_row_sample(column->window, 1, column->x, y), size);
        else
            memset(line, 0, size);
    }
}

gft_content gft_component_end(gft_column *column, bool coded)
{
    const bool copied = !coded && column->chained && column->k > 0;
    for (int y = 0; y < column->box.height && coded; y += 4)
        memcpy(column->likes[0] + y / 4 * GFT_CELLS,
               gft_row_cell(column->window, GFT_LUMA, column->x, y), GFT_CELLS * sizeof(gft_cell));
    if (!coded && column->chained)
        fill_window(column);
    column->has_like[0] = coded || (copied && column->has_like[0]);
    if (column->k == 0) {
        memcpy(column->likes[1], column->likes[0], sizeof column->likes[1]);
        column->has_like[1] = coded;
    }
    column->coded_history = (2 * column->coded_history + coded) % 256;
    return coded ? GFT_CODED : copied && column->has_like[0] ? GFT_COPIED : GFT_EMPTY;
}
