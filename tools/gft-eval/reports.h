/* What is shown of a finished evaluation. */
#ifndef GFT_TOOLS_EVAL_REPORTS_H
#define GFT_TOOLS_EVAL_REPORTS_H

#include "tools/gft-eval/evaluation.h"
#include "tools/lib/cli/json.h"
#include "tools/lib/report/listing.h"

/* ---- crops.c ----
 * The same detail of an image from every codec, at equal file size. */

typedef struct crop {
    gft_image picture; /* 8 bits; without samples if there is none */
    size_t bytes;      /* of the whole coded image */
    double setting, psnr;
} crop;

typedef struct crop_row {
    size_t image;
    crop original;
    crop *coded; /* one for each codec */
} crop_row;

typedef struct crop_set {
    crop_row *rows;
    size_t count;
} crop_set;

/* Codes up to `wanted` images again, spread over the set. Reports its errors. Call crops_free
 * whatever it returns. */
bool crops_make(evaluation *eval, size_t wanted, crop_set *crops);
void crops_free(const evaluation *eval, crop_set *crops);

/* ---- tables.c ----
 * The tables that the printed report and the page share. */

listing tabulate_codecs(const evaluation *eval);
listing tabulate_mean_curves(const evaluation *eval);

/* BD-rates: of the set, of the set in every metric, and of each image. */
listing tabulate_summary(const evaluation *eval);
listing tabulate_metrics(const evaluation *eval);
listing tabulate_images(const evaluation *eval);

/* Such as "a peak of 255". */
const char *describe_peaks(evaluation *eval);

/* Whether any comparison has figures for each image. */
bool compares_each_image(const evaluation *eval);

/* ---- report_text.c, report_json.c and report_html.c ----
 * The forms in which a finished evaluation is written. Each reports its errors. */

bool eval_write_text(evaluation *eval, FILE *out);
bool eval_write_json(evaluation *eval, FILE *out);
bool eval_write_csv(evaluation *eval, FILE *out);
bool eval_write_svg(evaluation *eval, FILE *out);
bool eval_write_html(evaluation *eval, const crop_set *crops, FILE *out);

/* Parts of the page: the warnings, and an SVG of each image's BD-rates. */
void eval_write_warnings(const evaluation *eval, FILE *out);
bool eval_write_spread(evaluation *eval, FILE *out);

/* The tables of BD-rates, with which the text ends. */
bool eval_write_deltas(evaluation *eval, FILE *out);

/* One codec's mean curve, in the layout of CompressAI's result files. */
bool eval_write_compressai(const eval_codec *codec, FILE *out);

/* Adds the members that describe one comparison. */
void eval_json_comparison(cJSON *item, const evaluation *eval, const comparison *pair);

/* Adds the members that describe one pair of curves. */
void eval_json_deltas(cJSON *item, const gft_bd_result *result);

#endif
