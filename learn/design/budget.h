/* What a target's kernels cost to run and to store, and targets that are changed to cost less. */
#ifndef GFT_DESIGN_BUDGET_H
#define GFT_DESIGN_BUDGET_H

#include "learn/design/target.h"

typedef struct gft_budget {
    double multiplies; /* a sample, for the worst shape, and without any primary transform */
    double bytes;
} gft_budget;

gft_budget gft_bank_expense(const gft_slot *target, const gft_bank *table);
gft_budget gft_slot_expense(const gft_slot *target);

/* Of one number in a table. Rotations hold indices too. */
static inline size_t gft_bank_item_size(const gft_slot *target, const gft_bank *table)
{
    return table->bits > 8 || (target->family == GFT_GIVENS && table->inputs > INT8_MAX + 1) ? 2
                                                                                             : 1;
}

/* A new target with the same labels, sets and competitors, of this family and within the budget.
 * If it differs, its JSON has the key "derived". NULL after a fault. */
gft_slot *gft_slot_derive(const gft_slot *target, gft_family family, gft_budget budget,
                          gft_fault *fault);

#endif
