/* Scores a new model on the images that training kept back. */
#ifndef GFT_TOOLS_TRAIN_HOLDOUT_H
#define GFT_TOOLS_TRAIN_HOLDOUT_H

#include "learn/train/train.h"

typedef struct holdout_score {
    size_t images;  /* that gave a BD-rate */
    size_t seen;    /* left out, because either model was trained on the same pixels */
    double bd_rate; /* their mean, in percent; NaN if there are none */
} holdout_score;

/* Against `reference`, on one crop of each image, at four steps across the recipe's range. */
gft_status holdout_measure(const gft_recipe *recipe, const gft_corpus *images,
                           const gft_model *model, const gft_model *reference,
                           holdout_score *score);

#endif
