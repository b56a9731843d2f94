/* The vector kernel for labels of regions. Its eight contexts take eight lanes, at any width. */
#ifndef GFT_DSP_VECTOR_LABELS_H
#define GFT_DSP_VECTOR_LABELS_H

#include "codec/dsp/vector.h"

typedef uint32_t sums8 __attribute__((vector_size(32)));
typedef float floats8 __attribute__((vector_size(32)));

#define SPLAT8(value) ((sums8){0} + (value))
#define EITHER(mask, a, b) ((b) ^ (((a) ^ (b)) & (sums8)(mask)))

INLINE sums8 load8(const void *from)
{
    sums8 value;
    memcpy(&value, from, sizeof value);
    return value;
}

/* Each half has the sums of a's and b's lanes there, by twos: a, b, a, b. */
INLINE sums8 fold_pairs(sums8 a, sums8 b)
{
    return __builtin_shufflevector(a, b, 0, 8, 1, 9, 4, 12, 5, 13) +
           __builtin_shufflevector(a, b, 2, 10, 3, 11, 6, 14, 7, 15);
}

/* Given two of those, each half has the four whole sums. */
INLINE sums8 fold_fours(sums8 a, sums8 b)
{
    const sums8 halves = __builtin_shufflevector(a, b, 0, 1, 8, 9, 4, 5, 12, 13) +
                         __builtin_shufflevector(a, b, 2, 3, 10, 11, 6, 7, 14, 15);
    return halves + __builtin_shufflevector(halves, halves, 4, 5, 6, 7, 0, 1, 2, 3);
}

INLINE sums8 stir8(sums8 hash, sums8 value)
{
    hash = (hash + 1) * 0x9e3779b1 + value;
    return (hash ^ hash >> 15) * 0x2c1b3c6d;
}

/* Of the labels from three to the left, in a line above: `bits` where they are the one asked. */
INLINE sums8 matches_above(const gft_question *q, ptrdiff_t line, sums8 bits)
{
    const uint8_t *l = q->labels - line * GFT_CANVAS_STRIDE - 3;
    return bits & (sums8)((sums8){l[0], l[1], l[2], l[3], l[4], l[5], l[6], l[7]} == q->label);
}

/* The lines above are summed with a lane for each column, and the sample's own line with a lane for
 * each context: its keys have just been stored, and a wide load would wait for them. */
INLINE sums8 hash_contexts(const gft_question *q)
{
    const uint32_t c1 = GFT_COLUMN_FACTOR, c2 = c1 * c1, c3 = c2 * c1, c4 = c3 * c1, c5 = c4 * c1;
    const uint32_t l1 = GFT_LINE_FACTOR, l2 = l1 * l1, l3 = l2 * l1, l4 = l3 * l1;
    const uint32_t *keys = q->keys, *m = gft_key_masks;
    const sums8 masks = {0, 0, 0, m[0], m[1], m[2], m[3], m[4]};
    const sums8 small = {0, 0, c2, c1, 1}, middle = {0, c3, c2, c1, 1};
    const sums8 large = {c5, c4, c3, c2, c1, 1};
    sums8 above[4];
    UNROLLED
    for (ptrdiff_t line = 0; line < 4; line++)
        above[line] = load8(keys - (line + 1) * GFT_CANVAS_STRIDE - 3);
    const sums8 same = matches_above(q, 1, (sums8){0, 1 << 8, 1 << 3, 2, 4, 1 << 6, 1 << 14}) |
                       matches_above(q, 2, (sums8){0, 1 << 11, 1 << 9, 1 << 5, 1 << 7, 1 << 10}) |
                       matches_above(q, 3, (sums8){0, 0, 0, 1 << 12, 1 << 15});
    const sums8 totals = fold_fours(
        fold_pairs(same, (above[0] & m[2]) * (small * l1)),
        fold_pairs((above[0] & m[3]) * (middle * l1) + (above[1] & m[3]) * (middle * l2),
                   (above[0] & m[4]) * (large * l1) + (above[1] & m[4]) * (large * l2) +
                       (above[2] & m[4]) * (large * l3) + (above[3] & m[4]) * (large * l4)));
    const uint32_t left =
        (uint32_t)((q->labels[-1] == q->label) | (q->labels[-2] == q->label) << 4 |
                   (q->labels[-3] == q->label) << 13);
    sums8 values = __builtin_shufflevector(totals, totals, 0, 0, 0, 0, 4, 5, 6, 7) +
                   (left & (sums8){~0U, ~0U, ~0U});
    values &= (sums8){15, 0xffff, 0xe5, 0, 0, ~0U, ~0U, ~0U};
    values += (q->news & (sums8){~0U}) + (q->ranks & (sums8){0, 0, ~0U}) +
              (keys[-GFT_CANVAS_STRIDE] & masks) * (sums8){0, 0, 0, 0, l1} +
              (keys[-1] & masks) * (sums8){0, 0, 0, 0, c1, c2, c2, c3} +
              (keys[-2] & masks) * (sums8){0, 0, 0, 0, 0, 0, c3, c4} +
              (keys[-3] & masks) * (sums8){0, 0, 0, 0, 0, 0, 0, c5};
    const sums8 patterns = {~0U, ~0U, ~0U};
    const sums8 seeds = EITHER(patterns, SPLAT8(4 * q->guide + q->attempt), SPLAT8(8 * q->luma));
    const sums8 first = stir8(seeds + (sums8){0, 32, 64, 0, 1, 2, 3, 4}, values);
    return EITHER(patterns, first, stir8(first + q->attempt, q->key & masks));
}

/* gft_log_steps(value, 8) plus a constant: a float's exponent and its next eight bits. */
INLINE ints8 log_steps8(ints8 value)
{
    return (ints8) __builtin_convertvector(value, floats8) >> 15;
}

INLINE uint32_t counter_of(const gft_question *q, uint32_t hash)
{
    uint32_t word;
    memcpy(&word, &q->counters[gft_counter_index(hash)], sizeof word);
    return word;
}

KERNEL int weigh_label(gft_mixture *m, const gft_question *q)
{
    const sums8 hashes = hash_contexts(q);
    sums8 counters = {counter_of(q, hashes[0]), counter_of(q, hashes[1]), counter_of(q, hashes[2]),
                      counter_of(q, hashes[3]), counter_of(q, hashes[4]), counter_of(q, hashes[5]),
                      counter_of(q, hashes[6]), counter_of(q, hashes[7])};
    counters &= (sums8)(counters >> 24 == (hashes >> 6 & 255));
    const ints8 excess = (ints8)(counters << 16) >> 16, seen = (ints8)(counters >> 16 & 255);
    const ints8 logits = log_steps8(GFT_EVEN + excess) - log_steps8(GFT_EVEN - excess);
    const ints8 confidences = -((seen > 1) + (seen > 3) + (seen > 15));
    const gft_mixing_weights *w = q->weights;
    const sums8 doubtful = EITHER(seen > 1, load8(w->of[1]), load8(w->of[0]));
    const sums8 confident = EITHER(seen > 15, load8(w->of[3]), load8(w->of[2]));
    const ints8 products = (ints8)EITHER(seen > 3, confident, doubtful) * logits;
    memcpy(m->hashes, &hashes, sizeof hashes);
    memcpy(m->logits, &logits, sizeof logits);
    memcpy(m->confidences, &confidences, sizeof confidences);
    /* The sum has 35 bits, so its lowest are summed apart. */
    const sums8 pairs = fold_pairs((sums8)(products >> 4), (sums8)products & 15);
    const ints8 total = (ints8)fold_fours(pairs, pairs);
    return (total[0] + (total[1] >> 4)) >> 12;
}

#endif
