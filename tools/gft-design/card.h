/* The picture of one kernel: its graph, if it has one, and its first outputs as images. */
#ifndef GFT_TOOLS_DESIGN_CARD_H
#define GFT_TOOLS_DESIGN_CARD_H

#include "codec/gft.h"
#include "learn/gftdesign.h"

#include <stdbool.h>

typedef struct design_card {
    const gft_kernels *kernels;
    size_t table, set, kernel;
    int width, height, outputs;
    const float *laplacian; /* or NULL */
} design_card;

/* Reports lack of memory. Release the image with gft_image_free. */
bool design_card_draw(const design_card *card, gft_image *image);

#endif
