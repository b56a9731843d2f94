/* Polar form of an integer vector, roughly. */
#ifndef GFT_BASE_ANGLE_H
#define GFT_BASE_ANGLE_H

#include <stdint.h>

/* The angle of (a, b), to the nearest of 16; both are under 2^60. */
static inline int gft_angle_of(int64_t a, int64_t b)
{
    int64_t across = a < 0 ? -a : a, up = b < 0 ? -b : b;
    int angle =
        (5 * up > across) + (3 * up > 2 * across) + (2 * up > 3 * across) + (up > 5 * across);
    angle = a < 0 ? 8 - angle : angle;
    return (b < 0 ? 16 - angle : angle) % 16;
}

/* The length of (a, b), within 12%. */
static inline int64_t gft_length_of(int64_t a, int64_t b)
{
    int64_t across = a < 0 ? -a : a, up = b < 0 ? -b : b;
    return across > up ? across + up / 2 : up + across / 2;
}

#endif
