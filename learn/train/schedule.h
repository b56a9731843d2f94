/* What each round of training codes and refits. It follows from the recipe and the corpus alone. */
#ifndef GFT_TRAIN_SCHEDULE_H
#define GFT_TRAIN_SCHEDULE_H

#include "codec/encoder/effort.h"
#include "learn/train/train.h"

typedef struct gft_round_plan {
    size_t visits; /* each codes one crop of one image at one step */
    gft_effort effort;
    double memory;    /* the weight that earlier rounds' statistics keep */
    double pace;      /* see gft_table_fit */
    bool fit_classes; /* the last rounds leave the bases alone, so the tables can settle */
    /* A dead class takes half the blocks of a large one. Both wait to be fitted until it ends. */
    bool begin_splits, end_splits;
    int sparse_order; /* graphs up to this order are solved with rho */
    bool fit_filters; /* only late: nothing else depends on them */
} gft_round_plan;

gft_round_plan gft_plan_round(const gft_recipe *recipe, const gft_corpus *corpus, int round);

/* Up to 512x512 pixels of an image, without alpha, placed by the random bits. `used` gets the
 * share of its levels that the whole image uses. */
gft_status gft_load_crop(const gft_corpus *corpus, size_t index, gft_augment augment, uint64_t bits,
                         gft_image *crop, double *used);

/* The step at this share, 0 to 1, of the way from the recipe's finest to its coarsest. */
double gft_training_step(const gft_recipe *recipe, double share, double used);

/* Loads the picture of the visit with this number, counted over all rounds, and gives its step. */
gft_status gft_load_visit(const gft_recipe *recipe, const gft_corpus *corpus, uint64_t visit,
                          gft_image *crop, double *step);

#endif
