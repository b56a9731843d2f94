/* The DCT under a secondary set's graphs. Such a set's moments are of frequencies, not pixels. */
#ifndef GFT_TRAIN_PRIMARY_H
#define GFT_TRAIN_PRIMARY_H

#include "codec/model/model.h"

/* Each does nothing unless the set is secondary. */

void gft_store_primary(const gft_set *set);

/* Converts `count` blocks, one after another, in place. */
void gft_to_frequencies(const gft_set *set, double *blocks, int count);
void gft_to_pixels(const gft_set *set, double *blocks, int count);

#endif
