/* The stored blocks as one target sees them: their kernels' inputs, and the cost to beat. */
#ifndef GFT_DESIGN_POOL_H
#define GFT_DESIGN_POOL_H

#include "learn/design/cost.h"
#include "learn/design/run.h"
#include "learn/design/store.h"

typedef enum gft_role {
    GFT_TRAINING,
    GFT_TUNING,   /* kept back to choose rho, the pull and when to stop */
    GFT_MEASURED, /* kept back for the report alone */
    GFT_ROLES
} gft_role;

typedef struct gft_item {
    const gft_record *record;
    float *values; /* in steps, transposed if need be: the nodes after each primary, or the block */
    float cost;    /* with the best fixed transform */
    float saving;  /* of that transform, against coding nothing */
    uint8_t table, rule;
    uint8_t down_table; /* of a separable target */
    uint8_t role;
    bool transposed;
    bool served;  /* some kernel is on offer */
    bool flagged; /* its fixed transform has to be signalled, since a kernel could be meant */
    bool hopeful; /* a kernel might win */
} gft_item;

typedef struct gft_pool {
    const gft_design_target *target;
    gft_item *items;
    size_t count;
    size_t counts[GFT_ROLES];
    uint32_t sources;
    bool whole_files; /* are kept back, and not runs of blocks */
    float *values;
    gft_scan *scans[GFT_BLOCK_SIDE + 1][GFT_BLOCK_SIDE + 1]; /* by width and height */
} gft_pool;

/* Advances the run by 1. NULL after a fault. The store and the target must outlive it. */
gft_pool *gft_pool_new(const gft_store *store, const gft_design_target *target, gft_run *run);
void gft_pool_free(gft_pool *pool);

/* The sets on offer to a served item. */
static inline const gft_offer *gft_item_offer(const gft_pool *pool, const gft_item *item, int table)
{
    return &pool->target->tables[table].offers[item->record->label - pool->target->least_label];
}

/* out = down x block x across', for `rows` rows of down and `columns` rows of across. `half` takes
 * the height x columns product of the last two. */
typedef struct gft_separable {
    const float *across, *down;
    int width, height, columns, rows;
} gft_separable;

void gft_separable_apply(const gft_separable *pair, const float *block, float *half, float *out);
/* Puts the outputs in scan order, with zeros for those that are dropped. */
void gft_separable_scan(const gft_separable *pair, const gft_scan *scan, bool transposed,
                        const float *out, float *values);

#endif
