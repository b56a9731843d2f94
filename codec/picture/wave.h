/* Lets two threads encode one band. Alternate rows are searched in two lanes, each a few
 * superblocks behind the row above, and a row is written once all of it is chosen.
 *
 * A lane's search takes the odds as its own last row left them, so threads change no byte. */
#ifndef GFT_PICTURE_WAVE_H
#define GFT_PICTURE_WAVE_H

#include "codec/picture/pass.h"

enum {
    GFT_LANES = 2
};

typedef struct gft_wave {
    const gft_pass *pass;
    gft_coder *coder; /* the band's */
    void *context;
    /* Chooses the superblock at x of lane_coder->row, and leaves its samples there. One `worker`,
     * as for gft_job, searches and writes a whole row. */
    void (*search)(void *context, gft_coder *lane_coder, int worker, int x);
    /* Writes coder->row. These calls come one at a time, from the top. `above` may be NULL. */
    void (*write)(void *context, int worker, const gft_row *above);
} gft_wave;

/* For a picture of one band. False if memory runs out or the pass is cancelled. */
bool gft_run_wave(const gft_wave *wave);

#endif
