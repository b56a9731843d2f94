/* A library for LD_PRELOAD that injects faults into a program and the libraries it uses.
 *
 * FAULT_ALLOCATION=N fails the Nth allocation, and creates the file $FAULT_WITNESS when it does.
 * FAULT_SIGNAL=N raises that signal when the program first writes to a file.
 * FAULT_SYNC=1 makes fsync fail as a broken disk does. */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define NEXT(function) ((__typeof__(function) *)dlsym(RTLD_NEXT, #function))

static atomic_long allocations_left;

static int setting(const char *name)
{
    const char *text = getenv(name);
    return text ? (int)strtol(text, NULL, 10) : 0;
}

/* Counting starts at getopt_long, in main: libraries that fail while they load are not ours. */
int getopt_long(int count, char *const *arguments, const char *letters, const void *names,
                int *index)
{
    allocations_left = setting("FAULT_ALLOCATION");
    return NEXT(getopt_long)(count, arguments, letters, names, index);
}

static bool must_fail(void)
{
    if (--allocations_left != 0)
        return false;
    const char *witness = getenv("FAULT_WITNESS");
    if (witness)
        close(creat(witness, 0600));
    errno = ENOMEM;
    return true;
}

void *malloc(size_t size)
{
    return must_fail() ? NULL : NEXT(malloc)(size);
}

void *calloc(size_t nmemb, size_t size)
{
    return must_fail() ? NULL : NEXT(calloc)(nmemb, size);
}

void *realloc(void *ptr, size_t size)
{
    return must_fail() ? NULL : NEXT(realloc)(ptr, size);
}

void *aligned_alloc(size_t alignment, size_t size)
{
    return must_fail() ? NULL : NEXT(aligned_alloc)(alignment, size);
}

size_t fwrite(const void *ptr, size_t size, size_t n, FILE *s)
{
    size_t written = NEXT(fwrite)(ptr, size, n, s);
    if (s != stdout && s != stderr && setting("FAULT_SIGNAL"))
        kill(getpid(), setting("FAULT_SIGNAL"));
    return written;
}

int fsync(int fd)
{
    if (!setting("FAULT_SYNC"))
        return NEXT(fsync)(fd);
    errno = EIO;
    return -1;
}
