/* The hash behind every checksum and identity: XXH64. */
#ifndef GFT_BASE_HASH_H
#define GFT_BASE_HASH_H

#include <stddef.h>
#include <stdint.h>

uint64_t gft_hash(const void *data, size_t size, uint64_t seed);

/* gft_hash with a seed of 0, of bytes that come in pieces. */
typedef struct gft_hasher {
    uint64_t state[12];
} gft_hasher;

void gft_hasher_start(gft_hasher *hasher);
void gft_hasher_add(gft_hasher *hasher, const void *data, size_t size);
uint64_t gft_hasher_result(const gft_hasher *hasher);

#endif
