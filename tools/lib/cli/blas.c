/* OpenBLAS starts a thread for each core while it is being loaded, and they spin for a while. It
 * counts the cores by the affinity mask, so the mask holds one core until the libraries are in. */
#include "tools/lib/cli/blas.h"

#include "codec/gftbase.h"
#include "tools/lib/cli/message.h"

#include <cblas.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/resource.h>

#if defined(__linux__) && defined(__GLIBC__)
static cpu_set_t allowed;
static bool narrowed;

static void narrow_affinity(void)
{
    int current = sched_getcpu();
    if (current < 0 || sched_getaffinity(0, sizeof allowed, &allowed) != 0)
        return;
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET((size_t)current, &one);
    narrowed = sched_setaffinity(0, sizeof one, &one) == 0;
}

/* The loader runs this section before any library's constructor, and the program's after them. */
__attribute__((section(".preinit_array"), used)) static void (*const early)(void) = narrow_affinity;

__attribute__((constructor)) static void restore_affinity(void)
{
    if (narrowed)
        sched_setaffinity(0, sizeof allowed, &allowed);
}
#endif

void blas_use_one_thread(void)
{
    openblas_set_num_threads(1);
}

enum {
    BUFFER_MIB = 129
};

/* OpenBLAS exports these without a header, and keeps a freed buffer for the next call. */
__attribute__((weak)) void *blas_memory_alloc(int position);
__attribute__((weak)) void blas_memory_free(void *buffer);

static bool memory_is_capped(void)
{
    struct rlimit space, data;
    return getrlimit(RLIMIT_AS, &space) == 0 && getrlimit(RLIMIT_DATA, &data) == 0 &&
           (space.rlim_cur != RLIM_INFINITY || data.rlim_cur != RLIM_INFINITY);
}

bool blas_reserve(int threads)
{
    if (!blas_memory_alloc || !memory_is_capped())
        return true;
    const int count = gft_thread_count(threads);
    const size_t bytes = (size_t)count * BUFFER_MIB << 20;
    void *room = mmap(NULL, bytes, PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (room == MAP_FAILED)
        return cli_error(NULL,
                         "out of memory: OpenBLAS needs %d MiB of address space for each thread",
                         BUFFER_MIB);
    munmap(room, bytes);
    void *buffers[GFT_MAX_THREADS];
    for (int i = 0; i < count; i++)
        buffers[i] = blas_memory_alloc(0);
    for (int i = 0; i < count; i++)
        blas_memory_free(buffers[i]);
    return true;
}
