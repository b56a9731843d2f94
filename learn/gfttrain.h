/* libgftlearn: trains models for libgft, from pictures or from blocks. The same inputs, options
 * and seed give the same model on any number of threads, if OpenBLAS is held to one. */
#ifndef GFTTRAIN_H
#define GFTTRAIN_H

#include "gft.h"
#include "gftlearn.h"

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Options ---- */

#define GFT_TRAIN_MAX_SIZES 8
#define GFT_TRAIN_MAX_CLASSES 256

typedef enum gft_train_transform {
    GFT_TRAIN_TRANSFORM_AUTO = -1, /* the base model's, or the GFT */
    GFT_TRAIN_GFT,
    GFT_TRAIN_DCT, /* the two controls change the basis and nothing else */
    GFT_TRAIN_KLT
} gft_train_transform;

typedef enum gft_train_predictor {
    GFT_PREDICT_AUTO = -1, /* the base model's, or by graph */
    GFT_PREDICT_DC,        /* the mean of the neighbours */
    GFT_PREDICT_GRAPH      /* each class's own rule */
} gft_train_predictor;

/* How the images are varied from one visit to the next. */
typedef enum gft_augment {
    GFT_AUGMENT_AUTO = -1, /* shift, or none if the images line up, as slices of a scan do */
    GFT_AUGMENT_NONE,
    GFT_AUGMENT_SHIFT, /* against the grid of blocks */
    GFT_AUGMENT_ALL    /* flipped and transposed too */
} gft_augment;

/* The processes that share one training. Each makes every call, with the same arguments. */
typedef struct gft_team {
    int rank, size;
    void (*add)(void *context, double *values, size_t count); /* over the team, in place */
    void (*exclusive_or)(void *context, uint64_t *words, size_t count);
    void *context;
} gft_team;

typedef enum gft_train_stage {
    GFT_TRAIN_READING,
    GFT_TRAIN_ROUNDS,
    GFT_TRAIN_SCORING
} gft_train_stage;

/* Later versions may add stages, and fields at the end. */
typedef struct gft_train_progress {
    gft_train_stage stage;
    int round, rounds;  /* those done, and all */
    double done, total; /* of the stage's work */
} gft_train_progress;

/* A class that needs a transform. Later versions may add fields at the end. */
typedef struct gft_train_class {
    const char *family; /* as in gft_graph_family: "luma8", "luma16_core" */
    int index;
    size_t height, width;     /* of its N nodes, which are in raster order */
    double blocks;            /* the distinct ones behind the covariance, about; 0 for a seed */
    const double *covariance; /* N x N, positive definite */
} gft_train_class;

typedef enum gft_answer {
    GFT_ANSWER_LAPLACIAN, /* any symmetric matrix; its scale does not matter */
    GFT_ANSWER_BASIS,     /* orthonormal to 1e-3, with one vector a row, in any order */
    GFT_ANSWER_NONE,      /* leaves this class to the other options */
    GFT_ANSWER_FAILED     /* ends the training */
} gft_answer;

/* The caller's own way from a covariance to a transform. */
typedef struct gft_own_transform {
    /* Writes N x N numbers and says what they are. It is called whenever a class is seeded or
     * refitted, on several threads at once. If the transform has the constant vector, the final
     * rotation follows it, and the call that counts has the covariance with that rotation undone.
     * The trainer may call twice to find that out. */
    gft_answer (*find)(void *context, const gft_train_class *fitted, double *matrix);
    void *context;
    uint64_t key; /* any number; a checkpoint resumes only under the same one */
    uint64_t reserved[2];
} gft_own_transform;

/* Start from gft_train_defaults. */
typedef struct gft_train_options {
    /* The sides of blocks, of 4, 8, 16 and 32, up to the first 0. With none, all are used. */
    int blocks[GFT_TRAIN_MAX_SIZES];
    /* Luma classes, up to the first 0: one number for each side, one for all, or none. */
    int classes[GFT_TRAIN_MAX_SIZES];
    gft_train_predictor predictor;
    gft_train_transform transform;
    gft_prior prior;   /* constant by default; for given vectors, `width` is their length */
    gft_solver solver; /* exact by default */
    double rho; /* relative to a class's mean variance; by default negative, to suit each class */
    const gft_model *base; /* NULL, or a model to adapt, which keeps its blocks and luma classes */

    int rounds;      /* 0 to suit the corpus */
    double steps[2]; /* the finest and coarsest; by default 0, for 6 and 72 of gft_image_range */
    gft_augment augment;
    int holdout; /* images to keep back and score; by default -1, for one in six, up to 16 */
    uint64_t seed;

    int threads;          /* 0 for one a core */
    const gft_team *team; /* NULL for one process */
    /* NULL, or called on any thread, but on one at a time. */
    void (*progress)(void *context, const gft_train_progress *progress);
    void *context;
    const volatile int *cancel; /* NULL, or a flag that stops the work with GFT_CANCELLED */

    const gft_own_transform *own; /* NULL, or asked for each class's transform first */
    /* NULL, or the edges that the solver may use. A mask serves the graphs of its size, and the
     * others are 4-connected. */
    const gft_structure *structure;
    uint64_t no_rotation; /* 1 leaves out the final rotation: the pure GFT, or the plain DCT */
    uint64_t reserved[5];
} gft_train_options;

GFT_API gft_train_options gft_train_defaults(void);

/* ---- Results ---- */

/* What a message is about. */
typedef enum gft_train_subject {
    GFT_ABOUT_TRAINING,
    GFT_ABOUT_OPTIONS,
    GFT_ABOUT_BASE,
    GFT_ABOUT_PRIOR,
    GFT_ABOUT_HOLDOUT,
    GFT_ABOUT_IMAGE,
    GFT_ABOUT_BLOCKS,
    GFT_ABOUT_LABELS,
    GFT_ABOUT_OWN_TRANSFORM, /* the message names the class */
    GFT_ABOUT_STRUCTURE
} gft_train_subject;

typedef struct gft_train_report {
    char message[256]; /* why a call failed */
    gft_train_subject about;
    size_t image; /* with GFT_ABOUT_IMAGE, its index */

    size_t trained, skipped, held_back; /* images */
    size_t scored, seen; /* of those held back; the seen had trained this model or the reference */
    double bd_rate;      /* their mean in percent, against the base or the built-in model; or NaN */
    int classes, starved;  /* luma classes, and those with too few blocks to learn from */
    int too_few_pixels;    /* for so many classes */
    size_t exchanged;      /* the most bytes that a process gives its team in a round */
    uint64_t older_format; /* 1 if the prior fits only a model of format 1, which codes worse */
    /* A 95% interval for bd_rate on other such images; NaN if too few were scored. */
    double bd_rate_low, bd_rate_high;
    double edges; /* the mean over luma's graphs */
    double ties;  /* the share of their vectors that tied eigenvalues left to the DCT */
    uint64_t reserved[3];
} gft_train_report;

/* ---- Training ---- */

typedef struct gft_train_images {
    size_t count;
    const gft_image *images; /* borrowed; NULL to use `load` */
    /* Called on several threads, and often for each index. The trainer ends with any status but
     * GFT_OK, and releases the image with gft_image_free. While `first` is set, it skips an image
     * that is left without samples. */
    gft_status (*load)(void *context, size_t index, int first, gft_image *image);
    void *context;
    uint64_t reserved[2];
} gft_train_images;

/* Close the model with gft_model_close; a failure leaves it NULL. `options` and `report` may be
 * NULL. In a team only rank 0 scores the model. */
GFT_API gft_status gft_train(const gft_train_images *images, const gft_train_options *options,
                             gft_model **model, gft_train_report *report);

/* Residuals that the caller made. The model can code if they are squares of 4, 8, 16 or 32. */
typedef struct gft_train_blocks {
    size_t count, height, width;
    const double *values; /* count x height x width */
    const int *labels;    /* each block's class, from 0; NULL to find 8, or classes[0], classes */
    uint64_t reserved[2];
} gft_train_blocks;

GFT_API gft_status gft_train_on_blocks(const gft_train_blocks *blocks,
                                       const gft_train_options *options, gft_model **model,
                                       gft_train_report *report);

/* ---- gft_train in steps, for checkpoints ---- */

typedef struct gft_training gft_training;

/* Reads each image once. All that the arguments point to must outlive the training, and later calls
 * write to the same report. Close the training whatever they return. */
GFT_API gft_status gft_training_open(const gft_train_images *images,
                                     const gft_train_options *options, gft_training **training,
                                     gft_train_report *report);
GFT_API void gft_training_close(gft_training *training);

/* Continues from the checkpoint that rank 0 has, and returns the rounds done in it. Returns -1 and
 * changes nothing unless it is whole, and of these images and options. */
GFT_API int gft_training_resume(gft_training *training, const void *data, size_t size);

GFT_API int gft_training_rounds_left(const gft_training *training);
GFT_API gft_status gft_training_run_round(gft_training *training);

/* All that later rounds depend on. It lasts until the next call on the training. */
GFT_API const void *gft_training_checkpoint(gft_training *training, size_t *size);

/* Runs the rounds that are left, scores the model and hands it over. */
GFT_API gft_status gft_training_finish(gft_training *training, gft_model **model);

#ifdef __cplusplus
}
#endif

#endif
