/* Vector kernels that turn planes into pixels. */
#ifndef GFT_DSP_VECTOR_PIXELS_H
#define GFT_DSP_VECTOR_PIXELS_H

#include "codec/dsp/vector_words.h"

INLINE ints mix_lanes(const int32_t *const *planes, const gft_mix *m, int at)
{
    sums sum = (uint32_t)m->offset + times(load(planes[0] + at), m->gains[0]);
    if (m->planes > 1)
        sum += times(load(planes[1] + at), m->gains[1]) + times(load(planes[2] + at), m->gains[2]);
    return minimum(maximum((ints)sum >> m->shift, splat(0)), splat(m->max_value));
}

KERNEL void mix(int32_t *out, const int32_t *const *planes, const gft_mix *mixing, int count)
{
    const gft_mix m = *mixing;
    for (int i = 0; i < count; i += LANES)
        store(out + i, mix_lanes(planes, &m, i));
}

KERNEL void mix_bytes(uint8_t *out, const int32_t *const *planes, const gft_mix *mixes, int count)
{
    const gft_mix m[3] = {mixes[0], mixes[1], mixes[2]};
    const int32_t *const from[GFT_PLANES] = {planes[0], planes[1], planes[2]};
    const ints shift = splat(m[0].shift);
    for (int i = 0; i < count; i += LANES, out += 3 * LANES) {
        ints channels[3];
        UNROLLED
        for (int c = 0; c < 3; c++)
            channels[c] = (ints)((uint32_t)m[0].offset + times(load(from[0] + i), m[c].gains[0]) +
                                 times(load(from[1] + i), m[c].gains[1]) +
                                 times(load(from[2] + i), m[c].gains[2])) >>
                          shift;
        const bytes planar = clamp_to_bytes(channels[0], channels[1], channels[2]);
#define BYTE_OF_PIXEL(i) ((i) / 16 * 16 + (i) % 16 % 3 * 4 + (i) % 16 / 3)
#define WORD_OF_PIXELS(i, k) BYTE_OF_PIXEL(2 * (i)), BYTE_OF_PIXEL(2 * (i) + 1)
        store_groups(out, 6,
                     (words)__builtin_shufflevector(planar, planar, EACH_WORD(WORD_OF_PIXELS, 0)));
    }
}

#endif
