/* The two kinds of training. Each reports its errors. */
#ifndef GFT_TOOLS_TRAIN_JOBS_H
#define GFT_TOOLS_TRAIN_JOBS_H

#include "tools/gft-train/settings.h"

/* `checkpoint` is a path, or NULL for none. */
bool train_from_images(const train_settings *settings, const char *checkpoint);
bool train_from_samples(const train_settings *settings);

/* Runs the rounds that are left, and saves a checkpoint so often. It fails only if that does: a
 * round's failure shows in gft_training_finish. */
bool train_rounds(gft_training *training, const char *checkpoint, double seconds);

#endif
