/* Paths that are removed, newest first, when the program exits or a signal ends it. */
#ifndef GFT_TOOLS_CLEANUP_H
#define GFT_TOOLS_CLEANUP_H

#include <stdbool.h>

/* A private folder for this run's temporary files, which must not hold subfolders. Made on first
 * use. Reports an error and returns NULL if it cannot be made. Thread-safe. */
const char *cleanup_scratch_folder(void);

/* The rest serves those who make files or start processes. */

typedef enum cleanup_kind {
    CLEANUP_FILE,
    CLEANUP_EMPTY_FOLDER,
    CLEANUP_FOLDER
} cleanup_kind;

/* Installs the handlers, and turns a closed pipe or a file size limit into a failed write. */
void cleanup_setup(void);

/* Signals wait between these two, so that making a path and listing it are one step. The
 * functions below must be called between them. */
void cleanup_lock(void);
void cleanup_unlock(void);

/* Lists a path that was just made. If memory runs out, it removes the path and sets errno. */
bool cleanup_add(const char *path, cleanup_kind kind);

/* Takes a path off the list, and leaves it on the disk. */
void cleanup_keep(const char *path);

/* Names a function that an ending signal calls before any path is removed. */
void cleanup_on_signal(void (*first)(void));

/* Removes every listed path now. */
void cleanup_run(void);

#endif
