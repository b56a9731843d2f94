/* The two filters, which run after decoding and never feed prediction, and the step to pixels. */
#include "codec/picture/pass.h"

#include "codec/base/memory.h"
#include "codec/picture/colour.h"
#include "codec/picture/deblock.h"

enum {
    HELD = GFT_END_HELD - GFT_FIRST_HELD,
    RUN = 64,   /* the kernels take whole runs */
    MARGIN = 32 /* and reach this far to the left */
};

struct gft_finisher {
    int32_t filtered[GFT_PLANES][4 * GFT_WINDOW], scratch[GFT_TILE];
    int32_t textures[GFT_PLANES][GFT_CELLS * GFT_TILE / 4]; /* of the tile's cells */
    int32_t classes[GFT_PLANES][GFT_TILE / 4];              /* of one line of them */
    const int16_t *weights[GFT_PLANES][GFT_TILE / 4];
    int textured; /* the planes that have their own: for a diffusion, luma alone */
    gft_strip strip;
    gft_mix mixes[GFT_PLANES];
    int planes, width;
    int first, end;   /* the lines to finish */
    gft_image pixels; /* for the sink */
    _Alignas(64) int16_t held[];
};

gft_finisher *gft_finisher_create(const gft_pass *pass)
{
    const gft_header *header = pass->header;
    const int planes = gft_header_planes(header);
    const size_t width = (size_t)gft_round_up(header->width, RUN);
    const size_t room = (size_t)(HELD + 1) * GFT_WINDOW + width;
    const size_t pixel_bytes = (size_t)planes * (header->max_value > UINT8_MAX ? 2 : 1);
    gft_finisher *f = gft_alloc_aligned(1, sizeof *f + 2 * (size_t)planes * room * sizeof *f->held +
                                               (pass->sink ? GFT_SEAM * width * pixel_bytes : 0));
    if (!f)
        return NULL;
    f->strip.pass = pass;
    f->planes = planes;
    f->textured = pass->view->format->diffusion ? 1 : planes;
    f->width = header->width;
    int16_t *next = f->held;
    for (int plane = 0; plane < planes; plane++, next += 2 * room) {
        f->mixes[plane] = gft_channel_mix(header, plane);
        f->strip.low[plane] = next + MARGIN;
        f->strip.smooth[plane] = next + room + MARGIN;
    }
    f->pixels = (gft_image){(uint32_t)header->width,     0,    (uint32_t)planes,
                            (uint32_t)header->max_value, next, {0}};
    return f;
}

/* Repeats the picture's outermost samples, as far as the last filter sees from inside the tile. */
static void extend_plane(const gft_finisher *f, int plane, int left, int right)
{
    const gft_strip *s = &f->strip;
    const int first = GFT_FIRST_OUT - GFT_FILTER_REACH, end = GFT_END_OUT + GFT_FILTER_REACH;
    for (int y = gft_max(s->first, first); y < gft_min(s->end, end); y++) {
        int16_t *line = s->smooth[plane] + gft_held_index(0, y);
        for (int x = 0; left == 0 && x < 8; x++)
            line[-1 - x] = line[0];
        for (int x = 0; right + 8 > f->width && x < 8; x++)
            line[f->width + x] = line[f->width - 1];
    }
    for (int y = gft_max(s->first - 4, first); y < gft_min(s->end + 8, end); y++)
        if (y < s->first || y >= s->end)
            memcpy(s->smooth[plane] + gft_held_index(left - 8, y),
                   s->smooth[plane] + gft_held_index(left - 8, gft_clamp(y, s->first, s->end - 1)),
                   (size_t)(right - left + 16) * sizeof(int16_t));
}

/* The filter is bound by arithmetic, so it has time to fetch the samples of the next tile. */
static void prefetch_next_tile(const gft_finisher *f, gft_filter_job *job, int plane, int left,
                               int y)
{
    const gft_strip *s = &f->strip;
    const int next = gft_min(left + GFT_TILE + GFT_MAX_SIZE, gft_max(f->width - GFT_TILE, 0));
    for (int i = 0; i < 8; i++) {
        const int line = GFT_FIRST_READ + (y - GFT_FIRST_OUT) * 3 / 2 + gft_min(i, 5);
        job->upcoming[i] = gft_raw_line(s, plane, gft_clamp(line, s->first, s->end - 1)) + next;
    }
}

/* A cell's filter goes by its texture, and by how its block was coded. */
static void choose_filters(gft_finisher *f, gft_filtered_lines *lines, int plane, int y)
{
    const gft_pass *pass = f->strip.pass;
    const int left = lines->left, inside = (lines->width + 3) / 4, taps = pass->view->filter_taps;
    const int16_t *filters = pass->view->filters + (plane ? GFT_FILTER_CLASSES * taps : 0);
    const gft_cell *cells = gft_cell_line(&f->strip, plane > 0, y) + left / 4;
    const int32_t *textures =
        f->textures[plane % f->textured] + (y - f->first) * gft_round_up(lines->width, RUN) / 16;
    const int16_t **weights = f->weights[plane];
    static const uint8_t by_sizes[2 * GFT_SIZES + 1] = {[5 ... 2 * GFT_SIZES] = 3};
    static const uint8_t by_busy[UINT8_MAX + 1] = {[1 ... 16] = 1, [17 ... UINT8_MAX] = 2};
    for (int i = 0; i < inside; i++) {
        const int index = textures[i] * 6 + by_sizes[cells[i].size[0] + cells[i].size[1]] +
                          by_busy[cells[i].busy[plane == 2]];
        f->classes[plane][i] = index;
        weights[i] = filters + index * taps;
    }
    static const int16_t none[GFT_FILTER_TAPS];
    for (int i = 0; pass->header->regions && i < inside; i++)
        if (gft_cell_has_regions(&cells[i]))
            weights[i] = none;
    for (int i = inside; i < gft_round_up(inside, GFT_CELLS); i++)
        weights[i] = none;
    lines->classes[plane] = f->classes[plane];
    lines->jobs[plane] =
        (gft_filter_job){.out = f->filtered[plane],
                         .raw = gft_raw_line(&f->strip, plane, y) + left,
                         .smooth = f->strip.smooth[plane] + gft_held_index(left, y),
                         .stride = GFT_WINDOW,
                         .raw_stride = f->strip.rows[y / GFT_SEAM]->stride,
                         .weights = weights,
                         .strength = pass->header->strength[plane]};
    prefetch_next_tile(f, &lines->jobs[plane], plane, left, y);
}

static void finish_lines(gft_finisher *f, int left, int right, int y)
{
    const gft_pass *pass = f->strip.pass;
    gft_filtered_lines lines = {.left = left,
                                .width = right - left,
                                .top = f->strip.top + y,
                                .count = gft_min(4, f->end - y),
                                .planes = f->planes};
    const int count = gft_round_up(lines.width, GFT_MAX_SIZE);
    const bool diffusion = pass->view->format->diffusion;
    for (int plane = 0; plane < f->planes; plane++) {
        choose_filters(f, &lines, plane, y);
        if (!diffusion)
            pass->dsp->filter(&lines.jobs[plane], count);
    }
    if (diffusion)
        pass->dsp->diffuse(lines.jobs, f->planes, count);
    if (pass->observer && pass->observer->lines)
        pass->observer->lines(pass->observer->context, &lines);
    gft_image *image = pass->sink ? &f->pixels : pass->output;
    for (int line = 0; image && line < lines.count; line++) {
        const int32_t *planes[GFT_PLANES];
        for (int plane = 0; plane < GFT_PLANES; plane++)
            planes[plane] = f->filtered[plane] + (ptrdiff_t)line * GFT_WINDOW;
        gft_put_pixels(image, left, right, (pass->sink ? y - f->first : lines.top) + line, planes,
                       f->mixes, pass->dsp, f->scratch);
    }
}

/* The deblocker stays a superblock ahead. */
static void finish_tile(gft_finisher *f, int left, int right)
{
    const gft_strip *s = &f->strip;
    const int padded = gft_round_up(f->width, GFT_MAX_SIZE), from = left ? left + GFT_MAX_SIZE : 0;
    for (int plane = 0; plane < f->planes; plane++) {
        if (plane < GFT_LAYERS && from < padded)
            gft_deblock_layer(s, plane, from, gft_min(left + GFT_TILE + GFT_MAX_SIZE, padded));
        extend_plane(f, plane, left, right);
        if (plane < f->textured)
            s->pass->dsp->classify(
                f->textures[plane], s->smooth[plane] + gft_held_index(left, f->first), GFT_WINDOW,
                gft_round_up(right - left, RUN), gft_round_up(f->end - f->first, 4));
    }
    for (int y = f->first; y < f->end; y += 4)
        finish_lines(f, left, right, y);
}

void gft_finish_strip(gft_finisher *f, const gft_row *upper, const gft_row *lower)
{
    gft_strip *s = &f->strip;
    s->rows[0] = upper;
    s->rows[1] = lower;
    s->top = upper ? upper->top : -GFT_SEAM;
    s->first = upper ? 0 : GFT_SEAM;
    s->end = gft_min(2 * GFT_SEAM, s->pass->header->height - s->top);
    f->first = gft_max(s->first, GFT_FIRST_OUT);
    f->end = gft_min(s->end, GFT_END_OUT);
    if (f->first >= f->end)
        return;
    for (int left = 0; left < f->width; left += GFT_TILE)
        finish_tile(f, left, gft_min(left + GFT_TILE, f->width));
    f->pixels.height = (uint32_t)(f->end - f->first);
    if (s->pass->sink)
        s->pass->sink->take(s->pass->sink->context, &f->pixels, (uint32_t)(s->top + f->first));
}
