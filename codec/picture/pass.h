/* What a pass over a picture shares among its threads. */
#ifndef GFT_PICTURE_PASS_H
#define GFT_PICTURE_PASS_H

#include "codec/block/observer.h"
#include "codec/picture/header.h"

typedef struct gft_pass {
    const gft_header *header;
    const gft_view *view;
    const gft_dsp *dsp;
    const gft_observer *observer; /* or NULL */
    gft_image *output;            /* or NULL */
    const gft_line_sink *sink;    /* or NULL; not with an output */
    int threads;
    const volatile int *cancel; /* or NULL */
} gft_pass;

/* ---- finish.c: the filters, and the step to pixels ---- */

typedef struct gft_finisher gft_finisher;

/* One allocation, released with free(). */
gft_finisher *gft_finisher_create(const gft_pass *pass);

/* Finishes the lower half of one row and the upper half of the next; either is NULL at an end of
 * the picture. It changes neither, so strips may be finished in any order. */
void gft_finish_strip(gft_finisher *finisher, const gft_row *upper, const gft_row *lower);

#endif
