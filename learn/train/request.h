/* Between gfttrain.h and the trainer: options and images in, progress and a report out.
 * A function that returns false has raised the request's fault. */
#ifndef GFT_TRAIN_REQUEST_H
#define GFT_TRAIN_REQUEST_H

#include "learn/train/train.h"

/* ---- request.c ---- */

/* One public call, or one training in steps. */
typedef struct gft_request {
    gft_train_options options;
    gft_train_report *report, unread; /* the second stands in if the caller wants none */
    gft_train_progress progress;
    gft_fault fault;
    gft_run run;
} gft_request;

/* `options` and `report` may be NULL. The request must not move afterwards. */
void gft_request_start(gft_request *request, const gft_train_options *options,
                       gft_train_report *report);
void gft_begin_stage(gft_request *request, gft_train_stage stage, double total);

/* Copies any fault into the report. */
gft_status gft_request_status(const gft_request *request);

/* ---- options.c: from the caller's options to a recipe ---- */

typedef struct gft_corpus_split gft_corpus_split;

bool gft_recipe_for_images(gft_recipe *recipe, gft_request *request);
bool gft_recipe_for_blocks(gft_recipe *recipe, int width, int height, int classes,
                           gft_request *request);

/* Settles what depends on the images: the chroma classes, and the default rounds and augmentation.
 */
void gft_suit_recipe(gft_recipe *recipe, const gft_corpus_split *split, gft_request *request);

/* ---- shapes.c: which sets a new model has ---- */

/* From the request's options. */
bool gft_shapes_for_images(gft_model *header, gft_request *request);

/* Without colour, leaves only the chroma that a model needs to code it at all. With colour, gives
 * such a model the usual chroma again. */
void gft_suit_chroma(gft_model *header, bool has_colour);

/* Blocks of a size that the codec has make a model that it can use. */
void gft_shapes_for_blocks(gft_model *header, int width, int height, int classes);

/* The most nodes, up to `limit`, that a graph of this model has; 0 if there is none. */
size_t gft_largest_graph(const gft_model *header, size_t limit);

/* Counts a trained model's classes into the report. Returns the pixels that give each luma class
 * as many blocks as its graph has nodes. */
double gft_count_classes(const gft_model *model, gft_train_report *report);

/* ---- sparsity.c ---- */

/* Counts the edges and the ties of luma's trained graphs into the report. */
void gft_count_edges(const gft_view *view, gft_train_report *report);

/* ---- sketch.c: whether two images have their detail in the same places ---- */

enum {
    GFT_SKETCH_WORDS = 8
};

typedef struct gft_sketch {
    uint64_t words[GFT_SKETCH_WORDS];
} gft_sketch;

gft_sketch gft_sketch_of(const gft_image *image);
bool gft_sketches_match(const gft_sketch *a, const gft_sketch *b);

/* ---- corpus.c: reads the images once, and keeps some back ---- */

/* Some of the images, as the trainer takes them. */
typedef struct gft_corpus_part {
    gft_corpus corpus;
    const gft_corpus_split *whole;
    size_t *items;
    uint64_t *fingerprints;
} gft_corpus_part;

struct gft_corpus_split {
    gft_train_images images;
    gft_request *request; /* is told of every failure, those of later reads too */
    gft_corpus_part training, held_back;
    bool has_colour; /* in any image */
    bool is_aligned; /* many images have their detail where another has its own */
};

/* Call gft_corpus_split_close whatever it returns. */
bool gft_corpus_split_open(gft_corpus_split *split, const gft_train_images *images,
                           gft_request *request);
void gft_corpus_split_close(gft_corpus_split *split);

/* ---- score.c: scores a new model on the images kept back ---- */

/* Against the recipe's base or the built-in model, as gft-eval would, but on a crop of a large
 * image, and across any steps that the caller chose. The figures go to the report. */
bool gft_score_holdout(const gft_recipe *recipe, const gft_corpus *images, const gft_model *model,
                       gft_request *request);

#endif
