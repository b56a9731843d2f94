/* What one run of gft-eval knows: images, contenders, their curves, and comparisons of them. */
#ifndef GFT_TOOLS_EVAL_STUDY_H
#define GFT_TOOLS_EVAL_STUDY_H

#include "learn/gftbd.h"
#include "learn/gftmetrics.h"
#include "tools/gft-eval/clip.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/image/corpus.h"

/* A metric is a gft_metric, or after those one that another program measures. The values of a point
 * are first each metric, then the FIELDs. NaN means unknown. */
enum {
    BUILT_IN_METRICS = GFT_METRIC_PSNR_CR + 1,
    MAX_OUTSIDE_METRICS = 4,
    MAX_METRICS = BUILT_IN_METRICS + MAX_OUTSIDE_METRICS,
    FIELD_SETTING = MAX_METRICS,
    FIELD_BYTES,
    FIELD_BPP,
    FIELD_ENCODE_SECONDS,
    FIELD_DECODE_SECONDS,
    FIELD_COUNT
};

#define LEAST_STEP (1.0 / 256)

typedef struct rd_point {
    double of[FIELD_COUNT];
} rd_point;

typedef struct outside_metric {
    const char *name;
    const char *command; /* NULL if its values come from tables */
    bool is_distance;    /* it falls as pictures get better */
} outside_metric;

/* A picture or a clip. Where only tables are compared, it is just a name. */
typedef struct scored_image {
    const char *path;
    const char *label; /* the path without the folders that all images share */
    uint32_t width, height, channels, max_value;
    size_t frames;
    double peak;
    gft_level_range used, extremes; /* without its few outliers, and with them */
    clip_shape shape, in_file;      /* of a clip as it is scored, and of its file if that is raw */
    uint64_t fingerprint;           /* of the pixels that are scored */
    uint64_t other_forms[2];        /* fingerprints of the file's own pixels, and of their grey */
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
    frame_format feed; /* of the frames that pictures become; zeros for the default */
    const char *colour_caution;
    bool whole_settings, eight_bits_only, is_peer;
    bool steps_follow_range;
    bool is_test; /* it is compared with those that are not */
    size_t point_count;
    rd_point *mean;   /* point_count points; their settings are the ones to run */
    rd_point *points; /* point_count for each image */
} contender;

typedef struct bd_summary {
    gft_mean_estimate rate, quality; /* over the images */
    gft_bd_result *per_image;
    gft_bd_result of_means; /* between the two mean curves */
} bd_summary;

typedef struct comparison {
    const contender *test, *anchor;
    bd_summary in[MAX_METRICS];
} comparison;

typedef struct study {
    bool grey, strict;
    bool video;     /* the images are clips */
    bool of_planes; /* the reports give each image's BD-rate in each plane */
    int effort, threads;
    uint64_t frames; /* of each clip at most; 0 for all */
    int metric;
    outside_metric outside[MAX_OUTSIDE_METRICS];
    int outside_count;
    gft_bd_method method;
    image_limits limits;

    corpus files;
    scored_image *images;
    size_t image_count, averaged_count;
    contender *contenders; /* the tests come first */
    size_t contender_count;
    comparison *comparisons;
    size_t comparison_count;
    const char **notes; /* the warnings, kept for the reports */
    size_t note_count;

    void **owned;
    size_t owned_count;
    bool out_of_memory;
} study;

/* These are for one thread. What they allocate lasts until study_free. A failure is reported
 * once and remembered in out_of_memory; study_text then returns "", the others NULL. */
void *study_alloc(study *run, size_t count, size_t item_size);
const char *study_text(study *run, const char *format, ...) CLI_PRINTF(2, 3);
void study_warn(study *run, const char *subject, const char *format, ...) CLI_PRINTF(3, 4);

/* Makes the name unique and every value unknown. The result is valid until the next call. */
contender *study_add(study *run, contender_kind kind, const char *name, size_t point_count);

/* Adds an image of zeros, valid until the next call. All images come before any contender. */
scored_image *study_add_image(study *run);

/* Room for one more in a list of `count` that only this function has grown. It may move. */
void *study_grow(study *run, void *items, size_t count, size_t item_size);

void study_label_images(study *run);
void study_free(study *run);

/* A path's last part without its extension. */
const char *study_stem(study *run, const char *path);

static inline double pixel_count(const scored_image *image)
{
    return (double)image->width * image->height * (double)image->frames;
}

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

static inline bool comparison_is_per_image(const comparison *pair)
{
    return pair->anchor->kind != CONTENDER_STORED_MEAN && pair->test->kind != CONTENDER_STORED_MEAN;
}

void curve_forget(rd_point *curve, size_t count);

#endif
