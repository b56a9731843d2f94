/* Curves that were measured earlier, as anchors for the images that are scored. */
#ifndef GFT_TOOLS_EVAL_STORED_H
#define GFT_TOOLS_EVAL_STORED_H

#include "tools/gft-eval/results.h"

/* Adds a contender for each codec in the file. Reports its errors. */
bool stored_add(study *run, const results *file);

#endif
