/* From measured curves to mean curves and Bjontegaard deltas. */
#ifndef GFT_TOOLS_EVAL_COMPARE_H
#define GFT_TOOLS_EVAL_COMPARE_H

#include "tools/gft-eval/study.h"

/* The deltas in each metric between the curves of the first image, without a word of warning. Fails
 * only for lack of memory. */
bool compare_lone_curves(study *run, const contender *test, const contender *anchor,
                         gft_bd_result deltas[MAX_METRICS]);

/* Compares each test with every contender that is no test, and the first model with later ones.
 * Warns of each figure that is missing or weak. Fails only for lack of memory. */
bool compare_all(study *run);

#endif
