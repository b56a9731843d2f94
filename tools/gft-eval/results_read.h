/* Reads results from a table or from JSON. Each reports its errors. */
#ifndef GFT_TOOLS_EVAL_RESULTS_READ_H
#define GFT_TOOLS_EVAL_RESULTS_READ_H

#include "tools/gft-eval/results.h"

bool results_read(study *run, const char *path, results *file);
bool results_parse(study *run, const char *path, const input_bytes *bytes, results *file);

#endif
