#include "codec/dsp/labels.h"

#include "codec/base/bits.h"

enum {
    UP = -GFT_CANVAS_STRIDE
};

static inline uint32_t stir(uint32_t hash, uint32_t value)
{
    hash = (hash + 1) * 0x9e3779b1 + value;
    return (hash ^ hash >> 15) * 0x2c1b3c6d;
}

static inline uint32_t window_sum(const uint32_t *keys, int left, int right, int lines,
                                  uint32_t mask)
{
    uint32_t sum = 0;
#pragma GCC unroll 6
    for (int x = -left; x <= right; x++) {
        uint32_t column = 0;
#pragma GCC unroll 4
        for (int line = lines; line > 0; line--)
            column = (column + (keys[line * UP + x] & mask)) * GFT_LINE_FACTOR;
        sum = sum * GFT_COLUMN_FACTOR + column + (x < 0 ? keys[x] & mask : 0);
    }
    return sum;
}

static void hash_contexts(uint32_t *hashes, const gft_question *q)
{
    static const int places[16] = {-1,     UP,         UP + 1, UP - 1,     -2,         2 * UP,
                                   UP + 2, 2 * UP + 1, UP - 2, 2 * UP - 1, 2 * UP + 2, 2 * UP - 2,
                                   3 * UP, -3,         UP + 3, 3 * UP + 1};
    const uint32_t *keys = q->keys, *masks = gft_key_masks, state = 4 * q->guide + q->attempt;
    uint32_t same = 0;
#pragma GCC unroll 16
    for (int i = 0; i < 16; i++)
        same |= (uint32_t)(q->labels[places[i]] == q->label) << i;
    hashes[0] = stir(state, (same & 15) + q->news);
    hashes[1] = stir(state + 32, same);
    hashes[2] = stir(state + 64, (same & 0xe5) + q->ranks);
    const uint32_t sums[GFT_WINDOWS] = {
        0, (keys[-1] & masks[1]) * GFT_COLUMN_FACTOR + (keys[UP] & masks[1]) * GFT_LINE_FACTOR,
        window_sum(keys, 1, 1, 1, masks[2]), window_sum(keys, 2, 1, 2, masks[3]),
        window_sum(keys, 3, 2, 4, masks[4])};
    for (uint32_t i = 0; i < GFT_WINDOWS; i++)
        hashes[GFT_PATTERNS + i] =
            stir(stir(q->luma * 8 + i, sums[i]) + q->attempt, q->key & masks[i]);
}

int gft_weigh_label(gft_mixture *m, const gft_question *q)
{
    int64_t sum = 0;
    hash_contexts(m->hashes, q);
    for (int i = 0; i < GFT_LABEL_CONTEXTS; i++) {
        const gft_counter counter = q->counters[gft_counter_index(m->hashes[i])];
        const int mine = -(counter.check == gft_counter_check(m->hashes[i]));
        const int seen = counter.seen & mine, excess = counter.excess & mine;
        m->logits[i] = gft_log_steps((uint32_t)(GFT_EVEN + excess), 8) -
                       gft_log_steps((uint32_t)(GFT_EVEN - excess), 8);
        m->confidences[i] = (seen > 1) + (seen > 3) + (seen > 15);
        sum += (int64_t)q->weights->of[m->confidences[i]][i] * m->logits[i];
    }
    return (int)(sum >> 16);
}
