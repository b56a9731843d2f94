/* The trainer's state, which trainer.c keeps and round.c advances. */
#ifndef GFT_TRAIN_TRAINER_H
#define GFT_TRAIN_TRAINER_H

#include "learn/train/tally.h"

/* A checkpoint is this, then the model, then the history. */
typedef struct gft_trainer_state {
    _Alignas(64) uint64_t checksum; /* of all that follows it; the model too is on a cache line */
    uint64_t key;                   /* of the recipe and the corpus */
    int64_t rounds_done;
    gft_splits splits; /* those under way */
} gft_trainer_state;

struct gft_trainer {
    const gft_recipe *recipe;
    const gft_corpus *corpus;

    gft_trainer_state *state;
    size_t state_size;
    gft_model *model;
    double *history; /* the fading sum of all rounds' tallies */

    gft_model *seed; /* the anchor, unless the base is */
    gft_view view, anchor;
    gft_tally_layout layout;
    double *fresh;
    gft_collector *collector;
};

/* ---- schedule.c: what each round codes and refits ---- */

typedef struct gft_round_plan {
    size_t visits; /* each codes one crop of one image at one step */
    int batches;   /* of visits; the tables are fitted after each */
    gft_effort effort;
    double memory;    /* the weight that earlier rounds' statistics keep */
    int settled;      /* rounds since the classes' last fit, with this one */
    bool regions;     /* as gft-encode would use them, in place of transforms */
    bool fit_classes; /* the last rounds leave the bases alone, so the tables can settle */
    /* A dead class takes half the blocks of a large one. Both wait to be fitted until it ends. */
    bool begin_splits, end_splits;
    int sparse_order; /* graphs up to this order are solved with rho */
    bool fit_filters; /* only late: nothing else depends on them */
} gft_round_plan;

gft_round_plan gft_plan_round(const gft_recipe *recipe, const gft_corpus *corpus, int round);

/* Of the tables' fit after this batch: see gft_table_fit. */
double gft_table_pace(const gft_round_plan *plan, int batch);

#endif
