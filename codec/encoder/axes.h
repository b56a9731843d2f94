/* The colour matrix of a stream. */
#ifndef GFT_ENCODER_AXES_H
#define GFT_ENCODER_AXES_H

#include "codec/picture/header.h"

/* The principal axes of an RGB image's detail, strongest first. They are orthonormal, so an error
 * weighs the same in every plane as it does in RGB. */
void gft_choose_axes(int8_t matrix[GFT_PLANES][GFT_PLANES], const gft_image *image);

#endif
