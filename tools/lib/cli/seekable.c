#include "tools/lib/cli/seekable.h"

#include "codec/gftbase.h"
#include "tools/lib/cli/cleanup.h"
#include "tools/lib/cli/input.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/statvfs.h>
#include <unistd.h>

/* /tmp is often memory. */
static const char *temporary_folder(void)
{
    const char *folder = getenv("TMPDIR");
    if (folder && *folder)
        return folder;
    return access("/var/tmp", W_OK | X_OK) == 0 ? "/var/tmp" : "/tmp";
}

void seekable_explain(int error, char *text, size_t size)
{
    if (error < 0)
        snprintf(text, size, "cannot write a temporary copy in %s: %s; TMPDIR names another folder",
                 temporary_folder(), strerror(-error));
    else
        snprintf(text, size, "cannot read: %s", strerror(error));
}

/* A descriptor, or a negated errno value. */
static int make_temporary(void)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/gft-XXXXXX", temporary_folder());
    cleanup_lock();
    const int descriptor = mkostemp(path, O_CLOEXEC), error = errno;
    if (descriptor >= 0)
        unlink(path);
    cleanup_unlock();
    return descriptor >= 0 ? descriptor : -error;
}

int seekable_extend(int descriptor, uint64_t size)
{
    struct statvfs disk;
    if (fstatvfs(descriptor, &disk) == 0 && disk.f_blocks && size / disk.f_frsize > disk.f_bfree)
        return ENOSPC;
    return ftruncate(descriptor, (off_t)size) == 0 ? 0 : errno;
}

int seekable_create(uint64_t size, seekable *bytes)
{
    *bytes = (seekable){0};
    if (size <= SEEKABLE_MEMORY) {
        bytes->data = gft_alloc((size_t)size, 1);
        bytes->size = bytes->data ? size : 0;
        return bytes->data ? 0 : ENOMEM;
    }
    const int descriptor = make_temporary();
    if (descriptor < 0)
        return descriptor;
    *bytes = (seekable){size, NULL, descriptor};
    const int error = seekable_extend(descriptor, size);
    if (error)
        seekable_close(bytes);
    return -error;
}

static bool holds(const seekable *bytes, uint64_t offset, size_t size)
{
    return offset <= bytes->size && size <= bytes->size - offset;
}

int seekable_read(const seekable *bytes, uint64_t offset, void *to, size_t size)
{
    if (!holds(bytes, offset, size))
        return EIO;
    if (bytes->data)
        memcpy(to, bytes->data + offset, size);
    for (size_t done = 0; !bytes->data && done < size;) {
        const ssize_t count =
            pread(bytes->descriptor, (uint8_t *)to + done, size - done, (off_t)(offset + done));
        if (count == 0 || (count < 0 && errno != EINTR))
            return count == 0 ? EIO : errno;
        done += count > 0 ? (size_t)count : 0;
    }
    return 0;
}

int seekable_write(const seekable *bytes, uint64_t offset, const void *from, size_t size)
{
    if (!holds(bytes, offset, size))
        return EIO;
    if (bytes->data)
        memcpy(bytes->data + offset, from, size);
    for (size_t done = 0; !bytes->data && done < size;) {
        const ssize_t count = pwrite(bytes->descriptor, (const uint8_t *)from + done, size - done,
                                     (off_t)(offset + done));
        if (count < 0 && errno != EINTR)
            return errno;
        done += count > 0 ? (size_t)count : 0;
    }
    return 0;
}

void seekable_close(seekable *bytes)
{
    if (!bytes->data && bytes->size > 0)
        close(bytes->descriptor);
    free(bytes->data);
    *bytes = (seekable){0};
}

/* Copies what is held, and then the rest of the pipe. */
static int spool(int pipe, input_bytes *held, seekable *bytes)
{
    const int descriptor = make_temporary();
    if (descriptor < 0)
        return descriptor;
    *bytes = (seekable){0, NULL, descriptor};
    int error = 0;
    while (!error && held->size > 0) {
        bytes->size += held->size;
        error = -seekable_write(bytes, bytes->size - held->size, held->data, held->size);
        held->size = 0;
        error = error ? error : input_append(pipe, 1 << 20, held);
    }
    return error;
}

static int read_on(int descriptor, input_bytes *held, seekable *bytes)
{
    struct stat status;
    if (fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode) &&
        status.st_size > SEEKABLE_MEMORY && lseek(descriptor, 0, SEEK_CUR) == (off_t)held->size) {
        const int copy = fcntl(descriptor, F_DUPFD_CLOEXEC, 0);
        if (copy >= 0)
            *bytes = (seekable){(uint64_t)status.st_size, NULL, copy};
        return copy >= 0 ? 0 : errno;
    }
    const int error = input_append(descriptor, SEEKABLE_MEMORY + 1, held);
    return error || held->size <= SEEKABLE_MEMORY ? error : spool(descriptor, held, bytes);
}

int seekable_open(const char *path, bool (*is_wanted)(const uint8_t *start, size_t size),
                  seekable *bytes)
{
    *bytes = (seekable){0};
    const int descriptor = input_open(path);
    if (descriptor < 0)
        return errno;
    input_bytes held = {0};
    int error = input_append(descriptor, SEEKABLE_START, &held);
    if (!error && held.size == SEEKABLE_START && is_wanted(held.data, held.size))
        error = read_on(descriptor, &held, bytes);
    close(descriptor);
    if (bytes->size == 0)
        *bytes = (seekable){held.size, held.data, -1};
    else
        free(held.data);
    if (error)
        seekable_close(bytes);
    return error;
}
