/* The stored blocks as one target sees them: their kernels' inputs, and the cost to beat. */
#ifndef GFT_DESIGN_POOL_H
#define GFT_DESIGN_POOL_H

#include "learn/design/cost.h"
#include "learn/design/kernels.h"
#include "learn/design/store.h"
#include "learn/route/route.h"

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
    uint8_t ways;       /* a gft_direction: if one side has no table, both tables are the other's */
    uint8_t least_coded, role;
    bool transposed;
    bool served;  /* some kernel is on offer */
    bool flagged; /* its fixed transform has to be signalled, since a kernel could be meant */
    bool hopeful; /* a kernel might win */
} gft_item;

enum {
    GFT_PLAINS = 2 * GFT_MAX_FIXED + GFT_MAX_PRIMARIES
};

typedef struct gft_pool {
    const gft_design_target *target;
    const gft_design_options *options;
    gft_run *run;
    gft_item *items;
    size_t count;
    size_t counts[GFT_ROLES];
    uint32_t sources;
    bool whole_files; /* are kept back, and not runs of blocks */
    float *values;
    gft_scan *scans[GFT_BLOCK_SIDE + 1][GFT_BLOCK_SIDE + 1]; /* by width and height */
    /* The fixed transforms and then the primaries, across and down, by length. */
    float *lines[GFT_PLAINS][2][GFT_BLOCK_SIDE + 1];
} gft_pool;

/* Advances the run by 1. NULL after a fault. The arguments must outlive it. */
gft_pool *gft_pool_new(const gft_store *store, const gft_design_target *target,
                       const gft_design_options *options, gft_run *run);
void gft_pool_free(gft_pool *pool);

/* The sets on offer to a served item. */
static inline const gft_offer *gft_item_offer(const gft_pool *pool, const gft_item *item, int table)
{
    return &pool->target->tables[table].offers[item->record->label - pool->target->least_label];
}

/* After any transposition. */
static inline int gft_item_width(const gft_item *item)
{
    return item->transposed ? item->record->height : item->record->width;
}

static inline int gft_item_height(const gft_item *item)
{
    return item->transposed ? item->record->width : item->record->height;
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

/* ---- choice.c: the kernels that a block may choose, and what each saves ---- */

enum {
    GFT_MAX_CHOICES = GFT_MAX_OFFERED * GFT_MAX_KERNELS
};

typedef struct gft_pick {
    int kernel;
    int down; /* the kernel for the columns of a separable pair; otherwise -1 */
    int primary;
    gft_direction ways; /* if one, the first fixed transform goes the other, and down is kernel */
    bool mirror_across, mirror_down;
} gft_pick;

/* For each of a target's kernels, outputs x nodes, with zeros at the nodes that it does not read.
 * Release it with free. NULL if memory runs out. */
float **gft_rows_new(const gft_design_target *target);

/* For a served item. Returns their number. */
int gft_item_choices(const gft_pool *pool, const gft_item *item, gft_pick *choices);

/* What a choice reads of a served item. `room` takes a mirrored block. */
const float *gft_pick_input(const gft_pool *pool, const gft_item *item, gft_pick choice,
                            float room[GFT_BLOCK_SIDE * GFT_BLOCK_SIDE]);

/* In bits, against coding nothing. Unless `rounded`, the rows must be orthonormal. */
float gft_pick_saving(const gft_pool *pool, float *const *rows, const gft_item *item,
                      gft_pick choice, bool rounded);

/* Adds `weight` times the saving's derivative by the rows to `slopes`, laid out like them. */
void gft_pick_add_slopes(const gft_pool *pool, float *const *rows, const gft_item *item,
                         gft_pick choice, float weight, float *const *slopes);

/* ---- train.c: trains all the kernels, a group to a thread, and rounds them ---- */

/* Whether the prior suits every table. */
bool gft_design_check_prior(const gft_design_target *target, const gft_design_options *options,
                            gft_fault *fault);

/* Fills kernels that were made for training, of the pool's target. `from` may be NULL, and gives
 * the start for each table that it has in the same layout. It advances the run by 1. */
bool gft_design_train(const gft_pool *pool, const gft_kernels *from, gft_kernels *kernels);

/* ---- score.c: what integer kernels save, when each block pays to say which it took ---- */

typedef struct gft_kernel_score {
    double offered, wins; /* blocks; a separable kernel counts half for each direction */
    double gain;
    gft_precision precision;
} gft_kernel_score;

/* Gains are changes in percent of the blocks' cost with the fixed transforms alone. */
typedef struct gft_score {
    double gain;
    double error; /* the gain's standard error over sources; NaN with fewer than three */
    size_t blocks;
    gft_kernel_score *kernels; /* release it with free, whatever the call returns */
} gft_score;

/* Scores the blocks of one role, or with GFT_ROLES all. The pool is of the kernels' layout. It
 * advances the run by 1. */
bool gft_design_score(const gft_pool *pool, const gft_kernels *kernels, gft_role role,
                      gft_score *score);

#endif
