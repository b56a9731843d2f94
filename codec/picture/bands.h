/* Codes a picture's bands on several threads, in either direction. Bands share no coding state,
 * and a thread holds only a few rows at a time. */
#ifndef GFT_PICTURE_BANDS_H
#define GFT_PICTURE_BANDS_H

#include "codec/picture/pass.h"

/* How the encoder takes part. */
typedef struct gft_band_writer {
    void *context;
    const gft_image *image;
    /* Chooses and writes the superblocks of coder->row. `worker` is as for gft_job. */
    void (*write_row)(void *context, gft_coder *coder, int worker);
    /* NULL, unless the picture is one band and a wave. This then chooses, as wave.h describes, and
     * write_row only writes. */
    void (*search)(void *context, gft_coder *lane_coder, int worker, int x);
    gft_bytes bands[GFT_MAX_BANDS]; /* the caller frees their outputs, also after a failure */
} gft_band_writer;

/* Writes the bands or, without a writer, reads the header's. */
gft_status gft_code_bands(const gft_pass *pass, gft_band_writer *writer);

#endif
