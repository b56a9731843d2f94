/* From measured curves to mean curves and Bjontegaard deltas. */
#ifndef GFT_TOOLS_EVAL_COMPARE_H
#define GFT_TOOLS_EVAL_COMPARE_H

#include "tools/gft-eval/study.h"

/* Compares the first model with every other contender, and each later model with all that are not
 * models. Warns of each figure that is missing or weak. Fails only for lack of memory. */
bool compare_all(study *run);

#endif
