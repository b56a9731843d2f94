/* The designer in structs: the one private header of learn/ that a program may include, and only
 * gft-design does. It is not installed. gftdesign.h gives the same calls in JSON. */
#ifndef GFT_DESIGN_DESIGNER_H
#define GFT_DESIGN_DESIGNER_H

#include "learn/design/kernels.h"

/* The options must be within the ranges that gft_design_options_read accepts. */
gft_design_status gft_designer_train_with(gft_designer *designer, const gft_design_options *options,
                                          const gft_kernels *from, gft_kernels **result);
gft_design_status gft_designer_score_with(gft_designer *designer, const gft_design_options *options,
                                          const gft_kernels *from, gft_kernels *kernels);

#endif
