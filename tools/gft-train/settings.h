/* gft-train's command line, and the recipe that it asks for. */
#ifndef GFT_TOOLS_TRAIN_SETTINGS_H
#define GFT_TOOLS_TRAIN_SETTINGS_H

#include "learn/train/train.h"
#include "tools/lib/image/image.h"
#include "tools/lib/table/table.h"

typedef struct train_settings {
    cli_call call;
    const char *output, *samples, *labels, *from, *prior_name, *solver_name;
    int classes[GFT_SIZES]; /* of luma; 0 for a size that is not used */
    bool blocks_given, classes_given, predict_given, transform_given;
    bool predict, strict;
    int holdout; /* -1 to go by the corpus */
    double checkpoint_seconds;
    image_limits limits;
    table prior_vectors;
    gft_recipe recipe;
} train_settings;

/* Exits with status 2 on a wrong call. */
void train_settings_parse(train_settings *settings, int argc, char **argv);

/* Reads the prior and the base model, and sets the shapes for images. Reports its errors. */
bool train_settings_load(train_settings *settings);

/* Checks the prior against the recipe's final shapes, and writes the recipe's text. */
bool train_settings_finish(train_settings *settings);

void train_settings_free(train_settings *settings);

#endif
