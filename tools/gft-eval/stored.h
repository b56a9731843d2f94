/* Curves that were measured earlier, as anchors. docs/eval.md lists the layouts. */
#ifndef GFT_TOOLS_EVAL_STORED_H
#define GFT_TOOLS_EVAL_STORED_H

#include "tools/gft-eval/study.h"

/* Adds a contender for each codec in the file. Reports its errors. */
bool stored_load(study *run, const char *path);
bool stored_parse(study *run, const char *path, const input_bytes *bytes);

#endif
