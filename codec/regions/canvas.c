#include "codec/regions/canvas.h"

enum {
    LIKE = 4 /* tones no further apart than this make one offer */
};

static int distance_between(gft_tone a, gft_tone b)
{
    return abs(a.planes[0] - b.planes[0]) + abs(a.planes[1] - b.planes[1]);
}

static inline gft_tone tone_at(const gft_square *s, int x, int y)
{
    return (gft_tone){{gft_tone_of(*gft_row_sample(s->row, s->layer, x, y)),
                       s->layer == GFT_CHROMA ? gft_tone_of(*gft_row_sample(s->row, 2, x, y)) : 0}};
}

/* At (x, y) from the block's corner, or at a decoded sample near there. */
static inline gft_tone margin_tone(const gft_canvas *c, int x, int y)
{
    const gft_square *s = &c->square;
    const int top = s->row->has_above ? -2 : 0;
    y = gft_max(s->y + y, top);
    x = gft_clamp(s->x + x, 0, (y < 0 ? s->row->width : s->x + c->width) - 1);
    if (x < s->x || y < s->y)
        return tone_at(s, x, y);
    if (s->x > 0)
        return tone_at(s, s->x - 1, y);
    return s->y > top ? tone_at(s, x, s->y - 1) : (gft_tone){{0}};
}

static void offer(gft_canvas *c, gft_tone tone, int length)
{
    for (int i = 0; i < c->offers; i++)
        if (distance_between(c->offered[i], tone) <= LIKE) {
            c->offer_lengths[i] += length;
            return;
        }
    if (c->offers < GFT_MAX_OFFERS) {
        c->offered[c->offers] = tone;
        c->offer_lengths[c->offers++] = length;
    }
}

/* Up the left side and along the top, the middle of each run of like samples is offered. */
void gft_canvas_open(gft_canvas *c, const gft_square *square)
{
    c->square = *square;
    c->width = gft_min(square->side, square->row->width - square->x);
    c->height = gft_min(square->side, square->row->height - square->y);
    c->offers = 0;
    gft_tone path[2 * GFT_MAX_SIZE];
    const int count = c->height + c->width;
    for (int i = 0; i < count; i++)
        path[i] = i < c->height ? margin_tone(c, -1, c->height - 1 - i)
                                : margin_tone(c, i - c->height, -1);
    for (int start = 0, end = 1; end <= count; end++)
        if (end == count || distance_between(path[end], path[end - 1]) > LIKE) {
            offer(c, path[(start + end) / 2], end - start);
            start = end;
        }
}

static int nearest_label(const gft_palette *palette, gft_tone tone)
{
    int label = 0;
    for (int i = 0, least = INT32_MAX; i < palette->count; i++) {
        const int distance = distance_between(tone, palette->tones[i]);
        label = distance < least ? i : label;
        least = gft_min(least, distance);
    }
    return label;
}

void gft_canvas_surround(gft_canvas *c, const gft_palette *palette)
{
    int label = 0;
    gft_tone last = palette->tones[0];
    memset(c->labels, 0, sizeof c->labels); /* eight are read at a time, past the margin too */
    for (int y = -GFT_MARGIN; y < c->height; y++)
        for (int x = -GFT_MARGIN; x < (y < 0 ? c->width + GFT_MARGIN : 0); x++) {
            const gft_tone tone = margin_tone(c, x, y);
            label = gft_same_tone(tone, last) ? label : nearest_label(palette, tone);
            last = tone;
            c->keys[gft_canvas_index(x, y)] = gft_tone_key(tone);
            c->labels[gft_canvas_index(x, y)] = (uint8_t)label;
        }
}

void gft_canvas_store(const gft_canvas *c, const gft_palette *palette, const uint8_t *labels)
{
    const gft_square s = c->square;
    const int width = c->width;
    const bool cut = palette->count > 1;
    for (int plane = 0; plane < gft_layer_planes(s.layer); plane++)
        for (int y = 0; y < c->height; y++) {
            int32_t *line = gft_row_sample(s.row, s.layer + plane, s.x, s.y + y);
            for (int x = 0; x < width; x++)
                line[x] = palette->tones[cut ? labels[y * GFT_MAX_SIZE + x] : 0].planes[plane] *
                          GFT_TONE_UNIT;
        }
    const uint8_t size = (uint8_t)gft_square_size(&s);
    const gft_cell cell = {.size = {size, size}, .busy = {cut, cut}};
    for (int y = 0; y < s.side; y += 4)
        for (int x = 0; x < s.side; x += 4)
            *gft_row_cell(s.row, s.layer, s.x + x, s.y + y) = cell;
}

void gft_canvas_read(const gft_canvas *c, gft_palette *palette, uint8_t *labels)
{
    const gft_square *s = &c->square;
    gft_tone last = {{GFT_TONE_LIMIT + 1}};
    for (int y = 0; y < c->height; y++)
        for (int x = 0; x < c->width; x++) {
            const gft_tone tone = tone_at(s, s->x + x, s->y + y);
            if (!gft_same_tone(tone, last))
                gft_palette_add(palette, tone);
            last = tone;
        }
    for (int y = 0; y < c->height && palette->count > 1; y++)
        for (int x = 0; x < c->width; x++)
            labels[y * GFT_MAX_SIZE + x] = (uint8_t)gft_find_tone(palette->tones, palette->count,
                                                                  tone_at(s, s->x + x, s->y + y));
}

static bool comes_before(gft_tone a, gft_tone b)
{
    return a.planes[0] != b.planes[0] ? a.planes[0] < b.planes[0] : a.planes[1] < b.planes[1];
}

void gft_palette_add(gft_palette *palette, gft_tone tone)
{
    if (gft_find_tone(palette->tones, palette->count, tone) >= 0)
        return;
    int at = palette->count++;
    for (; at > 0 && comes_before(tone, palette->tones[at - 1]); at--)
        palette->tones[at] = palette->tones[at - 1];
    palette->tones[at] = tone;
}
