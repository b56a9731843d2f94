/* Results that were measured elsewhere, whatever the form of their file. docs/reference/eval.md
 * lists the forms. All that is read lasts as long as the evaluation. */
#ifndef GFT_TOOLS_EVAL_RESULTS_H
#define GFT_TOOLS_EVAL_RESULTS_H

#include "tools/gft-eval/evaluation.h"

/* Of the points' FIELD_BPP. */
typedef enum rate_unit {
    RATE_BPP,
    RATE_BYTES,
    RATE_KBPS,
    RATE_UNNAMED
} rate_unit;

typedef struct result_curve {
    const char *image; /* NULL for a curve of the whole set */
    uint64_t fingerprint;
    double peak;       /* 0 if unknown */
    const char *fault; /* an error for whoever uses the curve, or NULL */
    rd_point *points;
    size_t count;
} result_curve;

typedef struct result_codec {
    const char *name, *version, *command;
    bool has_fingerprints;
    bool may_name_set;    /* a lone curve's name may be that of all the images, such as "Kodak" */
    result_curve *curves; /* at least one */
    size_t curve_count;
} result_codec;

typedef struct result_file {
    const char *path, *stem;
    rate_unit unit;
    double scale;         /* by which the rates as written were multiplied */
    result_codec *codecs; /* at least one */
    size_t count;
} result_file;

/* ---- results.c ---- */

/* Each result is valid until the next of its kind is added, and NULL when out of memory. The points
 * are unknown. */
result_codec *results_add_codec(evaluation *eval, result_file *file, const char *name);
result_curve *results_add_curve(evaluation *eval, result_codec *listed, const char *image,
                                size_t count);

/* Adds a codec with room for the codec's longest curve, and no values. */
eval_codec *results_to_eval_codec(evaluation *eval, const result_file *file,
                                  const result_codec *listed, codec_kind kind);

/* The curve whose name best fits a path, or NULL. Folders and extensions count only to break ties.
 * With `by_start`, "BQMall" also fits BQMall_832x480.yuv. */
const result_curve *results_find(const result_codec *listed, const char *path, bool by_start);

/* ---- results_read.c ----
 * Reads results from a table or from JSON. Each reports its errors. */

bool results_read(evaluation *eval, const char *path, result_file *file);
bool results_parse(evaluation *eval, const char *path, const input_bytes *bytes, result_file *file);

/* ---- results_json.c ----
 * Results in JSON: gft-eval's own, CompressAI's, and curves by name. */

/* Reports its errors. */
bool results_from_json(evaluation *eval, const char *text, result_file *file);

/* ---- results_table.c ----
 * Results in a table: a row for each point, with columns that may name its image and its codec. */

/* Reports its errors. */
bool results_from_table(evaluation *eval, const input_bytes *bytes, result_file *file);

/* ---- headings.c ----
 * What the headings of result tables, and the keys of CompressAI's files, mean. */

/* A column's role is a field of a point, or one of these. */
enum {
    ROLE_IMAGE = FIELD_COUNT,
    ROLE_CODEC,
    ROLE_COUNT,
    ROLE_NONE = ROLE_COUNT
};

typedef struct heading {
    int role;
    int rank;       /* of two columns with one role, the lower is taken */
    rate_unit unit; /* of a rate, once multiplied by `scale` */
    double scale;
    bool in_decibels; /* an SSIM */
} heading;

/* Case, blanks and punctuation count only in units, as in "kB/s". A bracket that is not
 * understood is passed over. */
heading heading_read(const evaluation *eval, const char *text);

/* A cell's value as its field holds it. */
double heading_value(const heading *column, double cell);

bool heading_is_rate(const char *text);

/* Whether the text names a row of totals or means. */
bool heading_is_summary(const char *text);

/* ---- stored.c ----
 * Curves that were measured earlier, as anchors for the images that are scored. */

/* Adds a codec for each codec in the file. Reports its errors. */
bool stored_add(evaluation *eval, const result_file *file);

#endif
