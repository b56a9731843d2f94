/* Decodes a picture of one band on two threads: one reads its rows, and the other filters them. */
#ifndef GFT_PICTURE_RELAY_H
#define GFT_PICTURE_RELAY_H

#include "codec/picture/pass.h"

typedef struct gft_relay {
    const gft_pass *pass;
    gft_finisher *finisher;
    void *context;
    void (*read)(void *context, gft_row *row); /* called for each row in turn */
} gft_relay;

/* False if memory runs out or the pass is cancelled. */
bool gft_run_relay(const gft_relay *relay);

#endif
