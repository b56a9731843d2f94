/* The public course of training on images: read them, run the rounds, score the model. */
#include "learn/train/request.h"

#include <stdlib.h>

struct gft_training {

    gft_request request;
    gft_recipe recipe;
    gft_corpus_split split;
    gft_trainer *trainer;
};

gft_status gft_training_open(const gft_train_images *images, const gft_train_options *options,
                             gft_training **training, gft_train_report *report)
{
    gft_training *t = training ? gft_alloc(1, sizeof *t) : NULL;
    if (training)
        *training = t;
    if (!t) {
        gft_request request;
        gft_request_start(&request, options, report);
        gft_fail(&request.fault, GFT_SUBJECT_RUN, training ? GFT_OUT_OF_MEMORY : GFT_BAD_ARGUMENT);
        gft_request_status(&request);
        return training ? GFT_OUT_OF_MEMORY : GFT_BAD_ARGUMENT;
    }
    gft_request_start(&t->request, options, report);
    if (gft_recipe_for_images(&t->recipe, &t->request) &&
        gft_corpus_split_open(&t->split, images, &t->request)) {
        gft_suit_recipe(&t->recipe, &t->split, &t->request);
        t->trainer = gft_trainer_create(&t->recipe, &t->split.training.corpus);
    }
    if (t->trainer)
        t->request.report->exchanged = gft_trainer_exchange_bytes(t->trainer);
    return gft_request_status(&t->request);
}

void gft_training_close(gft_training *training)
{
    if (!training)
        return;
    gft_trainer_destroy(training->trainer);
    gft_corpus_split_close(&training->split);
    free(training);
}

/* A round that failed leaves the trainer half changed. */
static bool is_usable(const gft_training *t)
{
    return t && t->request.fault.status == GFT_OK;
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
        return t && !is_usable(t) ? gft_request_status(&t->request) : GFT_BAD_ARGUMENT;
    const int round = gft_trainer_rounds_done(t->trainer);
    t->request.progress.round = round;
    if (t->request.progress.stage != GFT_TRAIN_ROUNDS)
        gft_begin_stage(&t->request, GFT_TRAIN_ROUNDS,
                        gft_trainer_work(t->trainer, round, t->recipe.rounds));
    if (gft_trainer_run_round(t->trainer)) {
        t->request.progress.round++;
        gft_run_advance(&t->request.run, gft_trainer_work(t->trainer, round, round + 1));
    }
    return gft_request_status(&t->request);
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
        return gft_request_status(&t->request);
    size_t size;
    const gft_model *trained = gft_trainer_model(t->trainer);
    const void *bytes = gft_model_bytes(trained, &size);
    gft_train_report *report = t->request.report;
    const double least_pixels = gft_count_classes(trained, report) * (t->recipe.base ? 0.25 : 4);
    report->too_few_pixels = t->split.training.corpus.pixels < least_pixels;
    if (t->request.run.team.rank > 0 ||
        gft_score_holdout(&t->recipe, &t->split.held_back.corpus, trained, &t->request)) {
        const gft_status status = gft_model_open(bytes, size, model);
        if (status != GFT_OK)
            gft_fail(&t->request.fault, GFT_SUBJECT_RUN, status);
    }
    return gft_request_status(&t->request);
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
