/* The one allocator: overflow-checked, capped, and released with free(). */
#ifndef GFT_BASE_MEMORY_H
#define GFT_BASE_MEMORY_H

#include "codec/gftbase.h"

/* As gft_alloc, starting on a cache line. */
void *gft_alloc_aligned(size_t count, size_t item_size);

#endif
