/* What a round learns from the encoder, and what is fitted to it beside the classes.
 *
 * The tally is all the statistics of a round, as one array of doubles. Only whole numbers are ever
 * added to it, and the sums stay under 2^53. So they are exact, and neither threads nor ranks can
 * change a bit by adding in another order. */
#ifndef GFT_TRAIN_TALLY_H
#define GFT_TRAIN_TALLY_H

#include "codec/block/observer.h"
#include "codec/encoder/effort.h"
#include "learn/train/fit.h"

/* ---- tally.c: the layout ---- */

enum {
    GFT_TALLY_ONE = 1024,  /* of the entries before `small`, which are sums of fractions */
    GFT_MOMENT_ONE = 128,  /* of a sample in the moments */
    GFT_MOMENT_PEAK = 8192 /* so 2^27 blocks of one class in one round are still exact */
};

/* A least-squares record: the upper triangle of X'X, then X'y, then the count. */
#define GFT_RECORD_LENGTH(n) ((n) * (n) + (n) + 1)

/* Offsets into the array. */
typedef struct gft_tally_layout {
    size_t tables[GFT_FREE_SET][GFT_TABLE_KINDS]; /* observed, then expected, for each logit */
    size_t pixels;                                /* that were coded; the tables end here */
    size_t mixers[GFT_FREE_SET];                  /* a record for each class and zone */
    size_t odds;                                  /* zeros and ones, for each of the model's odds */
    size_t edges;                                 /* a record for each kind of edge and distance */
    size_t filters;                               /* a record for each filter */
    size_t small;                                 /* the length of all the above */
    size_t moments[GFT_FREE_SET];                 /* of class after class */
    size_t length;
} gft_tally_layout;

gft_tally_layout gft_tally_lay_out(const gft_view *view);

static inline gft_moments gft_tally_moments(const gft_tally_layout *layout, double *tally,
                                            const gft_view *view, int set_index, int class_index)
{
    const gft_set *set = &view->sets[set_index];
    return gft_moments_at(set, tally + layout->moments[set_index] +
                                   (size_t)class_index * gft_moments_length(set));
}

/* ---- split.c: new classes for dead ones ----
 * Lloyd's algorithm lets classes die, and others grow too large to fit their blocks well. A split
 * gives a dead class half the blocks of a large one, and later rounds draw the two apart. */

typedef struct gft_splits {
    int16_t children[GFT_FREE_SET][GFT_MAX_CLASSES]; /* 1 + the class that takes half, or 0 */
    int generation;                                  /* varies the way that classes are split */
} gft_splits;

/* Pairs the classes by the history, and makes it forget their moments. `distinct` is the share of
 * its blocks that are not repeats. */
void gft_plan_splits(gft_splits *splits, const gft_view *view, const gft_tally_layout *layout,
                     double *history, double distinct);

/* The class that a block of this class and these samples counts for. */
int gft_split_class(const gft_splits *splits, const gft_set *set, int class_index,
                    const int32_t *samples);

/* Whether every child is one of the model's classes. */
bool gft_splits_fit(const gft_splits *splits, const gft_view *view);

bool gft_class_is_splitting(const gft_splits *splits, const gft_set *set, int class_index);

/* Makes each child as likely as its parent in every context, and forgets the pairs. */
void gft_end_splits(gft_splits *splits, const gft_view *view);

/* ---- observe.c: what the encoder does on one image ---- */

typedef struct gft_observation {
    const gft_view *view;
    const gft_tally_layout *layout;
    const gft_dsp *dsp;
    const gft_splits *splits;
    /* The small part, in units of 1. Its tables are apart, in floats: they are most of the work. */
    double *tally;
    float *tables;

    /* Given each block's border and pixels as whole numbers; may be NULL. */
    void (*add_sample)(void *context, int set_index, int class_index, const double *sample);
    void *context;

    int32_t *source[GFT_PLANES]; /* the image, padded to whole superblocks */
    ptrdiff_t stride;
    int width, height;

    gft_choice classes; /* of the block being coded */
} gft_observation;

gft_observer gft_tallying_observer(gft_observation *observation, bool filters);

/* ---- collect.c: runs the encoder on images, and tallies what it did ---- */

typedef struct gft_collector gft_collector;

typedef struct gft_visit {
    const gft_image *image;
    double step;
    const gft_effort *effort;
    const gft_splits *splits;
    bool regions;          /* whether the encoder may use them */
    bool moments, filters; /* whether to tally these; each takes time */
} gft_visit;

/* The view and the tally must outlive it. NULL if memory runs out. */
gft_collector *gft_collector_create(const gft_view *view, double *tally, int workers);
void gft_collector_destroy(gft_collector *collector);

/* Several threads may call this, each with its own `worker`. */
gft_status gft_collect(gft_collector *collector, int worker, const gft_visit *visit);

/* Adds the blocks that still wait in batches. Call it when no visit runs. */
void gft_collector_flush(gft_collector *collector);

/* ---- tables.c: fits the entropy tables and the filters ---- */

typedef struct gft_table_fit {
    const gft_view *view, *anchor;
    const gft_tally_layout *layout;
    const double *fresh, *history; /* this round's tally, and the fading sum of all */
    /* Each turns its tally into counts of distinct events in the whole corpus. */
    double fresh_scale, history_scale;
    double trust; /* in the anchor: 1 for a seed, more for a trained model */
    double pace;  /* of the logits, up to 1 */
    bool mixers;  /* whether to fit them too */
} gft_table_fit;

void gft_fit_entropy(const gft_table_fit *fit);
void gft_fit_filters(const gft_table_fit *fit);

#endif
