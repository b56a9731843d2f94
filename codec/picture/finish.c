#include "codec/picture/finish.h"

#include "codec/base/memory.h"
#include "codec/picture/colour.h"
#include "codec/picture/deblock.h"

enum {
    HELD = GFT_END_HELD - GFT_FIRST_HELD,
    RUN = 64,   /* the kernels take whole runs */
    MARGIN = 32 /* and reach this far to the left, and twice as far to the right */
};

struct gft_finisher {
    gft_strip strip;
    gft_mix mixes[GFT_PLANES];
    int planes, width;
    int32_t *filtered[GFT_PLANES], *classes[GFT_PLANES], *scratch;
    const int16_t **weights;
    gft_image pixels; /* for the sink */
};

/* Counts in lines of 16-bit numbers. With no memory to hand out, it only counts. */
typedef struct shelf {
    int16_t *memory;
    ptrdiff_t stride, used;
} shelf;

static void *take_lines(shelf *from, int lines)
{
    from->used += lines * from->stride;
    return from->memory ? from->memory + from->used - lines * from->stride + MARGIN : NULL;
}

static void lay_out(gft_finisher *f, shelf *from)
{
    const bool wide = f->pixels.max_value > UINT8_MAX;
    f->strip.low = take_lines(from, HELD);
    f->weights = take_lines(from, 1);
    f->scratch = take_lines(from, 2);
    for (int plane = 0; plane < f->planes; plane++) {
        f->strip.smooth[plane] = take_lines(from, HELD);
        f->filtered[plane] = take_lines(from, 8);
        f->classes[plane] = take_lines(from, GFT_CELLS / 2);
    }
    if (f->strip.pass->sink)
        f->pixels.samples = take_lines(from, f->planes * (wide ? GFT_MAX_SIZE : GFT_MAX_SIZE / 2));
}

gft_finisher *gft_finisher_create(const gft_pass *pass)
{
    const gft_header *header = pass->header;
    const int planes = gft_header_planes(header);
    shelf room = {.stride = gft_round_up(header->width, RUN) + 3 * MARGIN};
    gft_finisher head = {
        .strip = {.pass = pass, .stride = room.stride},
        .planes = planes,
        .width = header->width,
        .pixels = {
            (uint32_t)header->width, 0, (uint32_t)planes, (uint32_t)header->max_value, NULL, {0}}};
    for (int plane = 0; plane < planes; plane++)
        head.mixes[plane] = gft_channel_mix(header, plane);
    lay_out(&head, &room);
    const int head_words = gft_round_up(sizeof head, 64) / 2;
    gft_finisher *f = gft_alloc_aligned((size_t)(head_words + room.used), sizeof(int16_t));
    if (!f)
        return NULL;
    *f = head;
    lay_out(f, &(shelf){(int16_t *)f + head_words, room.stride, 0});
    return f;
}

/* Repeats the picture's outermost samples, as far as the last filter sees from inside. */
static void extend_plane(const gft_finisher *f, int plane)
{
    const gft_strip *s = &f->strip;
    const int first = GFT_FIRST_OUT - GFT_FILTER_REACH, end = GFT_END_OUT + GFT_FILTER_REACH;
    for (int y = gft_max(s->first, first); y < gft_min(s->end, end); y++) {
        int16_t *line = gft_smooth_line(s, plane, y);
        for (int x = 0; x < 8; x++) {
            line[-1 - x] = line[0];
            line[f->width + x] = line[f->width - 1];
        }
    }
    for (int y = gft_max(s->first - 4, first); y < gft_min(s->end + 8, end); y++)
        if (y < s->first || y >= s->end)
            memcpy(gft_smooth_line(s, plane, y) - 8,
                   gft_smooth_line(s, plane, gft_clamp(y, s->first, s->end - 1)) - 8,
                   (size_t)(f->width + 16) * sizeof(int16_t));
}

/* Of the cells of line y. */
static int32_t *class_line(const gft_finisher *f, int plane, int y)
{
    return f->classes[plane] + (y - GFT_FIRST_OUT) / 4 * (gft_round_up(f->width, RUN) / 4);
}

/* A cell's filter goes by its texture, and by how its block was coded. */
static void filter_cells(const gft_finisher *f, int plane, int y, gft_filter_job *job)
{
    const gft_pass *pass = f->strip.pass;
    const int count = gft_round_up(f->width, GFT_MAX_SIZE), inside = (f->width + 3) / 4;
    const gft_filter_weights *filters = pass->view->filters + (plane ? GFT_FILTER_CLASSES : 0);
    const gft_cell *cells = gft_cell_line(&f->strip, plane, y);
    const int16_t **weights = f->weights;
    int32_t *classes = class_line(f, plane, y);
    *job = (gft_filter_job){.out = f->filtered[plane],
                            .raw = gft_raw_line(&f->strip, plane, y),
                            .smooth = gft_smooth_line(&f->strip, plane, y),
                            .stride = f->strip.stride,
                            .raw_stride = f->strip.rows[y / GFT_SEAM]->stride,
                            .weights = weights,
                            .strength = pass->header->strength[plane]};
    for (int i = 0; i < inside; i++) {
        int busy = cells[i].busy[plane == 2];
        classes[i] = classes[i] * 6 + (cells[i].size[0] + cells[i].size[1] > 4) * 3 + (busy > 0) +
                     (busy > 16);
        weights[i] = filters[classes[i]];
    }
    for (int i = inside; i < count / 4; i++)
        weights[i] = filters[0];
    pass->dsp->filter(job, count);
}

static void finish_lines(gft_finisher *f, int y)
{
    const gft_pass *pass = f->strip.pass;
    gft_filtered_lines lines = {.top = f->strip.top + y,
                                .count = gft_min(4, f->strip.end - y),
                                .width = f->width,
                                .planes = f->planes};
    for (int plane = 0; plane < f->planes; plane++) {
        filter_cells(f, plane, y, &lines.jobs[plane]);
        lines.classes[plane] = class_line(f, plane, y);
    }
    if (pass->observer && pass->observer->lines)
        pass->observer->lines(pass->observer->context, &lines);
    for (int line = 0; line < lines.count && (pass->output || pass->sink); line++) {
        const int32_t *planes[GFT_PLANES];
        for (int plane = 0; plane < f->planes; plane++)
            planes[plane] = f->filtered[plane] + line * f->strip.stride;
        if (pass->sink)
            gft_put_pixels(&f->pixels, (int)f->pixels.height++, planes, f->mixes, pass->dsp,
                           f->scratch);
        else
            gft_put_pixels(pass->output, lines.top + line, planes, f->mixes, pass->dsp, f->scratch);
    }
}

void gft_finish_strip(gft_finisher *f, const gft_row *upper, const gft_row *lower)
{
    gft_strip *s = &f->strip;
    s->rows[0] = upper;
    s->rows[1] = lower;
    s->top = upper ? upper->top : -GFT_SEAM;
    s->first = upper ? 0 : GFT_SEAM;
    s->end = gft_min(2 * GFT_SEAM, s->pass->header->height - s->top);
    if (s->end <= GFT_FIRST_OUT)
        return;
    const int first = gft_max(s->first, GFT_FIRST_OUT), end = gft_min(s->end, GFT_END_OUT);
    for (int plane = 0; plane < f->planes; plane++) {
        gft_deblock_plane(s, plane);
        extend_plane(f, plane);
        s->pass->dsp->classify(class_line(f, plane, first), gft_smooth_line(s, plane, first),
                               s->stride, gft_round_up(f->width, RUN),
                               gft_round_up(end - first, 4));
    }
    f->pixels.height = 0;
    for (int y = first; y < end; y += 4)
        finish_lines(f, y);
    if (s->pass->sink)
        s->pass->sink->take(s->pass->sink->context, &f->pixels, (uint32_t)(s->top + first));
}
