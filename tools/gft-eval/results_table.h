/* Results in a table: a row for each point, with columns that may name its image and its codec. */
#ifndef GFT_TOOLS_EVAL_RESULTS_TABLE_H
#define GFT_TOOLS_EVAL_RESULTS_TABLE_H

#include "tools/gft-eval/results.h"

/* Reports its errors. */
bool results_from_table(study *run, const input_bytes *bytes, results *file);

#endif
