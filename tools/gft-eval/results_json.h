/* Results in JSON: gft-eval's own, CompressAI's, and curves by name. */
#ifndef GFT_TOOLS_EVAL_RESULTS_JSON_H
#define GFT_TOOLS_EVAL_RESULTS_JSON_H

#include "tools/gft-eval/results.h"

/* Reports its errors. */
bool results_from_json(study *run, const char *text, results *file);

#endif
