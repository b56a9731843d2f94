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
    gft_seen_edge seen = {.edge = edge, .plane = plane, .x = x, .stride = strip->stride};
    for (int along = 0; along < edge->length; along += 4) {
        seen.x = edge->vertical ? x : x + along;
        int line = edge->vertical ? y + along : y;
        if (line < GFT_FIRST_OUT || line >= GFT_END_OUT)
            continue;
        seen.y = strip->top + line;
        seen.low = strip->low + (line - GFT_FIRST_HELD) * strip->stride + seen.x;
        observer->edge(observer->context, &seen);
    }
}

static inline void smooth_edge(const gft_strip *strip, int plane, int x, int y, gft_edge edge,
                               const gft_cell *before, const gft_cell *after)
{
    const gft_pass *pass = strip->pass;
    const gft_edge_weights *weights = pass->view->edge_weights + (plane ? GFT_EDGE_KINDS : 0);
    const gft_cell *sides[2] = {before, after};
    for (int side = 0; side < 2; side++) {
        const gft_cell *own = sides[side];
        int coded = own->busy[plane == 2] > 0;
        const int size = own->size[!edge.vertical], other = sides[!side]->size[!edge.vertical];
        edge.weights[side] = &weights[(coded * GFT_SIZES + size - 1) * GFT_SIZES + other - 1];
        edge.reach[side] = gft_min(1 << size, GFT_EDGE_REACH);
    }
    if (pass->observer && pass->observer->edge)
        report(strip, plane, x, y, &edge);
    const ptrdiff_t at = (y - GFT_FIRST_HELD) * strip->stride + x;
    pass->dsp->deblock(strip->smooth[plane] + at, strip->low + at, strip->stride, &edge);
}

/* The edges that begin on this line. An edge is as long as the smaller of its two blocks. */
static void smooth_line(const gft_strip *strip, int plane, int y, bool first, int end)
{
    const int width = strip->pass->header->width;
    const gft_cell *cells = gft_cell_line(strip, plane, y);
    const gft_cell *above = y > strip->first ? gft_cell_line(strip, plane, y - 1) : NULL;
    for (int x = 0, size, height, before = 0; x < width; x += size, before = height) {
        const gft_cell *own = &cells[x / 4];
        size = width_of(own);
        height = height_of(own);
        int run = gft_min(height, before), done = y & (run - 1);
        if (x > 0 && y < end && (done == 0 || first))
            smooth_edge(strip, plane, x, y,
                        (gft_edge){.vertical = true, .length = gft_min(run - done, end - y)},
                        own - 1, own);
        if (!above || y & (height - 1))
            continue;
        for (int along = x; along < gft_min(x + size, width); along += run) {
            run = gft_min(size, width_of(&above[along / 4]));
            smooth_edge(strip, plane, along, y, (gft_edge){.length = run}, &above[along / 4], own);
        }
    }
}

/* Every edge reads the unfiltered samples, so their order does not matter. */
void gft_deblock_plane(const gft_strip *strip, int plane)
{
    const int end = gft_round_up(strip->end, 4), first = gft_max(strip->first, FIRST_EDGE);
    const int count = gft_round_up(strip->pass->header->width, GFT_MAX_SIZE);
    for (int y = gft_max(strip->first, GFT_FIRST_HELD); y < gft_min(end, GFT_END_HELD); y++)
        strip->pass->dsp->keep_low(strip->low + (y - GFT_FIRST_HELD) * strip->stride,
                                   gft_smooth_line(strip, plane, y), gft_raw_line(strip, plane, y),
                                   count);
    for (int y = first; y < end && y <= LAST_EDGE; y += 4)
        smooth_line(strip, plane, y, y == first, gft_min(end, LAST_EDGE));
}
