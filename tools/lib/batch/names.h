/* Where the files of a folder go. */
#ifndef GFT_TOOLS_BATCH_NAMES_H
#define GFT_TOOLS_BATCH_NAMES_H

#include "tools/lib/image/corpus.h"

/* An output is named as its input is below the folder, less the extension. Inputs that would then
 * share a name, such as a.png and a.tif, keep theirs. */
typedef struct batch_name {
    const char *start; /* in the input's path */
    size_t length, index;
    const char *rival; /* NULL, or an earlier input that has this name all the same */
} batch_name;

/* One for each item, to free; NULL if memory runs out. */
batch_name *batch_names(const corpus *list, const char *folder);

#endif
