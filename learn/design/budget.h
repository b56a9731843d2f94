/* What a target's kernels cost to run and to store, and targets that are changed to cost less. */
#ifndef GFT_DESIGN_BUDGET_H
#define GFT_DESIGN_BUDGET_H

#include "learn/design/target.h"

typedef struct gft_budget {
    double multiplies; /* a sample, for the worst shape, and without any primary transform */
    double bytes;
} gft_budget;

gft_budget gft_kernel_table_expense(const gft_design_target *target, const gft_kernel_table *table);
gft_budget gft_target_expense(const gft_design_target *target);

/* Of one number in a table. Rotations hold indices too. */
static inline size_t gft_kernel_table_item_size(const gft_design_target *target,
                                                const gft_kernel_table *table)
{
    return table->bits > 8 || (target->family == GFT_GIVENS && table->inputs > INT8_MAX + 1) ? 2
                                                                                             : 1;
}

/* A new target with the same labels, sets and competitors, of this family and within the budget.
 * If it differs, its JSON has the key "derived". NULL after a fault. */
gft_design_target *gft_target_derive(const gft_design_target *target, gft_family family,
                                     gft_budget budget, gft_fault *fault);

#endif
