/* The coding and decoding of a trial. */
#ifndef GFT_TOOLS_EVAL_CODING_H
#define GFT_TOOLS_EVAL_CODING_H

#include "tools/gft-eval/trial.h"

/* Fills the second part of the trial. On success the caller frees task->decoded. */
bool coding_run(trial *task);

#endif
