/* Bytes that are read and written in any order: in memory if they are few, and otherwise in a file.
 * The functions print nothing, and return 0 or an errno value. */
#ifndef GFT_TOOLS_SEEKABLE_H
#define GFT_TOOLS_SEEKABLE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    SEEKABLE_MEMORY = 16 << 20, /* the most bytes that are held in memory */
    SEEKABLE_START = 256        /* the bytes that tell a file's format */
};

/* All zero is empty. */
typedef struct seekable {
    uint64_t size;
    uint8_t *data;  /* all the bytes, or NULL */
    int descriptor; /* if there are bytes but no data */
} seekable;

/* Opens a file, a pipe or "-". A long pipe is copied to a temporary file. If `is_wanted` refuses
 * the start, that is all that is read, so a foreign or endless file costs nothing. */
int seekable_open(const char *path, bool (*is_wanted)(const uint8_t *start, size_t size),
                  seekable *bytes);

/* Makes zeros. A temporary file has no name, so it ends with the program however that ends. */
int seekable_create(uint64_t size, seekable *bytes);

/* Words a failure of the two above, which is negative if a temporary file was its cause. */
void seekable_explain(int error, char *text, size_t size);

/* Sets a file's size. It takes no room yet, but is ENOSPC if the disk lacks it. */
int seekable_extend(int descriptor, uint64_t size);

/* A range that passes the end is EIO. */
int seekable_read(const seekable *bytes, uint64_t offset, void *to, size_t size);
int seekable_write(const seekable *bytes, uint64_t offset, const void *from, size_t size);

void seekable_close(seekable *bytes);

#endif
