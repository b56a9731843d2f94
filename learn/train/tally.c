#include "learn/train/tally.h"

static size_t take(size_t *length, size_t count, size_t each)
{
    size_t start = *length;
    *length += count * each;
    return start;
}

gft_tally_layout gft_tally_lay_out(const gft_view *view)
{
    gft_tally_layout layout = {0};
    size_t *length = &layout.length;
    for (int index = 0; index < GFT_FREE_SET; index++) {
        const gft_set *set = &view->sets[index];
        for (int kind = 0; kind < GFT_TABLE_KINDS; kind++)
            layout.tables[index][kind] =
                take(length, 2 * (size_t)set->tables[kind].rows, (size_t)set->tables[kind].width);
    }
    layout.pixels = take(length, 1, 1);
    for (int index = 0; index < GFT_FREE_SET; index++)
        layout.mixers[index] = take(length, (size_t)view->sets[index].classes * GFT_ZONES,
                                    GFT_RECORD_LENGTH(GFT_MIXER_INPUTS));
    layout.odds = take(length, GFT_PLANES * sizeof(gft_level_odds) / sizeof(uint16_t), 2);
    layout.edges = take(length, (size_t)GFT_LAYERS * GFT_EDGE_KINDS * GFT_EDGE_REACH,
                        GFT_RECORD_LENGTH(GFT_EDGE_GATES));
    layout.filters = take(length, (size_t)GFT_LAYERS * GFT_FILTER_CLASSES,
                          (size_t)GFT_RECORD_LENGTH(view->filter_taps));
    layout.small = layout.length;
    for (int index = 0; index < GFT_FREE_SET; index++)
        layout.moments[index] =
            take(length, (size_t)view->sets[index].classes, gft_moments_length(&view->sets[index]));
    return layout;
}
