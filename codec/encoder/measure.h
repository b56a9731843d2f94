/* An encoding with its PSNR. */
#ifndef GFT_ENCODER_MEASURE_H
#define GFT_ENCODER_MEASURE_H

#include "codec/encoder/stream.h"

/* Encodes, then decodes the stream for its PSNR. A failure leaves nothing to free. */
gft_status gft_encode_measured(const gft_encoding *encoding, gft_encoded *encoded);

#endif
