/* The value of --prior: a name, or a file of N rows and K columns. */
#ifndef GFT_TOOLS_PRIOR_FILE_H
#define GFT_TOOLS_PRIOR_FILE_H

#include "learn/gftlearn.h"
#include "tools/lib/table/table.h"

/* Reports its errors, and exits with status 2 on a bad name such as "dct:x". For a file, the prior
 * borrows from `vectors`, which has K rows of N; otherwise that is zeroed. Free it either way. */
bool prior_read(const char *text, gft_prior *prior, table *vectors);

#endif
