/* Fits a model's entropy tables and filters to a tally. */
#ifndef GFT_TRAIN_TABLES_H
#define GFT_TRAIN_TABLES_H

#include "learn/train/tally.h"

typedef struct gft_table_fit {
    const gft_view *view, *anchor;
    const gft_tally_layout *layout;
    const double *fresh, *history; /* this round's tally, and the fading sum of all */
    /* Each turns its tally into counts of distinct events in the whole corpus. */
    double fresh_scale, history_scale;
    double trust; /* in the anchor: 1 for a seed, more for a trained model */
    double pace;  /* of the logits, up to 1 */
} gft_table_fit;

void gft_fit_entropy(const gft_table_fit *fit);
void gft_fit_filters(const gft_table_fit *fit);

#endif
