/* Scores a new model on the images that training kept back. */
#ifndef GFT_TRAIN_HOLDOUT_H
#define GFT_TRAIN_HOLDOUT_H

#include "learn/train/report.h"
#include "learn/train/train.h"

/* Against the recipe's base or the built-in model, on one crop of each image, at four steps across
 * the recipe's range. The figures, or why there are none, go to the reporter. */
bool gft_score_holdout(const gft_recipe *recipe, const gft_corpus *images, const gft_model *model,
                       gft_reporter *reporter);

#endif
