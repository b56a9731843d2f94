/* Codes every image with every contender at every setting, on all threads. */
#ifndef GFT_TOOLS_EVAL_MEASURE_H
#define GFT_TOOLS_EVAL_MEASURE_H

#include "tools/gft-eval/study.h"

/* A peer that fails on an image loses that curve, with a warning. It is an error if the peer is
 * left with none, if the run is strict, or if a model fails. Reports its errors. */
bool measure_all(study *run);

#endif
