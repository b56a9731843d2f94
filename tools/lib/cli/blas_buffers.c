#include "tools/lib/cli/blas_buffers.h"

#include "tools/lib/cli/message.h"

#include <stddef.h>
#include <sys/mman.h>
#include <sys/resource.h>

enum {
    BUFFER_MIB = 129
};

bool blas_memory_is_capped(void)
{
    struct rlimit space, data;
    return getrlimit(RLIMIT_AS, &space) == 0 && getrlimit(RLIMIT_DATA, &data) == 0 &&
           (space.rlim_cur != RLIM_INFINITY || data.rlim_cur != RLIM_INFINITY);
}

bool blas_take_buffers(int callers, void *(*take)(int), void (*give_back)(void *))
{
    if (!take || !give_back || !blas_memory_is_capped())
        return true;
    const int count = callers < BLAS_MAX_CALLERS ? callers : BLAS_MAX_CALLERS;
    const size_t bytes = (size_t)count * BUFFER_MIB << 20;
    void *room = mmap(NULL, bytes, PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (room == MAP_FAILED)
        return cli_error(NULL,
                         "out of memory: OpenBLAS needs %d MiB of address space for each thread",
                         BUFFER_MIB);
    munmap(room, bytes);
    void *buffers[BLAS_MAX_CALLERS];
    for (int i = 0; i < count; i++)
        buffers[i] = take(0);
    for (int i = 0; i < count; i++)
        give_back(buffers[i]);
    return true;
}
