/* What one run of gft-eval knows: images, contenders, their curves, and comparisons of them. */
#ifndef GFT_TOOLS_EVAL_STUDY_H
#define GFT_TOOLS_EVAL_STUDY_H

#include "learn/gftbd.h"
#include "learn/gftmetrics.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/image/corpus.h"

#define METRIC_COUNT (GFT_METRIC_MS_SSIM + 1)

/* The values of a point: first each metric, then these. NaN means unknown. */
enum {
    FIELD_SETTING = METRIC_COUNT,
    FIELD_BYTES,
    FIELD_BPP,
    FIELD_ENCODE_SECONDS,
    FIELD_DECODE_SECONDS,
    FIELD_COUNT
};

typedef struct rd_point {
    double of[FIELD_COUNT];
} rd_point;

/* The fields as files list them, and their names there. */
extern const int field_order[FIELD_COUNT];
const char *field_key(int field);

const char *metric_title(gft_metric which);
bool metrics_measure(const gft_image *source, const gft_image *decoded,
                     double quality[METRIC_COUNT]);

static inline bool metric_is_psnr(gft_metric which)
{
    return which < GFT_METRIC_SSIM;
}

typedef struct scored_image {
    const char *path;
    const char *label; /* the path without the folders that all images share */
    uint32_t width, height, channels, max_value;
    uint64_t fingerprint;    /* of the pixels that are scored */
    uint64_t other_forms[2]; /* fingerprints of the file's own pixels, and of their grey */
    bool had_alpha;
    bool averaged; /* it counts in the mean curves */
} scored_image;

typedef enum contender_kind {
    CONTENDER_MODEL,
    CONTENDER_JPEG,
    CONTENDER_COMMAND,
    CONTENDER_STORED,     /* curves for each image, from a file */
    CONTENDER_STORED_MEAN /* one curve for the whole set, from a file */
} contender_kind;

typedef struct contender {
    contender_kind kind;
    const char *name, *version, *description;
    const gft_model *model;
    const char *encode, *encode_grey, *decode; /* commands; encode_grey may be NULL */
    bool setting_is_ratio;                     /* to the size of 24-bit pixels */
    bool whole_settings, eight_bits_only;
    size_t point_count;
    rd_point *mean;   /* point_count points; their settings are the ones to run */
    rd_point *points; /* point_count for each image */
} contender;

typedef struct bd_summary {
    gft_mean_estimate rate, quality; /* over the images */
    gft_bd_result of_means;          /* between the two mean curves */
} bd_summary;

typedef struct comparison {
    const contender *test, *anchor;
    gft_bd_result *per_image; /* in the study's metric */
    bd_summary in[METRIC_COUNT];
} comparison;

typedef struct study {
    bool grey, strict;
    int effort, threads;
    gft_metric metric;
    gft_bd_method method;
    image_limits limits;

    corpus files;
    scored_image *images;
    size_t image_count, averaged_count;
    contender *contenders; /* the models come first */
    size_t contender_count;
    comparison *comparisons;
    size_t comparison_count;
    const char **notes; /* the warnings, kept for the reports */
    size_t note_count;

    void **owned;
    size_t owned_count;
    bool out_of_memory;
} study;

/* These four are for one thread. What they allocate lasts until study_free. A failure is reported
 * once and remembered in out_of_memory; study_text then returns "", the others NULL. */
void *study_alloc(study *run, size_t count, size_t item_size);
const char *study_text(study *run, const char *format, ...) CLI_PRINTF(2, 3);
void study_warn(study *run, const char *subject, const char *format, ...) CLI_PRINTF(3, 4);

/* Makes the name unique and every value unknown. The result is valid until the next call. */
contender *study_add(study *run, contender_kind kind, const char *name, size_t point_count);

void study_free(study *run);

/* A path's last part without its extension. */
const char *study_stem(study *run, const char *path);

static inline bool contender_runs(const contender *who)
{
    return who->kind < CONTENDER_STORED;
}

static inline rd_point *contender_curve(const contender *who, size_t image)
{
    return who->points + image * who->point_count;
}

static inline bool curve_is_known(const rd_point *curve)
{
    return !isnan(curve->of[FIELD_BPP]);
}

void curve_forget(rd_point *curve, size_t count);

#endif
