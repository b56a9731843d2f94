/* Between pixels and the codec's planes. The step and the colour matrix act here and nowhere else:
 * inside the codec, the quantiser's unit is always GFT_UNIT. */
#ifndef GFT_PICTURE_COLOUR_H
#define GFT_PICTURE_COLOUR_H

#include "codec/dsp/dsp.h"
#include "codec/picture/header.h"

/* With trellis coding, this unit gives about the distortion of a plain quantiser of the step. */
#define GFT_UNIT_IN_STEPS 0.625

/* The scale for a step in 8-bit units, and the step of a header. */
int gft_scale_of_step(double step, int max_value);
double gft_header_step(const gft_header *header);

/* The decoder's exact rule for one colour channel. */
gft_mix gft_channel_mix(const gft_header *header, int channel);

/* Writes the colours of line y, from `left` up to `right`, and may spoil what follows them on it.
 * `scratch` holds as many samples, rounded up to 16. */
void gft_put_pixels(gft_image *image, int left, int right, int y, const int32_t *const *planes,
                    const gft_mix *mixes, const gft_dsp *dsp, int32_t *scratch);

/* An image seen as planes: the inverse of a header's rule. */
typedef struct gft_source {
    const gft_image *image;
    int planes;
    double inverse[GFT_PLANES][GFT_PLANES], offset[GFT_PLANES];
    /* NULL or, in place of an image, a grey picture's one superblock at (left, 0). */
    const int32_t *samples;
    int left, width, height;
} gft_source;

/* False if the header's matrix has no inverse. */
bool gft_source_open(gft_source *source, const gft_image *image, const gft_header *header);

/* Converts width x height pixels from (x, y). Outside the image, the nearest pixel stands in. */
void gft_source_read(const gft_source *source, int x, int y, int width, int height,
                     int32_t *const *planes, ptrdiff_t stride);

#endif
