/* What integer kernels save, when each block takes its cheapest transform and pays to say which. */
#ifndef GFT_DESIGN_SCORE_H
#define GFT_DESIGN_SCORE_H

#include "learn/design/kernels.h"
#include "learn/design/pool.h"

typedef struct gft_kernel_score {
    double offered, wins; /* blocks; a separable kernel counts half for each direction */
    double gain;
    gft_precision precision;
} gft_kernel_score;

/* Gains are changes in percent of the blocks' cost with the fixed transforms alone. */
typedef struct gft_score {
    double gain;
    double error; /* the gain's standard error over sources; NaN with fewer than three */
    size_t blocks;
    gft_kernel_score *kernels; /* release it with free, whatever the call returns */
} gft_score;

/* Scores the blocks of one role, or with GFT_ROLES all. The pool is of the kernels' layout. It
 * advances the run by 1. */
bool gft_design_score(const gft_pool *pool, const gft_kernels *kernels, gft_role role, gft_run *run,
                      gft_score *score);

#endif
