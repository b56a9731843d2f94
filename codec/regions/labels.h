/* A sample's label is found by asking of each label in turn whether it is the one. The odds of an
 * answer mix those of several contexts: shapes nearby, which follow a border, and the tones
 * of ever larger windows, which know a glyph again. */
#ifndef GFT_REGIONS_LABELS_H
#define GFT_REGIONS_LABELS_H

#include "codec/regions/canvas.h"
#include "codec/regions/counter.h"

enum {
    GFT_ATTEMPTS = 3,
    GFT_LOGIT_LIMIT = 14 * 256 - 1 /* keeps both answers' chances above 0 */
};

typedef struct gft_label_odds {
    const gft_dsp *dsp;
    gft_counter inside[GFT_LAYERS][2][2];
    gft_mixing_weights weights[GFT_LAYERS][2][GFT_ATTEMPTS];
    gft_counter counters[1 << GFT_COUNTER_BITS];
} gft_label_odds;

/* A walk over a block of two tones or more, line by line. */
typedef struct gft_labeller {
    const gft_dsp *dsp;
    gft_label_odds *odds;
    gft_canvas *canvas;
    const gft_palette *palette;
    gft_mixing_weights *weights; /* for each attempt */
    gft_counter *inside;         /* while some label is unused, and then once none is */
    uint32_t all, unused;        /* a bit for each label, and for each that no sample has had */

    /* Of the line. Each mask has a bit for each column. */
    uint8_t *labels;
    uint32_t *keys;
    const int32_t *luma; /* under chroma; else NULL */
    uint32_t edges[2];   /* where that has one to the left, and above */
    uint64_t breaks;     /* those edges, those in the two lines above, and the line's end */

    /* Of the sample. */
    int x;
    uint32_t open; /* a bit for each label that has not been asked about */
    int asked;     /* questions so far */
    gft_question question;
} gft_labeller;

/* The odds must be all zero. */
void gft_label_odds_start(gft_label_odds *odds, const gft_dsp *dsp);

/* Labels are in lines of GFT_MAX_SIZE. */
void gft_code_labels(gft_answers *answers, gft_label_odds *odds, gft_canvas *canvas,
                     const gft_palette *palette, uint8_t *labels);

/* ---- The steps of that, which the encoder's search takes too ---- */

void gft_labeller_start(gft_labeller *l, gft_label_odds *odds, gft_canvas *canvas,
                        const gft_palette *palette);
void gft_labeller_line(gft_labeller *l, int y);

/* Moves to a sample. Most lie inside a region, where one counter serves for the first question:
 * returns that, or NULL. */
GFT_INLINE gft_counter *gft_labeller_move(gft_labeller *l, int x)
{
    const uint8_t *label = l->labels + x;
    l->x = x;
    l->open = l->all;
    l->asked = 0;
    if (l->breaks >> x & 1 || label[-1] != label[-GFT_CANVAS_STRIDE] || label[-2] != label[-1])
        return NULL;
    return &l->inside[l->unused == 0];
}

/* At a sample inside a region: how many from it on have its counter, while they have its label. */
GFT_INLINE int gft_labeller_run(const gft_labeller *l)
{
    return l->unused >> l->labels[l->x - 1] & 1 ? 1 : __builtin_ctzll(l->breaks >> l->x);
}

/* The open label nearest to a plane through three neighbours' labels; of two, the lower. */
GFT_INLINE int gft_labeller_guess(const gft_labeller *l)
{
    const uint8_t *labels = l->labels + l->x, *above = labels - GFT_CANVAS_STRIDE;
    const int plane = gft_clamp(labels[-1] + above[0] - above[-1], 0, l->palette->count - 1);
    const uint32_t lower = l->open & ((2U << plane) - 1), higher = l->open ^ lower;
    const int below = gft_bit_length(lower) - 1, beyond = higher ? __builtin_ctz(higher) : 0;
    return lower && (!higher || plane - below <= beyond - plane) ? below : beyond;
}

/* The next label to ask about. If it leaves none open, it is the one, and nothing is asked. */
GFT_INLINE int gft_labeller_next(gft_labeller *l)
{
    const uint8_t *labels = l->labels + l->x;
    int label = labels[-1];
    if (!(l->open >> label & 1))
        label = labels[-GFT_CANVAS_STRIDE];
    if (!(l->open >> label & 1))
        label = gft_labeller_guess(l);
    l->open ^= 1U << label;
    l->asked++;
    return label;
}

GFT_INLINE uint32_t gft_rank_of(int difference)
{
    const uint32_t size = (uint32_t)abs(difference) >> 2 | 1;
    return (uint32_t)(2 * (31 - __builtin_clz(size)) + (difference < 0));
}

/* The chance that the sample has the label last named. */
GFT_INLINE int gft_labeller_weigh(gft_labeller *l, int label, gft_mixture *mixture)
{
    const gft_tone *tones = l->palette->tones;
    const uint8_t *labels = l->labels + l->x, *above = labels - GFT_CANVAS_STRIDE;
    const int west = labels[-1], north = above[0], corner = above[-1];
    const int rise = tones[label].planes[0] - tones[north].planes[0];
    const int bend = rise - tones[west].planes[0] + tones[corner].planes[0];
    gft_question *q = &l->question;
    q->labels = labels;
    q->keys = l->keys + l->x;
    q->label = (uint32_t)label;
    q->key = gft_tone_key(tones[label]);
    q->attempt = (uint32_t)gft_min(l->asked, GFT_ATTEMPTS) - 1;
    q->weights = &l->weights[q->attempt];
    q->news = 16 * (uint32_t)(gft_min(l->palette->count - l->asked - 1, 3) +
                              4 * (int)(l->unused >> label & 1) + 8 * (north == corner) +
                              16 * (west == corner));
    q->ranks = gft_rank_of(rise) << 8 | gft_rank_of(bend) << 16;
    if (l->luma) {
        q->guide = 1 + (l->edges[0] >> l->x & 1) + 2 * (l->edges[1] >> l->x & 1);
        q->luma = 1 + 2 * (uint32_t)gft_tone_of(l->luma[l->x]);
    }
    const int logit = l->dsp->weigh_label(mixture, q);
    const int size = gft_min(abs(logit), GFT_LOGIT_LIMIT);
    const uint32_t ratio = (512U - (size & 255)) << 6 >> (size >> 8);
    const int lesser = (int)((ratio << 16) / (GFT_EVEN + ratio));
    return logit < 0 ? lesser : GFT_CERTAIN - lesser;
}

/* Gives the label to `count` samples, from the one moved to. */
GFT_INLINE void gft_labeller_put(gft_labeller *l, int label, int count)
{
    const uint32_t key = gft_tone_key(l->palette->tones[label]);
    uint8_t *labels = l->labels + l->x;
    uint32_t *keys = l->keys + l->x;
    l->unused &= ~((uint32_t)(count > 0) << label);
    if (count == 1) {
        *labels = (uint8_t)label;
        *keys = key;
        return;
    }
    for (int i = 0; i < count; i += GFT_MARGIN) { /* which has room for the excess */
        memset(labels + i, label, GFT_MARGIN);
        for (int k = 0; k < GFT_MARGIN; k++)
            keys[i + k] = key;
    }
}

#endif
