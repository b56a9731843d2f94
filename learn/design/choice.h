/* The kernels that a block may choose, what each saves, and how that changes with the kernel. */
#ifndef GFT_DESIGN_CHOICE_H
#define GFT_DESIGN_CHOICE_H

#include "learn/design/pool.h"

enum {
    GFT_MAX_CHOICES = GFT_MAX_OFFERED * GFT_MAX_KERNELS
};

typedef struct gft_pick {
    int kernel;
    int down; /* the kernel for the columns of a separable pair; otherwise -1 */
    int primary;
} gft_pick;

/* For each of a target's kernels, outputs x nodes, with zeros at the nodes that it does not read.
 * Release it with free. NULL if memory runs out. */
float **gft_rows_new(const gft_design_target *target);

/* For a served item. Returns their number. */
int gft_item_choices(const gft_pool *pool, const gft_item *item, gft_pick *choices);

/* In bits, against coding nothing. Unless `rounded`, the rows must be orthonormal. */
float gft_pick_saving(const gft_pool *pool, float *const *rows, const gft_item *item,
                      gft_pick choice, bool rounded);

/* Adds `weight` times the saving's derivative by the rows to `slopes`, laid out like them. */
void gft_pick_add_slopes(const gft_pool *pool, float *const *rows, const gft_item *item,
                         gft_pick choice, float weight, float *const *slopes);

#endif
