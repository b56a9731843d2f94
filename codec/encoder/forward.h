/* The coefficients of a block's packed residual, in quantiser units. */
#ifndef GFT_ENCODER_FORWARD_H
#define GFT_ENCODER_FORWARD_H

#include "codec/dsp/dsp.h"

static inline float gft_packed_unit(int shift)
{
    return (float)(1 << shift) / GFT_UNIT;
}

/* Sets all of them by place or, if the set has no places, `count` from position `first`. */
void gft_forward(float *out, const gft_dsp *dsp, const gft_set *set, int class_index,
                 const int16_t *packed, int shift, int first, int count);

#endif
