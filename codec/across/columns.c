/* The order of a column's symbols. The encoder and the decoder both run this. */
#include "codec/across/column.h"

enum {
    RATE = 4
};

static const int near_sides[2] = {GFT_LEFT, GFT_ABOVE};

static int set_of(const gft_column *column, int length)
{
    return gft_length_index(length, column->state->chunk->planes);
}

uint16_t *gft_split_odds(const gft_column *column, int first, int length)
{
    int shorter = 0;
    for (int i = 0; i < 2; i++) {
        const gft_place *places = column->sides[near_sides[i]].places;
        shorter += places && gft_leaf_at(&places[first]).length < length;
    }
    return &column->lane->split_odds[set_of(column, length)][shorter];
}

uint16_t *gft_class_odds(const gft_column *column, gft_leaf leaf)
{
    int same = 0;
    for (int i = 0; i < 2; i++) {
        const gft_place *places = column->sides[near_sides[i]].places;
        same += places && gft_leaf_at(&places[leaf.first]).length == leaf.length &&
                places[leaf.first].index == leaf.index;
    }
    return &column->lane->class_odds[set_of(column, leaf.length)][leaf.index][same];
}

uint16_t *gft_coded_odds(const gft_column *column)
{
    const gft_place *left = gft_like_place(column, GFT_LEFT),
                    *above = gft_like_place(column, GFT_ABOVE);
    const int history = column->coded_history;
    const int near = !left && !above ? GFT_NEAR_COUNTS
                                     : ((left ? left : above)->content == GFT_CODED) +
                                           ((above ? above : left)->content == GFT_CODED);
    const int recent = column->k == 0     ? column->has_like[1]
                       : history % 4 == 3 ? 3
                       : history % 2      ? 2
                                          : history > 0;
    return &column->lane->coded_odds[column->k > 0][recent][near];
}

static bool code_bit(const gft_column *column, uint16_t *odds, bool bit)
{
    gft_range *range = &column->lane->coder.range;
    return gft_code_bit(range, range->writing, odds, RATE, bit);
}

static void store_component(const gft_column *column)
{
    const gft_chunk *chunk = column->state->chunk;
    const gft_box box = column->box;
    const int plane = column->leaf.first + column->k;
    for (int y = 0; y < box.height; y++)
        memcpy(chunk->samples + gft_sample_index(chunk, plane, box.left, box.top + y),
               gft_row_sample(column->window, 0, column->x, y),
               (size_t)box.width * sizeof(int32_t));
    for (int y = 0; y < box.height; y += 4)
        memcpy(gft_cell_at(column->state, plane, box.left, box.top + y),
               column->likes[0] + y / 4 * GFT_CELLS,
               (size_t)(box.width + 3) / 4 * sizeof(gft_cell));
}

static gft_content code_component(gft_column *column, const gft_column_writer *writer)
{
    gft_coder *coder = &column->lane->coder;
    const gft_plan *plan = writer ? writer->search(writer->context, column) : NULL;
    const bool coded = code_bit(column, gft_coded_odds(column), plan != NULL);
    if (coded) {
        coder->wide = code_bit(column, &column->lane->wide_odds[column->k > 0], coder->wide);
        gft_component_ready(column);
        gft_code_superblock(coder, GFT_LUMA, column->x, plan);
    }
    const gft_content content = gft_component_end(column, coded);
    if (content != GFT_EMPTY)
        store_component(column);
    return content;
}

static void code_leaf(gft_column *column, const gft_column_writer *writer, int first, int length)
{
    const int classes = gft_node_classes(column->state, length);
    gft_leaf leaf = {first, length, 0};
    while (leaf.index + 1 < classes &&
           code_bit(column, gft_class_odds(column, leaf), leaf.index < column->places[first].index))
        leaf.index++;
    for (int k = 0; k < length; k++) {
        gft_component_begin(column, leaf, k);
        column->places[first + k] =
            (gft_place){(uint8_t)first, (uint8_t)(first + length - 1), (uint8_t)leaf.index,
                        (uint8_t)code_component(column, writer)};
    }
}

static void code_node(gft_column *column, const gft_column_writer *writer, int first, int length)
{
    bool split = length > 1 && gft_node_classes(column->state, length) == 0;
    if (!split && gft_node_may_split(column->state, length))
        split = code_bit(column, gft_split_odds(column, first, length),
                         gft_leaf_at(&column->places[first]).length < length);
    if (!split) {
        code_leaf(column, writer, first, length);
        return;
    }
    const int part = gft_first_part_length(length);
    code_node(column, writer, first, part);
    code_node(column, writer, first + part, length - part);
}

void gft_code_column(gft_column *column, const gft_column_writer *writer)
{
    if (writer)
        writer->choose(writer->context, column);
    column->has_like[1] = false;
    code_node(column, writer, 0, column->state->chunk->planes);
}
