/* The lines of an @LIST file, as editors and shells save them. */
#ifndef GFT_TOOLS_IMAGE_PATH_LIST_H
#define GFT_TOOLS_IMAGE_PATH_LIST_H

#include <stdbool.h>

/* Returns false to stop, having reported why. */
typedef bool path_list_visitor(void *context, const char *path);

/* Visits each path in order, and reports its own errors. A relative path is tried from the working
 * folder and then from the list's. */
bool path_list_read(const char *list_path, path_list_visitor *visit, void *context);

#endif
