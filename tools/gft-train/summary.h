/* What gft-train says about the model that it made. */
#ifndef GFT_TOOLS_TRAIN_SUMMARY_H
#define GFT_TOOLS_TRAIN_SUMMARY_H

#include "tools/gft-train/settings.h"

typedef struct train_summary {
    gft_train_report report;
    size_t samples;
    double seconds;
} train_summary;

/* Writes the model, warns of what it lacks, and prints the results. Reports its errors. */
bool train_deliver(const train_settings *settings, const gft_model *model,
                   const train_summary *summary);

#endif
