/* OpenBLAS starts a thread for each core while it is being loaded, and they spin for a while. It
 * counts the cores by the affinity mask, so the mask holds one core until the libraries are in. */
#include "tools/lib/cli/blas.h"

#include "codec/gftbase.h"
#include "tools/lib/cli/blas_buffers.h"

#include <cblas.h>
#include <sched.h>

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

/* OpenBLAS exports these without a header. */
__attribute__((weak)) void *blas_memory_alloc(int position);
__attribute__((weak)) void blas_memory_free(void *buffer);

bool blas_reserve(int threads)
{
    return blas_take_buffers(gft_thread_count(threads), blas_memory_alloc, blas_memory_free);
}
