/* The one allocator: overflow-checked, capped, and released with free(). */
#ifndef GFT_BASE_MEMORY_H
#define GFT_BASE_MEMORY_H

#include <stddef.h>

/* Zeroed room for count items. NULL only if that fails or passes 1 TiB; a count of 0 succeeds. */
void *gft_alloc(size_t count, size_t item_size);

/* The same, starting on a cache line. */
void *gft_alloc_aligned(size_t count, size_t item_size);

/* Resizes a block; new room is not zeroed. On failure the old block stays valid. */
void *gft_resize(void *block, size_t count, size_t item_size);

#endif
