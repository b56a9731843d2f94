/* An even sample of the residual blocks that were added, in a bounded amount of memory. */
#ifndef GFT_DESIGN_STORE_H
#define GFT_DESIGN_STORE_H

#include "learn/design/target.h"

#include <stdio.h>

typedef struct gft_record {
    uint32_t key; /* a record stays while this is at most the store's threshold */
    uint32_t source;
    float step;
    int16_t label;
    uint8_t width, height;
    int16_t samples[];
} gft_record;

typedef struct gft_store {
    uint8_t *bytes;
    size_t size, capacity, limit;
    size_t count;
    uint32_t threshold, sources;
    uint64_t read, skipped; /* skipped: of a plane or a size that no kernel can serve */
} gft_store;

static inline size_t gft_record_size(const gft_record *record)
{
    return sizeof *record + ((size_t)record->width * record->height + 1) / 2 * 4;
}

static inline const gft_record *gft_store_at(const gft_store *store, size_t offset)
{
    return (const gft_record *)(const void *)(store->bytes + offset);
}

/* A bijection that scatters its input. */
static inline uint64_t gft_scatter(uint64_t value)
{
    value = (value + UINT64_C(0x9e3779b97f4a7c15)) * UINT64_C(0xbf58476d1ce4e5b9);
    value = (value ^ value >> 29) * UINT64_C(0x94d049bb133111eb);
    return value ^ value >> 32;
}

gft_store gft_store_empty(void);

/* A call that adds one source. */
typedef struct gft_intake {
    gft_store *store;
    const gft_design_target *target;
    const char *name;
    gft_fault *fault;
} gft_intake;

typedef struct gft_block_array {
    const double *samples;
    size_t count, height, width;
    const int32_t *labels;
    const double *steps;
} gft_block_array;

bool gft_store_read(const gft_intake *intake, FILE *file);
bool gft_store_add(const gft_intake *intake, const gft_block_array *blocks);

#endif
