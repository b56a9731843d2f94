#include "tools/lib/cli/input.h"

#include "codec/gftbase.h"
#include "tools/lib/cli/message.h"

#include <errno.h>
#include <fcntl.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    FIRST_READ = 1 << 16
};

typedef struct identity {
    uint64_t device, inode;
} identity;

static void *protected_files; /* a tsearch tree */

static bool is_dash(const char *path)
{
    return strcmp(path, "-") == 0;
}

const char *input_name(const char *path)
{
    return is_dash(path) ? "standard input" : path;
}

int input_open(const char *path)
{
    return is_dash(path) ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                         : open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
}

/* One more than a regular file holds, so that its end is seen without growing again. */
static size_t next_capacity(int descriptor, size_t size)
{
    struct stat status;
    if (fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode) &&
        (uint64_t)status.st_size > size && (uint64_t)status.st_size < SIZE_MAX / 2)
        return (size_t)status.st_size + 1;
    return size + size / 2 + FIRST_READ;
}

int input_append(int descriptor, size_t limit, input_bytes *bytes)
{
    for (size_t capacity = bytes->size; bytes->size < limit;) {
        if (bytes->size == capacity) {
            capacity = next_capacity(descriptor, bytes->size);
            capacity = capacity < limit ? capacity : limit;
            uint8_t *grown = gft_resize(bytes->data, capacity + 1, 1);
            if (!grown)
                return ENOMEM;
            bytes->data = grown;
        }
        ssize_t count = read(descriptor, bytes->data + bytes->size, capacity - bytes->size);
        if (count < 0 && errno != EINTR)
            return errno;
        bytes->size += count > 0 ? (size_t)count : 0;
        bytes->data[bytes->size] = 0;
        if (count == 0)
            break;
    }
    return 0;
}

int input_read_quietly(const char *path, input_bytes *bytes)
{
    *bytes = (input_bytes){0};
    int descriptor = input_open(path);
    if (descriptor < 0)
        return errno;
    int error = input_append(descriptor, SIZE_MAX, bytes);
    close(descriptor);
    if (error) {
        free(bytes->data);
        *bytes = (input_bytes){0};
    }
    return error;
}

bool input_read(const char *path, input_bytes *bytes)
{
    int error = input_read_quietly(path, bytes);
    if (error)
        return cli_error(input_name(path), "cannot read: %s", strerror(error));
    if (bytes->size == 0)
        cli_error(input_name(path), "the file is empty");
    else if (input_protect(path))
        return true;
    free(bytes->data);
    *bytes = (input_bytes){0};
    return false;
}

ssize_t input_peek(const char *path, void *start, size_t size)
{
    const int descriptor = input_open(path);
    if (descriptor < 0)
        return -1;
    const ssize_t count = read(descriptor, start, size);
    close(descriptor);
    return count;
}

static int compare_identities(const void *first, const void *second)
{
    return memcmp(first, second, sizeof(identity));
}

bool input_protect(const char *path)
{
    struct stat status;
    if ((is_dash(path) ? fstat(STDIN_FILENO, &status) : stat(path, &status)) != 0 ||
        !S_ISREG(status.st_mode) || input_is_protected(&status))
        return true;
    identity *file = gft_alloc(1, sizeof *file);
    if (file)
        *file = (identity){status.st_dev, status.st_ino};
    if (file && tsearch(file, &protected_files, compare_identities))
        return true;
    free(file);
    return cli_out_of_memory(input_name(path));
}

bool input_is_protected(const struct stat *status)
{
    return tfind(&(identity){status->st_dev, status->st_ino}, &protected_files, compare_identities);
}

void input_forget_all(void)
{
    tdestroy(protected_files, free);
    protected_files = NULL;
}
