/* An even sample of the residual blocks that were added, in a bounded amount of memory. */
#ifndef GFT_DESIGN_STORE_H
#define GFT_DESIGN_STORE_H

#include "learn/design/target.h"

#include <stdio.h>

typedef struct gft_record {
    uint32_t key; /* a record stays while this is at most the store's threshold */
    unsigned source : 31, chroma : 1;
    float step;
    int16_t label;
    uint8_t width, height;
    int16_t samples[];
} gft_record;

/* Counts that show a wrong numbering of VVC's wide-angle modes. */
typedef struct gft_label_spread {
    uint64_t wide, replaced; /* oblong blocks with a wide mode, and with one that those replace */
    uint64_t tall, furthest; /* blocks of 1:2 with a mode below 0, and below -4 */
} gft_label_spread;

typedef struct gft_store {
    uint8_t *bytes;
    size_t size, capacity, limit;
    size_t count;
    uint32_t threshold, sources;
    uint64_t read, skipped; /* skipped: of a plane or a size that no kernel can serve */
    gft_label_spread spread;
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
    size_t count, height, width;
    /* Gives a block's samples, which need last only until the next call. NULL is a failure.
     * Blocks are asked for in order, twice over. */
    const double *(*block)(void *context, size_t index);
    void *context;
    const int32_t *labels; /* or NULL for zeros */
    const double *steps;   /* or NULL for `step` */
    double step;           /* or 0 for the samples' root mean square */
} gft_block_array;

bool gft_store_read(const gft_intake *intake, FILE *file);
bool gft_store_add(const gft_intake *intake, const gft_block_array *blocks);

/* What looks wrong with labels that should be VVC's wide-angle modes, or NULL. */
const char *gft_store_doubt_labels(const gft_store *store);

#endif
