#include "codec/base/hash.h"

/* Inlined, so that libgft needs no library at run time. */
#define XXH_INLINE_ALL
#include <xxhash.h>

uint64_t gft_hash(const void *data, size_t size, uint64_t seed)
{
    return data ? XXH64(data, size, seed) : XXH64("", 0, seed);
}
