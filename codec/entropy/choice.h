/* Decisions among a few symbols. Their odds come from the rows of a model's table that a context
 * picks, and from a bias that follows the image. */
#ifndef GFT_ENTROPY_CHOICE_H
#define GFT_ENTROPY_CHOICE_H

#include "codec/base/bits.h"
#include "codec/dsp/dsp.h"
#include "codec/entropy/range.h"

typedef struct gft_context {
    int row[GFT_MAX_GROUPS]; /* within each group; those beyond the table's are ignored */
} gft_context;

typedef struct gft_choice {
    const gft_table *table;
    int32_t *bias; /* in 1/256 of a logit's unit; may be NULL unless the choice is coded */
    gft_context context;
    int32_t total, weights[GFT_MAX_SYMBOLS];
} gft_choice;

/* Sets total and weights from the other fields. The logits of `under`, if any, are added. */
void gft_choice_weigh(gft_choice *choice, const gft_dsp *dsp, const gft_choice *under);

/* Codes a symbol of a weighed choice, and moves the bias toward it. */
int gft_code_choice(gft_range *range, const gft_dsp *dsp, const gft_choice *choice, int symbol);

static inline float gft_choice_bits(const gft_choice *choice, int symbol)
{
    return gft_fast_log2((float)choice->total / (float)choice->weights[symbol]);
}

static inline ptrdiff_t gft_choice_row(const gft_choice *choice, int group)
{
    const gft_table *table = choice->table;
    return (ptrdiff_t)(table->first_row[group] + choice->context.row[group]) * table->width;
}

#endif
