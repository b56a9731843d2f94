#include "codec/base/memory.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum {
    CACHE_LINE = 64,
    PAGE = 4096,
    LARGE = 16 * PAGE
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

/* One call in place of a fault for each page. It is only a hint, so a failure does no harm. */
static void populate(uint8_t *block, size_t bytes)
{
#ifdef MADV_POPULATE_WRITE
    size_t skipped = -(uintptr_t)block % PAGE;
    madvise(block + skipped, (bytes - skipped) / PAGE * PAGE, MADV_POPULATE_WRITE);
#endif
}

void *gft_alloc_aligned(size_t count, size_t item_size)
{
    size_t bytes = (checked_bytes(count, item_size) + CACHE_LINE - 1) / CACHE_LINE * CACHE_LINE;
    void *block = bytes ? aligned_alloc(CACHE_LINE, bytes) : NULL;
    if (block && bytes >= LARGE)
        populate(block, bytes);
    return block ? memset(block, 0, bytes) : NULL;
}

void *gft_resize(void *block, size_t count, size_t item_size)
{
    size_t bytes = checked_bytes(count, item_size);
    return bytes ? realloc(block, bytes) : NULL;
}
