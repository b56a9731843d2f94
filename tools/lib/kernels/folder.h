/* The designer's folders, for gft-design and for Python. Each function reports its errors.
 *
 * A kernel folder holds NAME.npy for each array, and may hold target.json and report.json. A
 * listing leaves out hidden files, such as the "._NAME" that macOS puts beside each file. */
#ifndef GFT_TOOLS_KERNELS_FOLDER_H
#define GFT_TOOLS_KERNELS_FOLDER_H

#include "tools/lib/table/npy.h"

typedef struct kernel_array {
    const char *name;
    npy_type type;
    const void *data;
    size_t dimensions, shape[TABLE_MAX_DIMENSIONS];
} kernel_array;

typedef struct kernel_folder {
    const kernel_array *arrays;
    size_t count;
    const char *target, *report; /* JSON, or NULL for no such file */
} kernel_folder;

/* Makes the folder and stages its files, which output_commit puts in place together. The
 * arrays of an earlier design there go at the same time. */
bool kernel_folder_write(const char *folder, const kernel_folder *contents);
/* Makes the folder, and says before a long job whether arrays of these names and both texts could
 * be written. */
bool kernel_folder_check(const char *folder, const kernel_array *arrays, size_t count);

/* Is handed a folder's parts in this order, on loan. False from any call ends the reading. */
typedef struct kernel_reader {
    void *context;
    /* `text` is NULL if the file is absent. Without `report`, that file is not read. */
    bool (*target)(void *context, const char *path, const char *text);
    bool (*report)(void *context, const char *path, const char *text);
    /* Names the arrays that must be there, and then NULL. Without it, all are read. */
    const char *(*wanted)(void *context, size_t index);
    bool (*array)(void *context, const char *path, const char *name, const table *values);
} kernel_reader;

bool kernel_folder_read(const char *folder, const kernel_reader *reader);

typedef bool file_visitor(void *context, const char *path);

/* Visits the record files (.gftr) in a folder and below it, by name. False from `visit` ends that.
 */
bool record_folder_walk(const char *folder, file_visitor *visit, void *context);

/* In any case. `ending` has its dot. */
bool path_has_ending(const char *path, const char *ending);

#endif
