/* Reading whole files, and remembering them so that no output replaces one. */
#ifndef GFT_TOOLS_INPUT_H
#define GFT_TOOLS_INPUT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/stat.h>
#include <sys/types.h>

typedef struct input_bytes {
    uint8_t *data; /* followed by a zero byte; release it with free */
    size_t size;
} input_bytes;

/* Reads a file, a pipe or "-" and protects it. Reports its errors; an empty file is one. */
bool input_read(const char *path, input_bytes *bytes);

/* Only reads, and returns 0 or an errno value. Thread-safe. */
int input_read_quietly(const char *path, input_bytes *bytes);

/* Reads on from a descriptor until `bytes` holds `limit` bytes or the file ends. Returns 0 or an
 * errno value; the caller frees the data either way. Thread-safe. */
int input_append(int descriptor, size_t limit, input_bytes *bytes);

/* Opens a path or "-" for reading. Returns a descriptor to close, or -1 with errno set. */
int input_open(const char *path);

/* Reads the start of a regular file. Returns how many bytes, or -1. */
ssize_t input_peek(const char *path, void *start, size_t size);

/* Keeps every output from replacing this file. Fails, and says so, only for lack of memory. */
bool input_protect(const char *path);
bool input_is_protected(const struct stat *status);
void input_forget_all(void);

/* What messages call a path: "-" is "standard input". */
const char *input_name(const char *path);

#endif
