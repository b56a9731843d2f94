#include "codec/regions/labels.h"

enum {
    UP = -GFT_CANVAS_STRIDE,
    FIRST_WEIGHT = 14000, /* in 65536 */
    WEIGHT_LIMIT = 1 << 19,
    LOGIT_LIMIT = 14 * 256 - 1, /* keeps both answers' chances above 0 */
    LEAST_ERROR = 256           /* a smaller one teaches nothing, and so evicts no counter */
};

/* The bits of a key that each window sees. With fewer, a glyph is known in tones a little off. */
static const uint32_t key_masks[GFT_WINDOWS] = {0xffffffff, 0xfffcfffc, 0xffe0ffe0, 0xfff0fff0,
                                                0xffc0ffc0};

/* A window's sum multiplies by one of these for each line up, and by the other for each column. */
static const uint32_t line_factor = 0x01000193, column_factor = 0x2f0b4c47;

static inline uint32_t stir(uint32_t hash, uint32_t value)
{
    hash = (hash + 1) * 0x9e3779b1 + value;
    return (hash ^ hash >> 15) * 0x2c1b3c6d;
}

void gft_label_odds_start(gft_label_odds *odds)
{
    for (int layer = 0; layer < GFT_LAYERS; layer++)
        for (int many = 0; many < 2; many++) {
            odds->inside[layer][many][0] = odds->inside[layer][many][1] =
                (gft_counter){.excess = GFT_EVEN - 512, .seen = 30};
            for (int question = 0; question < GFT_QUESTIONS; question++)
                for (int i = 0; i < GFT_LABEL_CONTEXTS * GFT_CONFIDENCES; i++)
                    odds->weights[layer][many][question][i / GFT_CONFIDENCES][i % GFT_CONFIDENCES] =
                        FIRST_WEIGHT;
        }
}

void gft_labeller_start(gft_labeller *l, gft_label_odds *odds, gft_canvas *canvas,
                        const gft_palette *palette)
{
    *l = (gft_labeller){.odds = odds,
                        .canvas = canvas,
                        .palette = palette,
                        .unused = UINT32_MAX >> (32 - palette->count)};
    gft_canvas_surround(canvas, palette);
}

/* Of the keys above this one, up to `last` lines. */
static inline uint32_t column_sum(const uint32_t *keys, int last, uint32_t mask)
{
    uint32_t sum = 0;
#pragma GCC unroll 4
    for (int line = last; line > 0; line--)
        sum = (sum + (keys[line * UP] & mask)) * line_factor;
    return sum;
}

void gft_labeller_line(gft_labeller *l, int y)
{
    gft_canvas *c = l->canvas;
    const gft_square *square = &c->square;
    for (int i = 0, end = gft_canvas_index(c->width, y - 1); i < GFT_MARGIN && y > 0; i++) {
        c->labels[end + i] = c->labels[end - 1];
        c->keys[end + i] = c->keys[end - 1];
    }
    const uint32_t *keys = c->keys + gft_canvas_index(-GFT_MARGIN, y);
    const uint8_t *above = c->labels + gft_canvas_index(-GFT_MARGIN, y - 1);
    uint64_t breaks = 0;
    for (int i = 1, end = c->width + GFT_MARGIN + 2; i < end; i++) {
        l->near[i] = column_sum(keys + i, 2, key_masks[3]);
        l->far[i] = column_sum(keys + i, 4, key_masks[4]);
        breaks |= (uint64_t)((above[i] != above[i - 1]) | (above[i] != above[i + UP])) << i;
    }
    l->breaks = breaks;
    l->y = y;
    if (square->layer == GFT_CHROMA)
        l->luma = gft_row_sample(square->row, 0, square->x, square->y + y);
}

int gft_labeller_guess(const gft_labeller *l)
{
    const uint8_t *labels = l->canvas->labels + l->at;
    const int plane = gft_clamp(labels[-1] + labels[UP] - labels[UP - 1], 0, l->palette->count - 1);
    const uint32_t lower = l->open & ((2U << plane) - 1), higher = l->open ^ lower;
    const int below = gft_bit_length(lower) - 1, beyond = higher ? __builtin_ctz(higher) : 0;
    return lower && (!higher || plane - below <= beyond - plane) ? below : beyond;
}

static inline uint32_t window_sum(const uint32_t *keys, const uint32_t *columns, int left,
                                  int right, uint32_t mask)
{
    uint32_t sum = 0;
#pragma GCC unroll 6
    for (int x = -left; x <= right; x++)
        sum = sum * column_factor + columns[x] + (x < 0 ? keys[x] & mask : 0);
    return sum;
}

static void survey(gft_labeller *l)
{
    static const int places[16] = {-1,     UP,         UP + 1, UP - 1,     -2,         2 * UP,
                                   UP + 2, 2 * UP + 1, UP - 2, 2 * UP - 1, 2 * UP + 2, 2 * UP - 2,
                                   3 * UP, -3,         UP + 3, 3 * UP + 1};
    const uint8_t *labels = l->canvas->labels + l->at;
    uint64_t around[2] = {0};
#pragma GCC unroll 16
    for (int i = 0; i < 16; i++)
        around[i / 8] |= (uint64_t)labels[places[i]] << i % 8 * 8;
    memcpy(l->around, around, sizeof around);

    const uint32_t *keys = l->canvas->keys + l->at;
    const uint32_t line[3] = {column_sum(keys - 1, 1, key_masks[2]),
                              column_sum(keys, 1, key_masks[2]),
                              column_sum(keys + 1, 1, key_masks[2])};
    const uint32_t sums[GFT_WINDOWS] = {
        0, (keys[-1] & key_masks[1]) * column_factor + column_sum(keys, 1, key_masks[1]),
        window_sum(keys, line + 1, 1, 1, key_masks[2]),
        window_sum(keys, l->near + GFT_MARGIN + l->x, 2, 1, key_masks[3]),
        window_sum(keys, l->far + GFT_MARGIN + l->x, 3, 2, key_masks[4])};
    const uint32_t luma = l->luma ? 1 + 2 * (uint32_t)gft_tone_of(l->luma[l->x]) : 0;
    for (uint32_t i = 0; i < GFT_WINDOWS; i++)
        l->windows[i] = stir(luma * 8 + i, sums[i]);
    l->surveyed = true;
}

/* A bit for each of eight labels that is this one. Labels are under 128. */
static inline uint32_t matches(uint64_t labels, int label)
{
    const uint64_t ones = 0x0101010101010101, tops = ones << 7;
    const uint64_t equal = (tops - (labels ^ ones * (uint64_t)label)) & tops;
    return (uint32_t)(equal * 0x0002040810204081 >> 56);
}

static inline uint32_t rank_of(int difference)
{
    return (uint32_t)(2 * gft_bit_length((uint32_t)abs(difference) >> 3) + (difference < 0));
}

static inline void hash_contexts(uint32_t *hashes, const gft_labeller *l, int label,
                                 uint32_t question)
{
    const gft_tone *tones = l->palette->tones;
    const uint8_t *labels = l->canvas->labels + l->at;
    const int west = labels[-1], north = labels[UP], corner = labels[UP - 1];
    const int rise = tones[label].planes[0] - tones[north].planes[0];
    const int bend = rise - tones[west].planes[0] + tones[corner].planes[0];
    const uint32_t same = matches(l->around[0], label) | matches(l->around[1], label) << 8;
    const uint32_t state = (uint32_t)l->guide * 4 + question;
    const int extras = gft_min(l->palette->count - l->asked - 1, 3) +
                       4 * (int)(l->unused >> label & 1) + 8 * (north == corner) +
                       16 * (west == corner);
    hashes[0] = stir(state, (same & 15) + 16 * (uint32_t)extras);
    hashes[1] = stir(state + 32, same);
    hashes[2] = stir(state + 64, (same & 0xe5) + (rank_of(rise) << 8) + (rank_of(bend) << 16));
#pragma GCC unroll 8
    for (int i = 0; i < GFT_WINDOWS; i++)
        hashes[GFT_PATTERNS + i] =
            stir(l->windows[i] + question, gft_tone_key(tones[label]) & key_masks[i]);
}

/* Logits are in 1/256 of a doubling, and under 2^12 in magnitude. */
int gft_labeller_weigh(gft_labeller *l, int label, gft_mixture *m)
{
    if (!l->surveyed)
        survey(l);
    const int question = gft_min(l->asked, GFT_QUESTIONS) - 1;
    int32_t(*weights)[GFT_CONFIDENCES] =
        l->odds->weights[l->canvas->square.layer][l->palette->count > 3][question];
    gft_counter *counters = l->odds->counters;
    uint32_t hashes[GFT_LABEL_CONTEXTS];
    hash_contexts(hashes, l, label, (uint32_t)question);
    int64_t sum = 0;
#pragma GCC unroll 8
    for (int i = 0; i < GFT_LABEL_CONTEXTS; i++) {
        m->counters[i] = &counters[hashes[i] >> (32 - GFT_COUNTER_BITS)];
        m->checks[i] = (uint8_t)(hashes[i] >> 6);
        const gft_counter counter = *m->counters[i];
        const int mine = -(counter.check == m->checks[i]), seen = counter.seen & mine,
                  excess = counter.excess & mine;
        m->logits[i] = gft_log_steps((uint32_t)(GFT_EVEN + excess), 8) -
                       gft_log_steps((uint32_t)(GFT_EVEN - excess), 8);
        m->weights[i] = &weights[i][(seen > 1) + (seen > 3) + (seen > 15)];
        sum += (int64_t)*m->weights[i] * m->logits[i];
    }
    const int logit = gft_limit((int)(sum >> 16), LOGIT_LIMIT), size = abs(logit);
    const uint32_t ratio = (512U - (size & 255)) << 6 >> (size >> 8);
    const int lesser = (int)((ratio << 16) / (GFT_EVEN + ratio));
    return logit < 0 ? lesser : GFT_CERTAIN - lesser;
}

static void learn(const gft_mixture *m, int error)
{
    for (int i = 0; i < GFT_LABEL_CONTEXTS; i++) {
        *m->weights[i] =
            gft_limit(*m->weights[i] + ((error * m->logits[i] + (1 << 14)) >> 15), WEIGHT_LIMIT);
        if (m->counters[i]->check != m->checks[i])
            *m->counters[i] = (gft_counter){.check = m->checks[i]};
        gft_count(m->counters[i], error > 0);
    }
}

GFT_INLINE int code_label(gft_answers *answers, gft_labeller *l, int x, int wanted)
{
    gft_counter *inside = gft_labeller_move(l, x);
    int label = gft_labeller_next(l);
    if (inside) {
        if (gft_ask(answers, inside, label == wanted))
            return label;
        label = gft_labeller_next(l);
    }
    for (; l->open; label = gft_labeller_next(l)) {
        gft_mixture mixture;
        const int chance = gft_labeller_weigh(l, label, &mixture);
        const bool yes = gft_code_answer(answers, chance, label == wanted);
        const int error = (yes ? GFT_CERTAIN : 0) - chance;
        if (abs(error) >= LEAST_ERROR)
            learn(&mixture, error);
        if (yes)
            break;
    }
    return label;
}

void gft_code_labels(gft_answers *answers, gft_label_odds *odds, gft_canvas *canvas,
                     const gft_palette *palette, uint8_t *labels)
{
    const bool writing = answers->range->writing;
    gft_labeller l;
    gft_labeller_start(&l, odds, canvas, palette);
    for (int y = 0; y < canvas->height; y++, labels += GFT_MAX_SIZE) {
        gft_labeller_line(&l, y);
        for (int x = 0; x < canvas->width; x++) {
            const int label = code_label(answers, &l, x, writing ? labels[x] : 0);
            gft_labeller_put(&l, label);
            labels[x] = (uint8_t)label;
        }
    }
}
