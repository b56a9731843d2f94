/* Results that were measured elsewhere, whatever the form of their file. docs/eval.md lists the
 * forms. All that is read lasts as long as the study. */
#ifndef GFT_TOOLS_EVAL_RESULTS_H
#define GFT_TOOLS_EVAL_RESULTS_H

#include "tools/gft-eval/study.h"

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

typedef struct results {
    const char *path, *stem;
    rate_unit unit;
    result_codec *codecs; /* at least one */
    size_t count;
} results;

/* Each result is valid until the next of its kind is added, and NULL when out of memory. The points
 * are unknown. */
result_codec *results_add_codec(study *run, results *file, const char *name);
result_curve *results_add_curve(study *run, result_codec *codec, const char *image, size_t count);

/* Adds a contender with room for the codec's longest curve, and no values. */
contender *results_enrol(study *run, const results *file, const result_codec *codec,
                         contender_kind kind);

/* The curve whose name best fits a path, or NULL. Folders and extensions count only to break ties.
 * With `by_start`, "BQMall" also fits BQMall_832x480.yuv. */
const result_curve *results_find(const result_codec *codec, const char *path, bool by_start);

#endif
