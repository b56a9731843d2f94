/* libgftlearn: graphs across the planes of stacks. The encoder can learn them from each stack and
 * send them, or a model can hold them for all the stacks of one instrument. */
#ifndef GFTSTACKTRAIN_H
#define GFTSTACKTRAIN_H

#include "gftstack.h"
#include "gfttrain.h"

#ifdef __cplusplus
extern "C" {
#endif

/* For gft_stack_options.learner. It is never freed. */
GFT_API const gft_stack_learner *gft_learner_for_stacks(void);

/* Trains a model on stacks that all have the same number of planes, from 2 to 4096.
 *
 * Of the options it reads classes[0] (up to 8; 0 to suit the data), transform (the GFT or the KLT),
 * rho, threads, progress and cancel. It refuses a base, a team, and another prior, solver or
 * structure, and ignores the rest. The report's `image` is a stack's index.
 *
 * Close the model with gft_model_close; a failure leaves it NULL. `options` and `report` may be
 * NULL. */
GFT_API gft_status gft_train_stacks(const gft_stack *stacks, size_t count,
                                    const gft_train_options *options, gft_model **model,
                                    gft_train_report *report);

#ifdef __cplusplus
}
#endif

#endif
