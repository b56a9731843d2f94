/* The two filters, which run after decoding and never feed prediction, and the step to pixels. */
#ifndef GFT_PICTURE_FINISH_H
#define GFT_PICTURE_FINISH_H

#include "codec/picture/pass.h"

typedef struct gft_finisher gft_finisher;

/* One allocation, released with free(). */
gft_finisher *gft_finisher_create(const gft_pass *pass);

/* Finishes the lower half of one row and the upper half of the next; either is NULL at an end of
 * the picture. It changes neither, so strips may be finished in any order. */
void gft_finish_strip(gft_finisher *finisher, const gft_row *upper, const gft_row *lower);

#endif
