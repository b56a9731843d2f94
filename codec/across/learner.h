/* What the encoder asks of libgftlearn. */
#ifndef GFT_ACROSS_LEARNER_H
#define GFT_ACROSS_LEARNER_H

#include "codec/gftstack.h"

struct gft_stack_learner {
    /* A vector a row, by falling variance. */
    gft_status (*find_basis)(const double *covariance, int order, gft_across across,
                             const volatile int *cancel, double *basis);
};

#endif
