/* Training a model. docs/training.md describes the method. */
#ifndef GFT_TRAIN_TRAIN_H
#define GFT_TRAIN_TRAIN_H

#include "codec/model/model.h"
#include "learn/gfttrain.h"

typedef struct gft_recipe {
    gft_model header;      /* the shapes, the transform and the recipe's text */
    const gft_model *base; /* a model of these shapes to adapt, or NULL */
    gft_prior prior;
    gft_solver solver;
    double rho; /* relative to a class's mean variance; negative to set it by the class's size */
    uint64_t seed;
    int rounds, threads;
    double steps[2];   /* the finest and the coarsest that the corpus is coded at */
    bool follow_range; /* scales the steps to the levels that each image uses */
    gft_augment augment;
    const volatile int *cancel; /* or NULL */
} gft_recipe;

typedef struct gft_corpus {
    size_t count;
    const uint64_t *fingerprints;
    double pixels; /* of all the images */
    void *context;
    /* Called from several threads. On false, training ends with GFT_BAD_ARGUMENT. */
    bool (*load)(void *context, size_t index, gft_image *image);
} gft_corpus;

typedef struct gft_trainer gft_trainer;

/* The arguments must outlive the trainer. */
gft_status gft_trainer_create(const gft_recipe *recipe, const gft_corpus *corpus,
                              const gft_team *team, gft_trainer **trainer);
void gft_trainer_destroy(gft_trainer *trainer);

/* Codes part of the corpus and refits the model. It is done after recipe->rounds of these. */
gft_status gft_trainer_run_round(gft_trainer *trainer);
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

/* Blocks that the caller made: count x height x width, as the recipe's one luma or free set. */
typedef struct gft_block_samples {
    const double *values;
    size_t count;
    const int *labels; /* a class for each block, or NULL to find them */
} gft_block_samples;

/* Close the result with gft_model_close. */
gft_status gft_train_on_samples(const gft_recipe *recipe, const gft_block_samples *samples,
                                gft_model **model);

#endif
