#include "codec/picture/deblock.h"

enum {
    FIRST_EDGE = GFT_FIRST_OUT - 4,
    LAST_EDGE = GFT_END_OUT + 4
};

static int width_of(const gft_cell *cell)
{
    return 2 << cell->size[0];
}

static int height_of(const gft_cell *cell)
{
    return 2 << cell->size[1];
}

static void report(const gft_strip *strip, int plane, int x, int y, const gft_edge *edge)
{
    const gft_observer *observer = strip->pass->observer;
    gft_seen_edge seen = {.edge = edge, .plane = plane, .x = x, .stride = GFT_WINDOW};
    for (int along = 0; along < edge->length; along += 4) {
        seen.x = edge->vertical ? x : x + along;
        int line = edge->vertical ? y + along : y;
        if (line < GFT_FIRST_OUT || line >= GFT_END_OUT)
            continue;
        seen.y = strip->top + line;
        seen.low = strip->low[plane] + gft_held_index(seen.x, line);
        observer->edge(observer->context, &seen);
    }
}

GFT_INLINE void smooth_edge(const gft_strip *strip, int layer, int x, int y, bool vertical,
                            int length, const gft_cell *before, const gft_cell *after)
{
    if (gft_cell_has_regions(before) || gft_cell_has_regions(after))
        return;
    const gft_pass *pass = strip->pass;
    const gft_edge_weights *weights = pass->view->edge_weights + layer * GFT_EDGE_KINDS;
    const int near = before->size[!vertical], far = after->size[!vertical];
    const ptrdiff_t at = gft_held_index(x, y);
    gft_edge edge = {vertical,
                     length,
                     {gft_min(1 << near, GFT_EDGE_REACH), gft_min(1 << far, GFT_EDGE_REACH)},
                     {NULL}};
    for (int i = 0; i < gft_layer_planes(layer); i++) {
        edge.weights[0] =
            &weights[((before->busy[i] > 0) * GFT_SIZES + near - 1) * GFT_SIZES + far - 1];
        edge.weights[1] =
            &weights[((after->busy[i] > 0) * GFT_SIZES + far - 1) * GFT_SIZES + near - 1];
        if (pass->observer && pass->observer->edge)
            report(strip, layer + i, x, y, &edge);
        pass->dsp->deblock(strip->smooth[layer + i] + at, strip->low[layer + i] + at, GFT_WINDOW,
                           &edge);
    }
}

/* The left and upper edges of the blocks in one superblock, from line `first` up to `end`. An edge
 * is as long as the smaller of its two blocks. */
GFT_INLINE void smooth_superblock(const gft_strip *strip, int layer, int left, int first, int end)
{
    const gft_row *row = strip->rows[first / GFT_SEAM];
    const int top = first / GFT_SEAM * GFT_SEAM, width = row->width;
    const uint64_t each_line = 0x0101010101010101;
    const uint64_t lines = ~0ULL >> (64 - 2 * (end - first)) << 2 * (first - top);
    uint64_t cells = lines & each_line * (0xff >> gft_max(left + GFT_MAX_SIZE - width, 0) / 4);
    while (cells) {
        const int bit = __builtin_ctzll(cells);
        const int x = left + bit % GFT_CELLS * 4, y = top + bit / GFT_CELLS * 4;
        const gft_cell *own = gft_row_cell(row, layer, x, y - top);
        const int across = width_of(own), done = y & (height_of(own) - 1);
        const int down = height_of(own) - done, stop = gft_min(y + down, gft_min(end, LAST_EDGE));
        cells &= ~((each_line >> (64 - 2 * down)) * ((1U << across / 4) - 1) << bit);

        for (int at = y, next; x > 0 && at < stop; at = next) {
            const gft_cell *before = gft_row_cell(row, layer, x - 1, at - top);
            next = gft_min((at | (height_of(before) - 1)) + 1, stop);
            smooth_edge(strip, layer, x, at, true, next - at, before, own);
        }
        if (done || y == strip->first)
            continue;
        const gft_cell *above = gft_cell_line(strip, layer, y - 1);
        for (int at = x, run; at < gft_min(x + across, width); at += run) {
            run = gft_min(across, width_of(&above[at / 4]));
            smooth_edge(strip, layer, at, y, false, run, &above[at / 4], own);
        }
    }
}

GFT_INLINE void smooth_layer(const gft_strip *strip, int layer, int left, int right)
{
    const int end = gft_min(gft_round_up(strip->end, 4), LAST_EDGE + 4);
    for (int y = gft_max(strip->first, FIRST_EDGE), next; y < end; y = next) {
        next = y < GFT_SEAM ? gft_min(GFT_SEAM, end) : end;
        for (int x = left; x < right; x += GFT_MAX_SIZE)
            smooth_superblock(strip, layer, x, y, next);
    }
}

/* Every edge reads the unfiltered samples, so their order does not matter. */
void gft_deblock_layer(const gft_strip *strip, int layer, int left, int right)
{
    const int first = gft_max(strip->first, GFT_FIRST_READ);
    const int end = gft_min(gft_round_up(strip->end, 4), GFT_END_READ);
    for (int plane = layer; plane < layer + gft_layer_planes(layer); plane++)
        for (int y = first; y < end; y++) {
            const ptrdiff_t at = gft_held_index(left, y);
            strip->pass->dsp->keep_low(strip->low[plane] + at, strip->smooth[plane] + at,
                                       gft_raw_line(strip, plane, y) + left, right - left);
        }
    if (layer == GFT_LUMA)
        smooth_layer(strip, GFT_LUMA, left, right);
    else
        smooth_layer(strip, GFT_CHROMA, left, right);
}
