/* The public course of training on images: read them, run the rounds, score the model. */
#include "learn/train/holdout.h"
#include "learn/train/options.h"
#include "learn/train/shapes.h"
#include "learn/train/survey.h"

#include <stdlib.h>

struct gft_training {
    gft_train_options options;
    gft_team team;
    gft_reporter reporter;
    gft_recipe recipe;
    gft_survey survey;
    gft_trainer *trainer;
};

static bool succeeded(gft_training *t, gft_status status)
{
    return status == GFT_OK || gft_fail(&t->reporter, GFT_ABOUT_TRAINING, status);
}

gft_status gft_training_open(const gft_train_images *images, const gft_train_options *options,
                             gft_training **training, gft_train_report *report)
{
    gft_training *t = training ? gft_alloc(1, sizeof *t) : NULL;
    if (training)
        *training = t;
    if (!t) {
        gft_reporter reporter;
        gft_reporter_start(&reporter, options, report);
        gft_fail(&reporter, GFT_ABOUT_TRAINING, training ? GFT_OUT_OF_MEMORY : GFT_BAD_ARGUMENT);
        return training ? GFT_OUT_OF_MEMORY : GFT_BAD_ARGUMENT;
    }
    t->options = options ? *options : gft_train_defaults();
    t->team = t->options.team ? *t->options.team : (gft_team){.size = 1};
    gft_reporter_start(&t->reporter, &t->options, report);
    if (gft_recipe_for_images(&t->recipe, &t->reporter) &&
        gft_survey_images(&t->survey, images, &t->team, &t->reporter) &&
        succeeded(
            t, gft_trainer_create(&t->recipe, &t->survey.training.corpus, &t->team, &t->trainer)))
        t->reporter.report->exchanged = gft_trainer_exchange_bytes(t->trainer);
    return t->reporter.status;
}

void gft_training_close(gft_training *training)
{
    if (!training)
        return;
    gft_trainer_destroy(training->trainer);
    gft_survey_free(&training->survey);
    free(training);
}

/* A round that failed leaves the trainer half changed. */
static bool is_usable(const gft_training *t)
{
    return t && t->reporter.status == GFT_OK;
}

int gft_training_resume(gft_training *training, const void *data, size_t size)
{
    return is_usable(training) && gft_trainer_resume(training->trainer, data, data ? size : 0)
               ? gft_trainer_rounds_done(training->trainer)
               : -1;
}

int gft_training_rounds_left(const gft_training *training)
{
    return is_usable(training)
               ? training->recipe.rounds - gft_trainer_rounds_done(training->trainer)
               : 0;
}

gft_status gft_training_run_round(gft_training *training)
{
    gft_training *t = training;
    if (gft_training_rounds_left(t) == 0)
        return t && !is_usable(t) ? t->reporter.status : GFT_BAD_ARGUMENT;
    const int round = gft_trainer_rounds_done(t->trainer);
    t->reporter.progress.round = round;
    if (t->reporter.progress.stage != GFT_TRAIN_ROUNDS)
        gft_begin_stage(&t->reporter, GFT_TRAIN_ROUNDS,
                        gft_trainer_work(t->trainer, round, t->recipe.rounds));
    if (succeeded(t, gft_trainer_run_round(t->trainer))) {
        t->reporter.progress.round++;
        gft_add_progress(&t->reporter, gft_trainer_work(t->trainer, round, round + 1));
    }
    return t->reporter.status;
}

const void *gft_training_checkpoint(gft_training *training, size_t *size)
{
    *size = 0;
    return is_usable(training) ? gft_trainer_checkpoint(training->trainer, size) : NULL;
}

gft_status gft_training_finish(gft_training *training, gft_model **model)
{
    gft_training *t = training;
    if (!t || !model)
        return GFT_BAD_ARGUMENT;
    *model = NULL;
    while (gft_training_rounds_left(t) > 0)
        gft_training_run_round(t);
    if (!is_usable(t))
        return t->reporter.status;
    size_t size;
    const gft_model *trained = gft_trainer_model(t->trainer);
    const void *bytes = gft_model_bytes(trained, &size);
    gft_train_report *report = t->reporter.report;
    const double least_pixels = gft_count_classes(trained, report) * (t->recipe.base ? 0.25 : 4);
    report->too_few_pixels = t->survey.training.corpus.pixels < least_pixels;
    if (t->team.rank > 0 ||
        gft_score_holdout(&t->recipe, &t->survey.held_back.corpus, trained, &t->reporter))
        succeeded(t, gft_model_open(bytes, size, model));
    return t->reporter.status;
}

gft_status gft_train(const gft_train_images *images, const gft_train_options *options,
                     gft_model **model, gft_train_report *report)
{
    gft_training *training = NULL;
    if (model)
        *model = NULL;
    gft_status status = gft_training_open(images, options, model ? &training : NULL, report);
    if (status == GFT_OK)
        status = gft_training_finish(training, model);
    gft_training_close(training);
    return status;
}
