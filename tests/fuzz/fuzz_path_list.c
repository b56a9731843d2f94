/* The reader of @LIST files. */
#include "tools/lib/cli/input.h"
#include "tools/lib/image/internal.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static bool check_path(void *context, const char *path)
{
    (void)context;
    if (!*path || strpbrk(path, "\r\n"))
        abort();
    return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char path[32];
    int file = memfd_create("list", 0);
    if (write(file, data, size) != (ssize_t)size)
        abort();
    snprintf(path, sizeof path, "/dev/fd/%d", file);
    path_list_read(path, check_path, NULL);
    input_forget_all();
    close(file);
    return 0;
}
