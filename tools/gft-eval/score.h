/* The built-in metrics of a finished trial. */
#ifndef GFT_TOOLS_EVAL_SCORE_H
#define GFT_TOOLS_EVAL_SCORE_H

#include "tools/gft-eval/trial.h"

/* A clip's values are means over its frames, and its SSIMs are those of luma. */
bool score_trial(trial *task, double values[BUILT_IN_METRICS]);

#endif
