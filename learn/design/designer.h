/* The designer in structs: the one private header of learn/ that a program may include, and only
 * gft-design does. It is not installed. gftdesign.h gives the same calls in JSON. */
#ifndef GFT_DESIGN_DESIGNER_H
#define GFT_DESIGN_DESIGNER_H

#include "learn/design/kernels.h"
#include "learn/design/store.h"

/* gft_designer_add_blocks, for an array that need not fit in memory. */
gft_design_status gft_designer_add_array(gft_designer *designer, const char *name,
                                         const gft_block_array *blocks);
/* What is added next belongs to the last source. */
void gft_designer_continue_source(gft_designer *designer);
void gft_designer_drop_residuals(gft_designer *designer);

/* Says, before there are residuals, whether the target, the budget and the prior allow a design. */
gft_design_status gft_designer_check(gft_designer *designer, const gft_design_options *options);

/* The options must be within the ranges that gft_design_options_read accepts. */
gft_design_status gft_designer_train_with(gft_designer *designer, const gft_design_options *options,
                                          const gft_kernels *from, gft_kernels **result);
gft_design_status gft_designer_score_with(gft_designer *designer, const gft_design_options *options,
                                          const gft_kernels *from, gft_kernels *kernels);

#endif
