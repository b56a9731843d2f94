/* Trains all of a target's kernels, a group to a thread, and rounds them. */
#ifndef GFT_DESIGN_TRAIN_H
#define GFT_DESIGN_TRAIN_H

#include "learn/design/kernels.h"
#include "learn/design/pool.h"

/* Whether the run's prior suits every table. */
bool gft_design_check_prior(const gft_design_target *target, const gft_run *run);

/* Fills kernels that were made for training, of the pool's target. `from` may be NULL, and gives
 * the start for each table that it has in the same layout. It advances the run by 1. */
bool gft_design_train(const gft_pool *pool, const gft_kernels *from, gft_run *run,
                      gft_kernels *kernels);

#endif
