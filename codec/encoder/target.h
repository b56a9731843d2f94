/* The search for an encoding that meets a target. */
#ifndef GFT_ENCODER_TARGET_H
#define GFT_ENCODER_TARGET_H

#include "codec/encoder/stream.h"

#define GFT_MIN_STEP (1.0 / 256)
#define GFT_MAX_STEP 1024.0

/* For GFT_TARGET_PSNR and GFT_TARGET_BPP. The encoding's step and lambda_scale are ignored. */
gft_status gft_encode_to_target(const gft_encoding *encoding, gft_target target, double value,
                                gft_encoded *encoded);

#endif
