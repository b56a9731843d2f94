/* The search for an encoding that meets a target. */
#ifndef GFT_ENCODER_TARGET_H
#define GFT_ENCODER_TARGET_H

#include "codec/encoder/stream.h"

#define GFT_MIN_STEP (1.0 / 256)
#define GFT_MAX_STEP 1024.0

/* Geometric between knots. `used` is the share of the levels, 0 to max_value, that are in use. */
double gft_step_of_quality(double quality, double max_value, double used);

/* A search for the step that meets GFT_TARGET_PSNR or GFT_TARGET_BPP. */
typedef struct gft_step_search {
    gft_target target;
    double value;
    double pixels;     /* that the rate counts */
    double first_step; /* to try */
    /* Sets the result's data, size, step and PSNR. The search frees the data that it drops. */
    gft_status (*encode)(void *context, double step, double lambda_scale, gft_encoded *result);
    void *context;
} gft_step_search;

/* What meets a target on a photograph of 8 bits, about. */
double gft_usual_step(gft_target target, double value);

gft_status gft_search_step(const gft_step_search *search, gft_encoded *encoded);

/* For GFT_TARGET_PSNR and GFT_TARGET_BPP. The encoding's step and lambda_scale are ignored. */
gft_status gft_encode_to_target(const gft_encoding *encoding, gft_target target, double value,
                                gft_encoded *encoded);

#endif
