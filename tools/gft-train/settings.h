/* gft-train's command line, and the training that it asks for. */
#ifndef GFT_TOOLS_TRAIN_SETTINGS_H
#define GFT_TOOLS_TRAIN_SETTINGS_H

#include "learn/gfttrain.h"
#include "tools/lib/image/image.h"
#include "tools/lib/table/table.h"

typedef struct train_settings {
    cli_call call;
    const char *output, *samples, *labels, *from, *prior_name, *structure_name, *bases;
    bool strict, stack;
    int ask; /* a descriptor, or -1 */
    gft_own_transform asked;
    double checkpoint_seconds;
    image_limits limits;
    uint64_t max_samples; /* of a stack */
    table prior_vectors;
    gft_structure structure;
    gft_train_options options;
} train_settings;

/* Another program that takes gft-train's options. It calls cli_parse, with those that it keeps and
 * with its own. */
typedef struct train_host {
    cli_call (*parse)(void *context, const cli_option *options, int argc, char **argv);
    void *context;
} train_host;

/* Exits with status 2 on a wrong call. `host` is NULL for gft-train itself. */
void train_settings_parse(train_settings *settings, int argc, char **argv, const train_host *host);

/* Reads the prior, the structure, the base model and the bases. Reports its errors. The settings
 * must not move afterwards. */
bool train_settings_load(train_settings *settings);

/* Prints why the library failed, under the name of the file or option at fault. Returns false. */
bool train_error(const train_settings *settings, const gft_train_report *report);

void train_settings_free(train_settings *settings);

#endif
