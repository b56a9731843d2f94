#include "codec/base/memory.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum {
    CACHE_LINE = 64
};

/* At least 1, or 0 when the product is over the cap. */
static size_t checked_bytes(size_t count, size_t item_size)
{
    const uint64_t cap = SIZE_MAX / 2 < (1ULL << 40) ? SIZE_MAX / 2 : 1ULL << 40;
    if (count == 0 || item_size == 0)
        return 1;
    return count <= cap / item_size ? count * item_size : 0;
}

void *gft_alloc(size_t count, size_t item_size)
{
    size_t bytes = checked_bytes(count, item_size);
    return bytes ? calloc(bytes, 1) : NULL;
}

void *gft_alloc_aligned(size_t count, size_t item_size)
{
    size_t bytes = (checked_bytes(count, item_size) + CACHE_LINE - 1) / CACHE_LINE * CACHE_LINE;
    void *block = bytes ? aligned_alloc(CACHE_LINE, bytes) : NULL;
    return block ? memset(block, 0, bytes) : NULL;
}

void *gft_resize(void *block, size_t count, size_t item_size)
{
    size_t bytes = checked_bytes(count, item_size);
    return bytes ? realloc(block, bytes) : NULL;
}
