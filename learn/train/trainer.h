/* The trainer's state, shared by trainer.c, which keeps it, and round.c, which advances it. */
#ifndef GFT_TRAIN_TRAINER_H
#define GFT_TRAIN_TRAINER_H

#include "learn/train/collect.h"
#include "learn/train/train.h"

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
    const gft_team *team;

    gft_trainer_state *state;
    size_t state_size;
    gft_model *model;
    double *history; /* the fading sum of all rounds' tallies */

    gft_model *seed; /* the anchor, unless the recipe has a base */
    gft_view view, anchor;
    gft_tally_layout layout;
    double *fresh;
    gft_collector *collector;
};

#endif
