/* Turns what the encoder does on one image into statistics. */
#ifndef GFT_TRAIN_WATCH_H
#define GFT_TRAIN_WATCH_H

#include "codec/block/observer.h"
#include "learn/train/split.h"

typedef struct gft_watch {
    const gft_view *view;
    const gft_tally_layout *layout;
    const gft_dsp *dsp;
    const gft_splits *splits;
    double *tally; /* the small part, in units of 1 */

    /* Given each block's border and pixels as whole numbers; may be NULL. */
    void (*add_sample)(void *context, int set_index, int class_index, const double *sample);
    void *context;

    int32_t *source[GFT_PLANES]; /* the image, padded to whole superblocks */
    ptrdiff_t stride;
    int width, height;

    gft_choice classes; /* of the block being coded */
} gft_watch;

gft_observer gft_watch_observer(gft_watch *watch, bool filters);

#endif
