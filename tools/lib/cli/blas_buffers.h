/* Each running call of OpenBLAS holds one of its buffers, which it keeps for the next call. */
#ifndef GFT_TOOLS_BLAS_BUFFERS_H
#define GFT_TOOLS_BLAS_BUFFERS_H

#include <stdbool.h>

enum {
    BLAS_MAX_CALLERS = 64 /* Debian's build has 128 buffers, and its own threads may hold 63 */
};

bool blas_memory_is_capped(void);

/* Under a cap on memory, takes the buffers of this many callers now, or prints an error. The
 * functions are OpenBLAS's blas_memory_alloc and blas_memory_free, or NULL. */
bool blas_take_buffers(int callers, void *(*take)(int), void (*give_back)(void *));

#endif
