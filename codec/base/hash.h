/* The hash behind every checksum and identity: XXH64. */
#ifndef GFT_BASE_HASH_H
#define GFT_BASE_HASH_H

#include <stddef.h>
#include <stdint.h>

uint64_t gft_hash(const void *data, size_t size, uint64_t seed);

#endif
