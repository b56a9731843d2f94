/* Codecs and metrics that are other programs. */
#ifndef GFT_TOOLS_EVAL_OUTSIDE_H
#define GFT_TOOLS_EVAL_OUTSIDE_H

#include "tools/gft-eval/trial.h"

/* Codes a picture, or with NULL the trial's clip. A picture comes back in any depth and channels.
 */
bool outside_code(trial *task, const gft_image *picture);

/* The first number that a metric's command prints for a finished trial. */
bool outside_measure(trial *task, const char *command, double *value);

#endif
