/* A sample's label is found by asking of each label in turn whether it is the one. The odds of an
 * answer mix those of several contexts: shapes nearby, which follow a border, and the tones
 * of ever larger windows, which know a glyph again. */
#ifndef GFT_REGIONS_LABELS_H
#define GFT_REGIONS_LABELS_H

#include "codec/regions/canvas.h"
#include "codec/regions/counter.h"

enum {
    GFT_COUNTER_BITS = 18,
    GFT_PATTERNS = 3,
    GFT_WINDOWS = 5,
    GFT_LABEL_CONTEXTS = GFT_PATTERNS + GFT_WINDOWS,
    GFT_QUESTIONS = 3,
    GFT_CONFIDENCES = 4
};

typedef struct gft_label_odds {
    gft_counter inside[GFT_LAYERS][2][2];
    int32_t weights[GFT_LAYERS][2][GFT_QUESTIONS][GFT_LABEL_CONTEXTS][GFT_CONFIDENCES];
    gft_counter counters[1 << GFT_COUNTER_BITS];
} gft_label_odds;

/* A walk over a block of two tones or more, line by line. */
typedef struct gft_labeller {
    gft_label_odds *odds;
    gft_canvas *canvas;
    const gft_palette *palette;
    uint32_t unused; /* a bit for each label that no sample has had */

    /* Of the line. */
    const int32_t *luma;                                      /* under chroma; else NULL */
    uint32_t near[GFT_CANVAS_STRIDE], far[GFT_CANVAS_STRIDE]; /* sums of each column's keys */
    uint64_t breaks; /* a bit for each column where the two lines above are not one region */

    /* Of the sample. */
    int x, y, at;
    int guide;     /* 0 in luma; else 1, plus 1 and 2 if luma has an edge to the left and above */
    uint32_t open; /* a bit for each label that has not been asked about */
    int asked;     /* questions so far */
    bool surveyed; /* the rest is set */
    uint64_t around[2]; /* sixteen neighbours' labels */
    uint32_t windows[GFT_WINDOWS];
} gft_labeller;

/* What went into the odds of one answer. */
typedef struct gft_mixture {
    gft_counter *counters[GFT_LABEL_CONTEXTS];
    int32_t *weights[GFT_LABEL_CONTEXTS];
    int logits[GFT_LABEL_CONTEXTS];
    uint8_t checks[GFT_LABEL_CONTEXTS];
} gft_mixture;

/* The odds must be all zero. */
void gft_label_odds_start(gft_label_odds *odds);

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
    const int edge = 4 * GFT_TONE_UNIT;
    const gft_square *square = &l->canvas->square;
    l->x = x;
    l->at = gft_canvas_index(x, l->y);
    l->open = UINT32_MAX >> (32 - l->palette->count);
    l->asked = 0;
    l->surveyed = false;
    if (l->luma)
        l->guide = 1 + (x > 0 && abs(l->luma[x] - l->luma[x - 1]) > edge) +
                   2 * (l->y > 0 && abs(l->luma[x] - l->luma[x - square->row->stride]) > edge);
    const uint8_t *label = l->canvas->labels + l->at;
    if (l->breaks >> (x + GFT_MARGIN - 1) & 15 || label[-1] != label[-GFT_CANVAS_STRIDE] ||
        label[-2] != label[-1] || l->guide > 1)
        return NULL;
    return &l->odds->inside[square->layer][l->palette->count > 2][l->unused == 0];
}

/* The open label nearest to a plane through three neighbours' labels; of two, the lower. */
int gft_labeller_guess(const gft_labeller *l);

/* The next label to ask about. If it leaves none open, it is the one, and nothing is asked. */
GFT_INLINE int gft_labeller_next(gft_labeller *l)
{
    const uint8_t *labels = l->canvas->labels + l->at;
    int label = labels[-1];
    if (!(l->open >> label & 1))
        label = labels[-GFT_CANVAS_STRIDE];
    if (!(l->open >> label & 1))
        label = gft_labeller_guess(l);
    l->open ^= 1U << label;
    l->asked++;
    return label;
}

/* The chance that the sample has the label last named. */
int gft_labeller_weigh(gft_labeller *l, int label, gft_mixture *mixture);

GFT_INLINE void gft_labeller_put(gft_labeller *l, int label)
{
    l->canvas->labels[l->at] = (uint8_t)label;
    l->canvas->keys[l->at] = gft_tone_key(l->palette->tones[label]);
    l->unused &= ~(1U << label);
}

#endif
