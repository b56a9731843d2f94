/* The model that training starts from when there is none to adapt. */
#ifndef GFT_TRAIN_SEED_H
#define GFT_TRAIN_SEED_H

#include "learn/train/train.h"

/* Each class is a stationary field with its own direction and strength of edges. It codes any
 * image, if not well. NULL if memory runs out. */
gft_model *gft_seed_model(const gft_recipe *recipe);

#endif
