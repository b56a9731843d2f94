/* Reads the corpus once before training, and splits it into images to train on and to score. */
#ifndef GFT_TOOLS_TRAIN_SURVEY_H
#define GFT_TOOLS_TRAIN_SURVEY_H

#include "tools/gft-train/settings.h"
#include "tools/lib/image/corpus.h"

#include <stdatomic.h>

typedef struct survey survey;

/* Some of the list's images, as the trainer takes them. */
typedef struct survey_part {
    gft_corpus corpus;
    survey *whole;
    size_t *items;
    uint64_t *fingerprints;
} survey_part;

struct survey {
    corpus list;
    const image_limits *limits;
    survey_part training, held_back;
    atomic_bool reported; /* a later read failed, and said why */
};

/* Reports its errors. Call survey_free whatever it returns. */
bool survey_corpus(survey *s, const train_settings *settings, const gft_team *team);
void survey_free(survey *s);

#endif
