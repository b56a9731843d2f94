/* libgftlearn: graphs across the planes of stacks. */
#ifndef GFTSTACKTRAIN_H
#define GFTSTACKTRAIN_H

#include "gftstack.h"
#include "gfttrain.h"

#ifdef __cplusplus
extern "C" {
#endif

/* For gft_stack_options.learner. It is never freed. */
GFT_API const gft_stack_learner *gft_learner_for_stacks(void);

#ifdef __cplusplus
}
#endif

#endif
