/* Reads the images once before training, and splits them into those to train on and to score. */
#ifndef GFT_TRAIN_SURVEY_H
#define GFT_TRAIN_SURVEY_H

#include "learn/train/report.h"
#include "learn/train/train.h"

typedef struct gft_survey gft_survey;

/* Some of the images, as the trainer takes them. */
typedef struct gft_survey_part {
    gft_corpus corpus;
    const gft_survey *whole;
    size_t *items;
    uint64_t *fingerprints;
} gft_survey_part;

struct gft_survey {
    gft_train_images images;
    gft_reporter *reporter; /* is told of every failure, those of later reads too */
    gft_survey_part training, held_back;
};

/* Call gft_survey_free whatever it returns. */
bool gft_survey_images(gft_survey *survey, const gft_train_images *images, const gft_team *team,
                       gft_reporter *reporter);
void gft_survey_free(gft_survey *survey);

#endif
