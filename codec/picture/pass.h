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

#endif
