#include "codec/picture/finish.h"

#include "codec/base/memory.h"
#include "codec/picture/colour.h"

/* Lines are counted from the top of the upper row. */
enum {
    SEAM = GFT_MAX_SIZE,
    FIRST_OUT = SEAM / 2,
    END_OUT = SEAM + SEAM / 2,
    FIRST_KEPT = FIRST_OUT - 4, /* the cells that the last filter reaches into */
    END_KEPT = END_OUT + 4,
    MARGIN = 16
};

struct gft_finisher {
    const gft_pass *pass;
    gft_mix mixes[GFT_PLANES];
    int planes, width;
    ptrdiff_t stride;
    int32_t *deblocked[GFT_PLANES], *filtered[GFT_PLANES], *pixels;
    int32_t (*curvatures)[4];
    uint16_t *classes[GFT_PLANES];
    const int16_t **weights;

    gft_image strip; /* for the sink */

    const gft_row *rows[2];
    int top;        /* the picture's line that is line 0 here */
    int first, end; /* the picture's lines that are in the two rows */
};

gft_finisher *gft_finisher_create(const gft_pass *pass)
{
    const int planes = gft_header_planes(pass->header), width = pass->header->width;
    const ptrdiff_t stride = gft_round_up(width, GFT_MAX_SIZE) + 3 * MARGIN;
    const ptrdiff_t kept = END_KEPT - FIRST_KEPT, head = gft_round_up(sizeof(gft_finisher), 64);
    const ptrdiff_t strip_lines = pass->sink ? (pass->header->max_value > UINT8_MAX ? 16 : 8) : 0;
    gft_finisher *f =
        gft_alloc_aligned(1, (size_t)(head + (planes * (kept + 5 + strip_lines) + 3) * stride * 4));
    if (!f)
        return NULL;
    *f = (gft_finisher){.pass = pass, .planes = planes, .width = width, .stride = stride};
    int32_t *next = (int32_t *)f + head / 4;
    f->curvatures = (int32_t(*)[4])next;
    f->weights = (const int16_t **)(next + stride);
    f->pixels = next + 2 * stride;
    next = f->pixels + stride;
    for (int plane = 0; plane < planes; plane++, next += (kept + 5) * stride) {
        f->mixes[plane] = gft_channel_mix(pass->header, plane);
        f->deblocked[plane] = next + MARGIN;
        f->filtered[plane] = next + kept * stride;
        f->classes[plane] = (uint16_t *)(next + (kept + 4) * stride);
    }
    f->strip = (gft_image){
        (uint32_t)width, 0, (uint32_t)planes, (uint32_t)pass->header->max_value, next, {0}};
    return f;
}

static int32_t *deblocked_line(const gft_finisher *f, int plane, int y)
{
    return f->deblocked[plane] + (y - FIRST_KEPT) * f->stride;
}

static const gft_cell *cells_at(const gft_finisher *f, int plane, int y)
{
    return gft_row_cell(f->rows[y / SEAM], plane > 0, 0, y % SEAM);
}

typedef struct deblocking {
    const gft_pass *pass;
    const gft_edge_weights *weights;
    int plane, top;
    const int32_t *raw[2 * SEAM];
    int32_t *lines[2 * SEAM];
} deblocking;

static inline void smooth_edge(const deblocking *d, int x, int y, bool vertical,
                               const gft_cell *before, const gft_cell *after)
{
    const gft_cell *sides[2] = {before, after};
    const int room[2] = {y - FIRST_KEPT, END_KEPT - y};
    gft_edge edge = {.x = x, .y = y, .vertical = vertical};
    for (int side = 0; side < 2; side++) {
        const gft_cell *own = sides[side];
        int coded = own->busy[d->plane == 2] > 0;
        edge.weights[side] =
            &d->weights[(coded * GFT_SIZES + own->size - 1) * GFT_SIZES + sides[!side]->size - 1];
        edge.reach[side] = gft_min(gft_min(1 << own->size, GFT_EDGE_REACH),
                                   vertical ? GFT_EDGE_REACH : room[side]);
    }
    const gft_observer *observer = d->pass->observer;
    if (observer && observer->edge && y >= FIRST_OUT && y < END_OUT)
        observer->edge(observer->context, d->plane, d->raw, d->top, &edge);
    d->pass->dsp->deblock(d->lines, d->raw, &edge);
}

/* Every edge reads the unfiltered samples, so their order does not matter. */
static void deblock_plane(const gft_finisher *f, int plane)
{
    const int first = gft_max(f->first, FIRST_KEPT), end = gft_round_up(f->end, 4);
    deblocking d = {.pass = f->pass,
                    .weights = f->pass->view->edge_weights + (plane ? GFT_EDGE_KINDS : 0),
                    .plane = plane,
                    .top = f->top};
    for (int y = f->first; y < end; y++)
        d.raw[y] = gft_row_sample(f->rows[y / SEAM], plane, 0, y % SEAM);
    for (int y = FIRST_KEPT; y < END_KEPT; y++) {
        d.lines[y] = deblocked_line(f, plane, y);
        if (y >= first && y < end)
            memcpy(d.lines[y], d.raw[y],
                   (size_t)gft_round_up(f->width, GFT_MAX_SIZE) * sizeof(int32_t));
    }
    for (int y = first; y < end && y <= END_KEPT; y += 4) {
        const gft_cell *cells = cells_at(f, plane, y);
        const gft_cell *above = y > f->first ? cells_at(f, plane, y - 1) : NULL;
        for (int x = 0, size; x < f->width; x += size) {
            size = 2 << cells[x / 4].size;
            if (x > 0 && y < END_KEPT)
                smooth_edge(&d, x, y, true, &cells[x / 4 - 1], &cells[x / 4]);
            if (!above || y & (size - 1))
                continue;
            for (int along = x; along < gft_min(x + size, f->width); along += 4)
                smooth_edge(&d, along, y, false, &above[along / 4], &cells[along / 4]);
        }
    }
}

/* Repeats the picture's outermost samples, as far as the kernels read. */
static void extend_plane(const gft_finisher *f, int plane)
{
    const int reach = gft_round_up(f->width, 16) + 2 * MARGIN;
    for (int y = gft_max(f->first, FIRST_KEPT); y < gft_min(f->end, END_KEPT); y++) {
        int32_t *line = deblocked_line(f, plane, y);
        for (int x = -4; x < 0; x++)
            line[x] = line[0];
        for (int x = f->width; x < reach; x++)
            line[x] = line[f->width - 1];
    }
    for (int y = gft_max(f->first - 4, FIRST_KEPT); y < gft_min(f->end + 8, END_KEPT); y++)
        if (y < f->first || y >= f->end)
            memcpy(deblocked_line(f, plane, y) - 4,
                   deblocked_line(f, plane, gft_clamp(y, f->first, f->end - 1)) - 4,
                   (size_t)(reach + 4) * sizeof(int32_t));
}

/* By the direction and the amount of detail round a cell, and by how its block was coded. */
static inline int filter_class(const int32_t bends[4], const gft_cell *cell, int plane)
{
    int detail = bends[0] + bends[1], straight = bends[0] - bends[1];
    int slanted = (bends[2] - bends[3]) * 3 >> 2;
    int length = (int)gft_length_of(straight, slanted);
    int angle = (gft_angle_of(straight, slanted) + 1) >> 1 & 7;
    int direction = (4 * length > detail) * (1 + angle + 8 * (2 * length > detail));
    int amount = gft_clamp(gft_bit_length((uint32_t)detail | 1) - 10, 0, 5);
    int busy = cell->busy[plane == 2];
    return (direction * 6 + amount) * 6 + (cell->size > 2) * 3 + (busy > 0) + (busy > 16);
}

static void filter_cells(const gft_finisher *f, int plane, int y)
{
    const gft_pass *pass = f->pass;
    const int count = gft_round_up(f->width, 16), last_cell = (f->width - 1) / 4;
    const gft_filter_weights *filters = pass->view->filters + (plane ? GFT_FILTER_CLASSES : 0);
    const gft_cell *cells = cells_at(f, plane, y);
    const int32_t *samples = deblocked_line(f, plane, y);
    pass->dsp->curvature(f->curvatures, samples, f->stride, count);
    for (int i = 0; i < count / 4; i++) {
        int index = filter_class(f->curvatures[i], &cells[gft_min(i, last_cell)], plane);
        f->classes[plane][i] = (uint16_t)index;
        f->weights[i] = filters[index];
    }
    pass->dsp->filter(f->filtered[plane], samples, f->stride, f->weights,
                      pass->header->strength[plane], count);
}

static void finish_lines(gft_finisher *f, int y)
{
    const gft_pass *pass = f->pass;
    gft_filtered_lines lines = {.top = f->top + y,
                                .count = gft_min(4, f->end - y),
                                .width = f->width,
                                .planes = f->planes,
                                .stride = f->stride};
    for (int plane = 0; plane < f->planes; plane++) {
        filter_cells(f, plane, y);
        lines.before[plane] = deblocked_line(f, plane, y);
        lines.after[plane] = f->filtered[plane];
        lines.classes[plane] = f->classes[plane];
    }
    if (pass->observer && pass->observer->lines)
        pass->observer->lines(pass->observer->context, &lines);
    for (int line = 0; line < lines.count && (pass->output || pass->sink); line++) {
        const int32_t *planes[GFT_PLANES];
        for (int plane = 0; plane < f->planes; plane++)
            planes[plane] = f->filtered[plane] + line * f->stride;
        if (pass->sink)
            gft_put_pixels(&f->strip, (int)f->strip.height++, planes, f->mixes, pass->dsp,
                           f->pixels);
        else
            gft_put_pixels(pass->output, lines.top + line, planes, f->mixes, pass->dsp, f->pixels);
    }
}

void gft_finish_strip(gft_finisher *f, const gft_row *upper, const gft_row *lower)
{
    f->rows[0] = upper;
    f->rows[1] = lower;
    f->top = upper ? upper->top : -SEAM;
    f->first = upper ? 0 : SEAM;
    f->end = gft_min(2 * SEAM, f->pass->header->height - f->top);
    if (f->end <= FIRST_OUT)
        return;
    for (int plane = 0; plane < f->planes; plane++) {
        deblock_plane(f, plane);
        extend_plane(f, plane);
    }
    const int first = gft_max(f->first, FIRST_OUT);
    f->strip.height = 0;
    for (int y = first; y < gft_min(f->end, END_OUT); y += 4)
        finish_lines(f, y);
    if (f->pass->sink)
        f->pass->sink->take(f->pass->sink->context, &f->strip, (uint32_t)(f->top + first));
}
