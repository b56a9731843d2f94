/* A study: models that gft-train's parts train on some images, and gft-eval's score on others. */
#ifndef GFT_TOOLS_STUDY_H
#define GFT_TOOLS_STUDY_H

#include "tools/gft-eval/evaluation.h"
#include "tools/gft-train/settings.h"
#include "tools/lib/report/chart.h"
#include "tools/lib/report/listing.h"

enum {
    MAX_SWEEPS = 8,
    MAX_FOLDS = 100,
    MAX_MODELS = CLI_MAX_TEXTS - 1
};

/* The first models of every study. */
enum {
    MODEL_GFT,
    MODEL_DCT,
    MODEL_KLT
};

typedef struct sweep {
    const char *option; /* without dashes */
    cli_texts values;
    bool of_graphs; /* it cannot change a control */
} sweep;

typedef struct study_request {
    const char *against, *anchor;
    cli_texts varied, added, kept_back;
    int folds, effort;
    bool grey;
} study_request;

typedef struct study_model {
    const char *name, *family;      /* the family is the name without the sweeps' values */
    const char *values[MAX_SWEEPS]; /* NULL where it has the study's own setting */
    const char *options;            /* those that set it apart */
    train_settings settings;
    size_t images;  /* to train on; 0 for all */
    size_t control; /* the DCT model that was trained like it */

    const char *results[MAX_FOLDS]; /* the file of each finished run */
    double bytes, edges;            /* means over the folds; edges are NaN without graphs */
    bool too_few_pixels;
} study_model;

/* How a model or a peer did. */
typedef struct finding {
    const eval_codec *codec;
    const study_model *model;                   /* NULL for the built-in one and the peers */
    gft_mean_estimate anchor, control, builtin; /* BD-rates against each */
    double pays_after; /* images, whose savings over the built-in model equal its size; or NaN */
} finding;

typedef struct study {
    study_request request;
    train_settings base;
    char **argv;           /* in the order that parsing left, with the operands last */
    const char *trainable; /* the options that a model may have of its own, as " rho seed " */
    sweep sweeps[MAX_SWEEPS];
    size_t sweep_count;

    /* Its codecs are the models, the built-in one and the peers. Its images are those that are
     * scored, fold by fold, and past image_count lie those that are only trained on. */
    evaluation eval;
    size_t all_images, folds;
    study_model *models;
    size_t model_count;

    finding *findings; /* one for each codec */
    const char *verdict;
} study;

/* ---- request.c ---- */

/* Exits on a wrong call. */
void study_parse(study *s, int argc, char **argv);

/* The study's options, and after them these words. A control drops those that concern graphs. */
bool study_settings(study *s, const cli_texts *words, bool is_control, train_settings *settings);

/* Exits unless a model may have this option, which lacks its dashes, of its own. */
void study_check_option(const study *s, const char *given_to, const char *option);
bool option_is_of_graphs(const char *option);

/* ---- split.c ----
 * Which images are kept back. Each fold keeps back others, and trains on all the rest. */

/* Reports its errors, and exits on a wrong call. */
bool study_split(study *s);

index_range fold_scored(const study *s, size_t fold);
size_t fold_training_count(const study *s, size_t fold);

/* The index among the images. Smaller corpora take the first ones, which differ between folds. */
size_t fold_training_image(const study *s, size_t fold, size_t place);

/* ---- plan.c ---- */

/* Lists the models, and adds all codecs. Reports its errors, and exits on a wrong call. */
bool study_plan(study *s);

static inline size_t model_images(const study *s, const study_model *model, size_t fold)
{
    return model->images ? model->images : fold_training_count(s, fold);
}

/* Across planes, the DCT has nothing to learn. */
static inline bool model_has_file(const study *s, const study_model *model)
{
    return !s->eval.stacks || model->settings.options.transform != GFT_TRAIN_DCT;
}

/* ---- training.c ----
 * The training of one model for one fold, on pictures or on stacks. Each reports its errors. */

/* The caller sets the first five fields, and leaves it where it is until it is closed. */
typedef struct study_training {
    study *s;
    study_model *model;
    size_t fold;
    double work_before, work; /* its place in the study's progress */

    gft_train_images images;
    gft_train_options options;
    gft_training *of_pictures;
    gft_train_report report;
    _Atomic bool reported; /* a read failed, and said why */
} study_training;

/* Trainings with the same key give the same model. Close it whatever this returns. */
bool training_open(study_training *t, uint32_t *key);

/* Resumes from the checkpoint if it fits. The model is NULL if it has no file. */
bool training_finish(study_training *t, const char *checkpoint, gft_model **model);
void training_close(study_training *t);

/* ---- runs.c ----
 * A run trains one model for one fold, and scores it. Each that ends is kept in the folder
 * "checkpoint", so that a study resumes. */

/* These report their errors. */
bool study_run(study *s);
bool study_save_model(const study *s, const study_model *model, size_t fold, const char *path);

/* Once the outputs are in place. */
void study_drop_checkpoints(study *s);

/* ---- findings.c ---- */

/* Compares the codecs, and words the verdict. Fails only for lack of memory. */
bool study_conclude(study *s);

/* Whether some model has another control than the anchor. */
bool study_has_controls(const study *s);

/* ---- plots.c ---- */

typedef struct study_plot {
    const char *name; /* of its file, without the extension */
    chart chart;
} study_plot;

enum {
    MAX_PLOTS = 2 * MAX_SWEEPS + 1
};

/* Those of the sweeps. Returns their number. Before there are findings they are empty. */
size_t study_plots(study *s, study_plot plots[MAX_PLOTS]);

/* ---- reports.c ---- */

/* Says, before the long work, whether the folder can take every file. Each reports its errors. */
bool study_check_outputs(study *s);
bool study_write(study *s);

#endif
