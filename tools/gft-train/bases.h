/* --bases: a folder of Laplacians or bases, named as gft-inspect names them, to hold fixed. */
#ifndef GFT_TOOLS_TRAIN_BASES_H
#define GFT_TOOLS_TRAIN_BASES_H

#include "learn/gfttrain.h"

/* For the graphs of this model. NULL after an error, which it reports. */
gft_own_transform *bases_load(const char *folder, const gft_model *model);
void bases_free(const gft_own_transform *own);

/* The file behind a message of the library's that starts with a class, or NULL. */
const char *bases_file_of(const gft_own_transform *own, const char *message);

#endif
