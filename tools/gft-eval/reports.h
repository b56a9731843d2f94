/* The forms in which a finished study is written. Each reports its errors. */
#ifndef GFT_TOOLS_EVAL_REPORTS_H
#define GFT_TOOLS_EVAL_REPORTS_H

#include "tools/gft-eval/crops.h"
#include "tools/lib/cli/json.h"

bool eval_write_text(study *run, FILE *out);
bool eval_write_json(study *run, FILE *out);
bool eval_write_csv(study *run, FILE *out);
bool eval_write_svg(study *run, FILE *out);
bool eval_write_html(study *run, const gallery *crops, FILE *out);

/* The tables of BD-rates, with which the text ends. */
bool eval_write_deltas(study *run, FILE *out);

/* One contender's mean curve, in the layout of CompressAI's result files. */
bool eval_write_compressai(const contender *who, FILE *out);

/* Adds the members that describe one comparison. */
void eval_json_comparison(cJSON *item, const study *run, const comparison *pair);

/* Adds the members that describe one pair of curves. */
void eval_json_deltas(cJSON *item, const gft_bd_result *result);

#endif
