/* A stream's header, and the envelope round its bands. docs/reference/format.md defines every
 * field. */
#ifndef GFT_PICTURE_HEADER_H
#define GFT_PICTURE_HEADER_H

#include "codec/entropy/range.h"
#include "codec/model/model.h"

enum {
    GFT_MAX_BANDS = 256,
    GFT_MAX_SCALE = 1 << 23,
    GFT_WIDE_BELOW = 1 << 12, /* scales that need 64-bit inverse transforms */
    GFT_MATRIX_ONE = 128,
    GFT_FULL_STRENGTH = 16,
    GFT_MAX_STRENGTH = 31
};

typedef struct gft_header {
    int version; /* see gft_stream_format */
    int width, height, channels, max_value;
    uint32_t model_id;
    int scale;                             /* of a sample, in 2^-gft_pixel_shift of a pixel level */
    int8_t matrix[GFT_PLANES][GFT_PLANES]; /* [channel][plane]; colour only */
    int strength[GFT_PLANES];              /* of the last filter */
    bool regions;                          /* blocks may be of flat regions */
    int alpha_levels;                      /* opaque, as coded; max_value keeps alpha exact */

    gft_colour colour; /* its profile is borrowed */
    int bands;
    int band_start[GFT_MAX_BANDS + 1]; /* in rows of superblocks; ends with their number */
    const uint8_t *band_data[GFT_MAX_BANDS];
    size_t band_size[GFT_MAX_BANDS];
} gft_header;

/* Checks the whole stream's checksum and every field, but not the limits on size. */
gft_status gft_header_read(gft_header *header, const void *data, size_t size);

/* Joins the header and its bands into a stream, which the caller frees. */
gft_status gft_stream_write(const gft_header *header, uint8_t **data, size_t *size);

/* Replaces the last four bytes of a stream with the checksum of the others. */
void gft_stream_seal(uint8_t *data, size_t size);

/* Makes a band pay for its area, so that a small file cannot ask for much time or memory. */
size_t gft_least_band_size(const gft_header *header, int band);

static inline int gft_header_planes(const gft_header *header)
{
    return header->channels < 3 ? 1 : GFT_PLANES;
}

static inline int gft_header_layers(const gft_header *header)
{
    return header->channels < 3 ? 1 : GFT_LAYERS;
}

static inline int gft_header_rows(const gft_header *header)
{
    return (header->height + GFT_MAX_SIZE - 1) / GFT_MAX_SIZE;
}

#endif
