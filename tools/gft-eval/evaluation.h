/* What one run of gft-eval knows: images, codecs, their curves, and comparisons of them. */
#ifndef GFT_TOOLS_EVAL_EVALUATION_H
#define GFT_TOOLS_EVAL_EVALUATION_H

#include "learn/gftbd.h"
#include "learn/gftmetrics.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/clip/clip.h"
#include "tools/lib/image/corpus.h"
#include "tools/lib/stack/stack.h"

/* A metric is a gft_metric, or after those one that another program measures. The values of a point
 * are first each metric, then the FIELDs. NaN means unknown. */
enum {
    BUILT_IN_METRICS = GFT_METRIC_PSNR_CR + 1,
    MAX_EXTERNAL_METRICS = 4,
    MAX_METRICS = BUILT_IN_METRICS + MAX_EXTERNAL_METRICS,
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

typedef struct external_metric {
    const char *name;
    const char *command; /* NULL if its values come from tables */
    bool is_distance;    /* it falls as pictures get better */
} external_metric;

/* A picture, a clip or a stack. Where only tables are compared, it is just a name. */
typedef struct scored_image {
    const char *path;
    size_t item;       /* its place among the files */
    const char *label; /* the path without the folders that all images share */
    uint32_t width, height, channels, max_value;
    size_t frames; /* or planes */
    double peak;
    gft_level_range used, extremes; /* without its few outliers, and with them */
    clip_shape shape, in_file;      /* of a clip as it is scored, and of its file if that is raw */
    gft_stack_shape stack;
    double least, range;     /* of a stack's finite samples */
    uint64_t fingerprint;    /* of the pixels that are scored */
    uint64_t other_forms[2]; /* fingerprints of the file's own pixels, and of their grey */
    bool had_alpha;
    bool averaged; /* it counts in the mean curves */
} scored_image;

typedef enum codec_kind {
    CODEC_MODEL,
    CODEC_JPEG,
    CODEC_COMMAND,
    CODEC_STORED,     /* curves for each image, from a file */
    CODEC_STORED_MEAN /* one curve for the whole set, from a file */
} codec_kind;

typedef struct eval_codec {
    codec_kind kind;
    const char *name, *version, *description;
    const gft_model *model;
    const char *model_path;
    gft_across across;
    const char *encode, *decode;           /* commands */
    const char *encode_grey, *decode_grey; /* NULL if they are the same */
    bool setting_is_ratio;                 /* to the size of 24-bit pixels */
    frame_format feed; /* of the frames that pictures become; zeros for the default */
    const char *colour_caution;
    bool whole_settings, eight_bits_only, is_peer;
    bool steps_follow_range;
    bool unit_unknown; /* of stored rates */
    bool is_test;      /* it is compared with those that are not */
    size_t point_count;
    rd_point *mean;   /* point_count points; their settings are the ones to run */
    rd_point *points; /* point_count for each image */
} eval_codec;

typedef struct bd_summary {
    gft_mean_estimate rate, quality; /* over the images */
    gft_mean_estimate student_rate;  /* the same mean, with an interval that suits few images */
    gft_bd_result *per_image;
    gft_bd_result of_means; /* between the two mean curves */
} bd_summary;

typedef struct comparison {
    const eval_codec *test, *anchor;
    bd_summary in[MAX_METRICS];
} comparison;

typedef struct evaluation {
    bool grey, strict;
    bool video;     /* the images are clips */
    bool stacks;    /* or stacks */
    bool psnr_only; /* only BD-rates in PSNR are wanted, so no other metric is measured */
    bool of_planes; /* the reports give each image's BD-rate in each plane */
    int effort, threads;
    double timeout;  /* of another program, in seconds; 0 for none */
    uint64_t frames; /* of each clip at most; 0 for all */
    int metric;
    external_metric external[MAX_EXTERNAL_METRICS];
    int external_count;
    gft_bd_method method;
    image_limits limits;

    corpus files;
    scored_image *images;
    size_t image_count, averaged_count;
    eval_codec *codecs; /* the tests come first */
    size_t codec_count;
    const eval_codec *anchor; /* NULL, or the one that all others are compared with */
    comparison *comparisons;
    size_t comparison_count;
    const char **notes; /* the warnings, kept for the reports */
    size_t note_count;

    void **owned;
    size_t owned_count;
    bool out_of_memory;
} evaluation;

/* ---- evaluation.c ---- */

/* These are for one thread. What they allocate lasts until evaluation_free. A failure is reported
 * once and remembered in out_of_memory; evaluation_text then returns "", the others NULL. */
void *evaluation_alloc(evaluation *eval, size_t count, size_t item_size);
const char *evaluation_text(evaluation *eval, const char *format, ...) CLI_PRINTF(2, 3);
void evaluation_warn(evaluation *eval, const char *subject, const char *format, ...)
    CLI_PRINTF(3, 4);

/* Makes the name unique and every value unknown. The result is valid until the next call. */
eval_codec *evaluation_add_codec(evaluation *eval, codec_kind kind, const char *name,
                                 size_t point_count);

/* The codec of this name, or of a model's path. Exits if there is none. */
const eval_codec *evaluation_anchor(evaluation *eval, const char *name);

/* Adds an image of zeros, valid until the next call. All images come before any codec. */
scored_image *evaluation_add_image(evaluation *eval);

/* Room for one more in a list of `count` that only this function has grown. It may move. */
void *evaluation_grow(evaluation *eval, void *items, size_t count, size_t item_size);

void evaluation_label_images(evaluation *eval);
void evaluation_free(evaluation *eval);

/* What follows a path's last slash, and the length of such a name without its extension. */
const char *path_base_name(const char *path);
size_t path_stem_length(const char *name);

/* A path's last part without its extension. */
const char *evaluation_stem(evaluation *eval, const char *path);

static inline double pixel_count(const scored_image *image)
{
    return (double)image->width * image->height * (double)image->frames;
}

static inline const char *image_noun(const evaluation *eval)
{
    return eval->stacks ? "stack" : eval->video ? "clip" : "image";
}

static inline bool codec_runs(const eval_codec *codec)
{
    return codec->kind < CODEC_STORED;
}

static inline rd_point *codec_curve(const eval_codec *codec, size_t image)
{
    return codec->points + image * codec->point_count;
}

static inline bool curve_is_known(const rd_point *curve)
{
    return !isnan(curve->of[FIELD_BPP]);
}

static inline bool comparison_is_per_image(const comparison *pair)
{
    return pair->anchor->kind != CODEC_STORED_MEAN && pair->test->kind != CODEC_STORED_MEAN;
}

void curve_clear(rd_point *curve, size_t count);

/* ---- metrics.c ----
 * The metrics of an evaluation, and the other values of a point, by name. */

/* The fields that files list, in their order, and their names there. */
int field_count(const evaluation *eval);
int field_at(int place);
const char *field_key(const evaluation *eval, int field);

int metric_count(const evaluation *eval);

/* The metrics in the order of tables for people. */
int metric_at(int place);

/* By its key, with '-' or '_'. -1 if the evaluation has no such metric. */
int metric_find(const evaluation *eval, const char *name);
const char *metric_title(const evaluation *eval, int which);

/* Whether any curve has a value of it. */
bool metric_is_known(const evaluation *eval, int which);

/* The value on a scale that rises with quality. Curves are compared on it. */
double metric_scaled(const evaluation *eval, int which, double value);

static inline bool metric_is_external(int which)
{
    return which >= BUILT_IN_METRICS;
}

static inline bool metric_is_psnr(int which)
{
    return !metric_is_external(which) && which != GFT_METRIC_SSIM && which != GFT_METRIC_MS_SSIM;
}

/* ---- pixels.c ----
 * The pixels that are scored: no alpha, no colour metadata, and grey if that was asked. */

/* A new image of 1 or 3 channels. Grey is Pillow's "L". False when out of memory. */
bool pixels_convert(const gft_image *from, uint32_t channels, uint32_t max_value, gft_image *to);

/* A new image in which the levels `before` have become `after`, and others are clipped. */
bool pixels_rescale(const gft_image *from, gft_level_range before, gft_level_range after,
                    uint32_t max_value, gft_image *to);

/* Prints nothing and is thread-safe. */
bool pixels_load(const evaluation *eval, size_t index, gft_image *image, image_report *report);

/* Lists the images that the operands name, and fills eval->images. Reports its errors. */
bool pixels_survey(evaluation *eval, char *const *operands, size_t count);

/* ---- scored_clips.c ----
 * The y4m and raw YUV files that are scored. */

/* If the operands name clips, sets eval->video and fills eval->images. `given` holds what the
 * options say of raw files, and zeros where they are silent. Reports its errors, and exits on a
 * wrong call. */
bool scored_clips_survey(evaluation *eval, char *const *operands, size_t count,
                         const clip_shape *given);

/* Opens a scored clip at its first frame. Call clip_close either way. */
bool scored_clip_open(const evaluation *eval, const scored_image *clip, clip_reader *reader);

/* clip_next, for a frame that the survey saw. */
bool scored_clip_next(clip_reader *reader);

/* ---- scored_stacks.c ----
 * The stacks that are scored, whose peak is their greatest finite sample less the least. */

/* As corpus_list and pixels_survey. */
bool scored_stacks_list(char *const *operands, size_t count, bool strict, corpus *list);
bool scored_stacks_survey(evaluation *eval, char *const *operands, size_t count);

/* These print nothing and are thread-safe. A visitor's false ends the rows. */
typedef bool stack_row_visitor(void *context, const gft_window *window, void *row);
bool scored_stack_reopen(const evaluation *eval, const scored_image *stack, stack_file *file,
                         image_report *report);
bool scored_stack_rows(stack_file *file, stack_row_visitor *visit, void *context);
double stack_sample(gft_sample_type type, const void *samples, size_t index);

/* ---- caveats.c ----
 * Warnings of what would make a comparison mislead. */

/* Training images among the scored ones, peers that lack the depth or the chroma, alpha, and
 * small or dim images. */
void caveats_warn(evaluation *eval);

/* Once they are measured: curves of other programs that no working codec would give. */
void caveats_of_curves(evaluation *eval, const eval_codec *codec);

/* ---- measure.c ----
 * Codes every image with every codec at every setting, on all threads. */

/* A peer that fails on an image loses that curve, with a warning. It is an error if the peer is
 * left with none, if the run is strict, or if a model fails. Reports its errors. */
bool measure_all(evaluation *eval);

typedef struct index_range {
    size_t first, count;
} index_range;

/* A part of that, within the caller's progress, to which it adds the pixels that it codes. */
bool measure_part(evaluation *eval, index_range codecs, index_range images);

/* ---- compare.c ----
 * From measured curves to mean curves and Bjontegaard deltas. */

/* The deltas in each metric between the curves of the first image, without a word of warning. Fails
 * only for lack of memory. */
bool compare_lone_curves(evaluation *eval, const eval_codec *test, const eval_codec *anchor,
                         gft_bd_result deltas[MAX_METRICS]);

/* The same over all images, in the leading metric. */
bool compare_two(evaluation *eval, const eval_codec *test, const eval_codec *anchor,
                 bd_summary *summary);

/* Without an anchor, compares each test with every codec that is no test, and the first model with
 * later ones. Warns of each figure that is missing or weak. Fails only for lack of memory. */
bool compare_all(evaluation *eval);

#endif
