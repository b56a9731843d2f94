/* Where a picture is cut into bands. Only the picture and the step decide, never the threads. */
#ifndef GFT_ENCODER_CUTS_H
#define GFT_ENCODER_CUTS_H

#include "codec/picture/header.h"

/* Sets the header's bands, given its size. */
void gft_cut_bands(gft_header *header, const gft_image *image, double step);

#endif
