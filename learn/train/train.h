/* The route's job of making a model for gft's own codec. */
#ifndef GFT_TRAIN_TRAIN_H
#define GFT_TRAIN_TRAIN_H

#include "codec/model/model.h"
#include "learn/route/route.h"

typedef struct gft_recipe {
    gft_model header;      /* the shapes, the transform and the recipe's text */
    const gft_model *base; /* a model to adapt, or NULL; its chroma may have other shapes */
    gft_prior prior;
    gft_solver solver;
    const gft_structure *structure; /* or NULL */
    const gft_own_transform *own;   /* or NULL */
    bool no_rotation;
    bool keeps_base_bases; /* a class of the base that gets no blocks needs no fit */
    double rho; /* relative to a class's mean variance; negative to set it by the class's size */
    uint64_t seed;
    int rounds;
    double steps[2];   /* the finest and the coarsest that the corpus is coded at */
    bool follow_range; /* scales the steps to the levels that each image uses */
    gft_augment augment;
    bool images_line_up; /* so what is chance in their blocks comes again in other such images */
    gft_run *run;
} gft_recipe;

typedef struct gft_corpus {
    size_t count;
    const uint64_t *fingerprints;
    double pixels; /* of all the images */
    void *context;
    /* Called from several threads. On false, training ends. */
    bool (*load)(void *context, size_t index, gft_image *image);
} gft_corpus;

/* ---- crops.c: the pictures that are coded ---- */

enum {
    GFT_CROP_SIDE = 512
};

/* Up to `side` pixels each way of an image, without alpha, placed by the random bits. `used`
 * gets the share of its levels that the whole image uses. */
gft_status gft_load_crop(const gft_corpus *corpus, size_t index, int side, gft_augment augment,
                         uint64_t bits, gft_image *crop, double *used);

/* The step at this share, 0 to 1, of the way from the recipe's finest to its coarsest. */
double gft_training_step(const gft_recipe *recipe, double share, double used);

/* Loads the picture of the visit with this number, counted over all rounds, and gives its step. */
gft_status gft_load_visit(const gft_recipe *recipe, const gft_corpus *corpus, uint64_t visit,
                          gft_image *crop, double *step);

/* ---- seed.c: the model to start from, unless there is one of the same shapes to adapt ---- */

/* Each class is a stationary field with its own direction and strength of edges. It codes any
 * image, if not well. With a base, only chroma is new. NULL if memory runs out. */
gft_model *gft_seed_model(const gft_recipe *recipe);

/* ---- inherit.c ---- */

/* Copies all but chroma's sets from a base with the same luma. True if it fills those too: a base
 * that came from the built-in model gets that one's back, if they fit. */
bool gft_inherit(const gft_view *view, const gft_view *base);

/* ---- schedule.c ---- */

int gft_default_rounds(const gft_recipe *recipe, const gft_corpus *corpus);

/* ---- trainer.c and round.c: training on images. A failure raises the run's fault. ---- */

typedef struct gft_trainer gft_trainer;

/* The arguments must outlive the trainer. NULL after a fault. */
gft_trainer *gft_trainer_create(const gft_recipe *recipe, const gft_corpus *corpus);
void gft_trainer_destroy(gft_trainer *trainer);

/* Codes part of the corpus and refits the model. It is done after recipe->rounds of these. */
bool gft_trainer_run_round(gft_trainer *trainer);
int gft_trainer_rounds_done(const gft_trainer *trainer);

/* The work in rounds first to end - 1, in a unit of about equal time. */
double gft_trainer_work(const gft_trainer *trainer, int first, int end);

/* Sealed, and owned by the trainer. */
const gft_model *gft_trainer_model(const gft_trainer *trainer);

/* All that later rounds depend on; valid until the next call on the trainer. */
const void *gft_trainer_checkpoint(gft_trainer *trainer, size_t *size);

/* Continues from the bytes that rank 0 has, if any. False, with nothing changed, unless they are a
 * whole checkpoint of this recipe and corpus. */
bool gft_trainer_resume(gft_trainer *trainer, const void *data, size_t size);

/* What each process gives to the team in a round, at most. */
size_t gft_trainer_exchange_bytes(const gft_trainer *trainer);

/* ---- cluster.c: training on blocks ---- */

/* Blocks that the caller made: count x height x width, as the recipe's one luma or free set. */
typedef struct gft_block_samples {
    const double *values;
    size_t count;
    const int *labels; /* a class for each block, or NULL to find them */
} gft_block_samples;

/* Close the result with gft_model_close. NULL after a fault. */
gft_model *gft_train_on_samples(const gft_recipe *recipe, const gft_block_samples *samples);

#endif
