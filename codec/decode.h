/* The decoder, for callers inside the project that watch it. */
#ifndef GFT_DECODE_H
#define GFT_DECODE_H

#include "codec/picture/pass.h"

/* gft_decode, with an observer or NULL. */
gft_status gft_decode_observed(const void *data, size_t size, const gft_model *model,
                               const gft_decode_options *options, const gft_observer *observer,
                               gft_image *image);

#endif
