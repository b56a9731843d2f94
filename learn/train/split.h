/* Lloyd's algorithm lets classes die, and others grow too large to fit their blocks well. A split
 * gives a dead class half the blocks of a large one, and later rounds draw the two apart. */
#ifndef GFT_TRAIN_SPLIT_H
#define GFT_TRAIN_SPLIT_H

#include "learn/train/tally.h"

typedef struct gft_splits {
    int16_t heirs[GFT_FREE_SET][GFT_MAX_CLASSES]; /* 1 + the class that takes half, or 0 */
    int turn;                                     /* varies the way that classes are split */
} gft_splits;

/* Pairs the classes by the history, and makes it forget their moments. `distinct` is the share of
 * its blocks that are not repeats. */
void gft_plan_splits(gft_splits *splits, const gft_view *view, const gft_tally_layout *layout,
                     double *history, double distinct);

/* The class that a block of this class and these samples counts for. */
int gft_split_class(const gft_splits *splits, const gft_set *set, int class_index,
                    const int32_t *samples);

/* Whether every heir is one of the model's classes. */
bool gft_splits_fit(const gft_splits *splits, const gft_view *view);

bool gft_class_is_splitting(const gft_splits *splits, const gft_set *set, int class_index);

/* Makes each heir as likely as its parent in every context, and forgets the pairs. */
void gft_end_splits(gft_splits *splits, const gft_view *view);

#endif
