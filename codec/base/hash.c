#include "codec/base/hash.h"

/* Inlined, so that libgft needs no library at run time. */
#define XXH_INLINE_ALL
#include <xxhash.h>

uint64_t gft_hash(const void *data, size_t size, uint64_t seed)
{
    return data ? XXH64(data, size, seed) : XXH64("", 0, seed);
}

_Static_assert(sizeof(XXH64_state_t) <= sizeof(gft_hasher), "a hasher holds xxHash's state");

void gft_hasher_start(gft_hasher *hasher)
{
    XXH64_reset((XXH64_state_t *)hasher, 0);
}

void gft_hasher_add(gft_hasher *hasher, const void *data, size_t size)
{
    XXH64_update((XXH64_state_t *)hasher, data, size);
}

uint64_t gft_hasher_result(const gft_hasher *hasher)
{
    return XXH64_digest((const XXH64_state_t *)hasher);
}
