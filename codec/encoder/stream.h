/* One encoding of an image at a fixed step. */
#ifndef GFT_ENCODER_STREAM_H
#define GFT_ENCODER_STREAM_H

#include "codec/block/observer.h"
#include "codec/encoder/effort.h"
#include "codec/picture/header.h"

/* Squared quantiser units that one bit is worth. See efforts.c on fitting it. */
#define GFT_LAMBDA 0.33

typedef struct gft_encoding {
    const gft_image *image;
    const gft_model *model;
    const gft_dsp *dsp;
    const gft_effort *effort;
    int threads;
    double step, alpha_step;
    double lambda_scale;          /* scales lambda; 1 is best, and a target may trim it */
    const gft_observer *observer; /* or NULL; with one, the filters keep their full strength */
    const gft_line_sink *sink;    /* or NULL; gets the picture, filtered at full strength */
    const volatile int *cancel;   /* or NULL */
    bool regions;                 /* it may have blocks of them; the format and effort must allow */
} gft_encoding;

/* ---- stream.c ---- */

/* The header that the encoding starts from: all but its bands and the filter's strength. */
void gft_plan_header(gft_header *header, const gft_encoding *encoding);

/* Whether the stream's last filter may have another strength than the full one. */
bool gft_fits_strength(const gft_encoding *encoding);

/* The caller frees `data`. */
gft_status gft_encode_stream(const gft_encoding *encoding, uint8_t **data, size_t *size);

/* ---- measure.c ---- */

/* Encodes, and measures the PSNR. With regions, any effort from gft_effort_of serves.
 * A failure leaves nothing to free. */
gft_status gft_encode_measured(const gft_encoding *encoding, gft_encoded *encoded);

/* ---- axes.c ---- */

/* The principal axes of an RGB image's detail, strongest first. They are orthonormal, so an error
 * weighs the same in every plane as it does in RGB. */
void gft_choose_axes(int8_t matrix[GFT_PLANES][GFT_PLANES], const gft_image *image);

/* ---- bands.c ---- */

/* Sets the header's bands, given its size. */
void gft_choose_bands(gft_header *header, const gft_image *image, double step);

#endif
