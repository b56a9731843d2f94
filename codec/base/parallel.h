/* Runs independent jobs on several threads. The other functions are public. */
#ifndef GFT_BASE_PARALLEL_H
#define GFT_BASE_PARALLEL_H

#include "codec/gftbase.h"

/* Reads a caller's flag, which may be NULL, while another thread may set it. */
static inline bool gft_is_cancelled(const volatile int *flag)
{
    return flag && __atomic_load_n(flag, __ATOMIC_RELAXED);
}

#endif
