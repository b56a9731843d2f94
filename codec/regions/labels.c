#include "codec/regions/labels.h"

enum {
    UP = -GFT_CANVAS_STRIDE,
    FIRST_WEIGHT = 14000,
    LEAST_ERROR = 256, /* a smaller one teaches nothing, and so evicts no counter */
    LUMA_EDGE = 4 * GFT_TONE_UNIT
};

void gft_label_odds_start(gft_label_odds *odds, const gft_dsp *dsp)
{
    odds->dsp = dsp;
    for (int layer = 0; layer < GFT_LAYERS; layer++)
        for (int many = 0; many < 2; many++) {
            odds->inside[layer][many][0] = odds->inside[layer][many][1] =
                (gft_counter){.excess = GFT_EVEN - 512, .seen = 30};
            for (int attempt = 0; attempt < GFT_ATTEMPTS; attempt++)
                for (int i = 0; i < GFT_LABEL_CONTEXTS * GFT_CONFIDENCES; i++)
                    odds->weights[layer][many][attempt]
                        .of[i % GFT_CONFIDENCES][i / GFT_CONFIDENCES] = FIRST_WEIGHT;
        }
}

void gft_labeller_start(gft_labeller *l, gft_label_odds *odds, gft_canvas *canvas,
                        const gft_palette *palette)
{
    const int layer = canvas->square.layer;
    const uint32_t all = UINT32_MAX >> (32 - palette->count);
    *l = (gft_labeller){.dsp = odds->dsp,
                        .odds = odds,
                        .canvas = canvas,
                        .palette = palette,
                        .weights = odds->weights[layer][palette->count > 3],
                        .inside = odds->inside[layer][palette->count > 2],
                        .all = all,
                        .unused = all,
                        .question.counters = odds->counters};
    gft_canvas_surround(canvas, palette);
}

static inline uint64_t eight_bytes(const uint8_t *from)
{
    uint64_t bytes;
    memcpy(&bytes, from, sizeof bytes);
    return bytes;
}

/* A bit for each of eight bytes that is not 0. They are under 128. */
static inline uint64_t nonzero_bytes(uint64_t bytes)
{
    return ((bytes + 0x7f7f7f7f7f7f7f7f) & 0x8080808080808080) * 0x0002040810204081 >> 56;
}

/* A bit for each of `count` samples, and some more, that is far from the one `offset` away. */
static uint32_t edges_of(const int32_t *luma, ptrdiff_t offset, int count)
{
    uint32_t edges = 0;
    for (int x = 0; x < count; x += 8) {
        uint32_t some = 0;
        for (int i = 0; i < 8; i++) {
            static const uint32_t bits[8] = {1, 2, 4, 8, 16, 32, 64, 128};
            const uint32_t rise = (uint32_t)(luma[x + i] - luma[x + i + offset] + LUMA_EDGE);
            some |= bits[i] & -(uint32_t)(rise > 2 * LUMA_EDGE);
        }
        edges |= some << x;
    }
    return edges;
}

void gft_labeller_line(gft_labeller *l, int y)
{
    gft_canvas *c = l->canvas;
    const gft_square *square = &c->square;
    const int width = c->width;
    l->labels = c->labels + gft_canvas_index(0, y);
    l->keys = c->keys + gft_canvas_index(0, y);
    uint8_t *above = l->labels + UP;
    if (y > 0) {
        uint32_t *end = l->keys + UP + width;
        memset(above + width, above[width - 1], GFT_MARGIN);
        for (int i = 0; i < GFT_MARGIN; i++)
            end[i] = end[-1];
    }
    uint64_t changes = 0; /* from the column before the block */
    for (int x = 0; x < width + 3; x += 8) {
        const uint64_t labels = eight_bytes(above + x - 1);
        const uint64_t differences =
            (labels ^ eight_bytes(above + x - 2)) | (labels ^ eight_bytes(above + UP + x - 1));
        changes |= nonzero_bytes(differences) << x;
    }
    l->breaks = changes | changes >> 1 | changes >> 2 | changes >> 3 | 1ULL << width;
    if (square->layer == GFT_CHROMA) {
        l->luma = gft_row_sample(square->row, 0, square->x, square->y + y);
        l->edges[0] = edges_of(l->luma, -1, width) & ~1U;
        l->edges[1] = y > 0 ? edges_of(l->luma, -square->row->stride, width) : 0;
        l->breaks |= l->edges[0] | l->edges[1];
    }
}

static void learn(const gft_labeller *l, const gft_mixture *m, int error)
{
    gft_counter *counters = l->odds->counters;
    gft_mixing_weights *weights = l->question.weights;
    for (int i = 0; i < GFT_LABEL_CONTEXTS; i++) {
        int32_t *weight = &weights->of[m->confidences[i]][i];
        *weight = gft_limit(*weight + ((error * m->logits[i] + (1 << 14)) >> 15), GFT_MIXING_LIMIT);
        gft_counter *slot = &counters[gft_counter_index(m->hashes[i])];
        const uint8_t check = gft_counter_check(m->hashes[i]);
        const int mine = -(slot->check == check);
        gft_counter counter = {(int16_t)(slot->excess & mine), (uint8_t)(slot->seen & mine), check};
        gft_count(&counter, error > 0);
        *slot = counter;
    }
}

/* Asks up to `most` times, and returns the yeses before the first no. `wanted` is a writer's. */
GFT_INLINE int ask_run(gft_range *range, bool writing, gft_counter *counter, int most, int wanted)
{
    gft_range r = *range;
    gft_counter c = *counter;
    int count = 0;
    for (; count < most; count++) {
        uint16_t odds = (uint16_t)gft_chance_of(&c);
        if (gft_code_bit(&r, writing, &odds, 16, count == wanted)) {
            gft_count(&c, false);
            break;
        }
        /* Nearly always, gft_count would come to this. */
        if (c.seen == UINT8_MAX && c.excess >= GFT_EVEN - 256)
            c.excess = (int16_t)(c.excess + (c.excess < GFT_EVEN - 1));
        else
            gft_count(&c, true);
    }
    *range = r;
    *counter = c;
    return count;
}

GFT_INLINE int code_label(gft_range *range, bool writing, gft_labeller *l, int wanted)
{
    int label = gft_labeller_next(l);
    for (; l->open; label = gft_labeller_next(l)) {
        gft_mixture mixture;
        const int chance = gft_labeller_weigh(l, label, &mixture);
        uint16_t odds = (uint16_t)chance;
        const bool yes = !gft_code_bit(range, writing, &odds, 16, label != wanted);
        const int error = (yes ? GFT_CERTAIN : 0) - chance;
        if (abs(error) >= LEAST_ERROR)
            learn(l, &mixture, error);
        if (yes)
            break;
    }
    return label;
}

GFT_INLINE void code_line(gft_range *range, bool writing, gft_labeller *l, const uint8_t *wanted)
{
    for (int x = 0, width = l->canvas->width; x < width;) {
        gft_counter *inside = gft_labeller_move(l, x);
        if (inside) {
            const int label = gft_labeller_next(l), run = gft_labeller_run(l);
            int count = 0;
            while (writing && count < run && wanted[x + count] == label)
                count++;
            count = ask_run(range, writing, inside, run, count);
            gft_labeller_put(l, label, count);
            l->x = x += count;
            if (count == run)
                continue;
        }
        gft_labeller_put(l, code_label(range, writing, l, writing ? wanted[x] : 0), 1);
        x++;
    }
}

void gft_code_labels(gft_answers *answers, gft_label_odds *odds, gft_canvas *canvas,
                     const gft_palette *palette, uint8_t *labels)
{
    gft_labeller l;
    gft_labeller_start(&l, odds, canvas, palette);
    for (int y = 0; y < canvas->height; y++, labels += GFT_MAX_SIZE) {
        gft_labeller_line(&l, y);
        if (answers->range->writing)
            code_line(answers->range, true, &l, labels);
        else
            code_line(answers->range, false, &l, labels);
        memcpy(labels, l.labels, GFT_MAX_SIZE);
    }
}
