/* gft-train's command line, and the training that it asks for. */
#ifndef GFT_TOOLS_TRAIN_SETTINGS_H
#define GFT_TOOLS_TRAIN_SETTINGS_H

#include "learn/gfttrain.h"
#include "tools/lib/image/image.h"
#include "tools/lib/table/table.h"

typedef struct train_settings {
    cli_call call;
    const char *output, *samples, *labels, *from, *prior_name;
    bool strict;
    double checkpoint_seconds;
    image_limits limits;
    table prior_vectors;
    gft_train_options options;
} train_settings;

/* Exits with status 2 on a wrong call. */
void train_settings_parse(train_settings *settings, int argc, char **argv);

/* Reads the prior and the base model. Reports its errors. */
bool train_settings_load(train_settings *settings);

/* Prints why the library failed, under the name of the file or option at fault. Returns false. */
bool train_error(const train_settings *settings, const gft_train_report *report);

void train_settings_free(train_settings *settings);

#endif
