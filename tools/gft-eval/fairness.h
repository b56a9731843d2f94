/* Warnings of what would make a comparison mislead. */
#ifndef GFT_TOOLS_EVAL_FAIRNESS_H
#define GFT_TOOLS_EVAL_FAIRNESS_H

#include "tools/gft-eval/study.h"

/* Training images among the scored ones, peers that lack the depth or the chroma, alpha, and
 * small or dim images. */
void fairness_check(study *run);

#endif
