/* The kinds of training. Each reports its errors. */
#ifndef GFT_TOOLS_TRAIN_JOBS_H
#define GFT_TOOLS_TRAIN_JOBS_H

#include "tools/gft-train/settings.h"
#include "tools/lib/image/corpus.h"

/* `checkpoint` is a path, or NULL for none. */
bool train_from_images(const train_settings *settings, const char *checkpoint);
bool train_from_samples(const train_settings *settings);
bool train_from_stacks(const train_settings *settings);

/* The training of the last, on a list that it may count unreadable stacks in. NULL on failure. It
 * shows its progress unless the options have a function for that. */
gft_model *train_on_stacks(const train_settings *settings, corpus *list, gft_train_report *report);

/* Runs the rounds that are left, and saves a checkpoint so often. It fails only if that does: a
 * round's failure shows in gft_training_finish. */
bool train_rounds(gft_training *training, const char *checkpoint, double seconds);

#endif
