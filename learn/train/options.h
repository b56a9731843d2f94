/* From the caller's options to a recipe. Each function tells the reporter why it failed. */
#ifndef GFT_TRAIN_OPTIONS_H
#define GFT_TRAIN_OPTIONS_H

#include "learn/train/report.h"
#include "learn/train/train.h"

bool gft_recipe_for_images(gft_recipe *recipe, gft_reporter *reporter);
bool gft_recipe_for_blocks(gft_recipe *recipe, int width, int height, int classes,
                           gft_reporter *reporter);

#endif
