/* Models named on a command line. */
#ifndef GFT_TOOLS_MODEL_FILE_H
#define GFT_TOOLS_MODEL_FILE_H

#include "codec/gft.h"

/* Takes a path, "-", or "builtin" (which NULL also means). Reports an error and returns NULL. */
const gft_model *model_file_load(const char *name);

/* Takes NULL and the built-in model too. */
void model_file_close(const gft_model *model);

#endif
