/* Alpha, coded line by line without a transform, so that it can be exact. */
#ifndef GFT_PICTURE_ALPHA_H
#define GFT_PICTURE_ALPHA_H

#include "codec/picture/header.h"

enum {
    GFT_ALPHA_CONTEXTS = 20,
    GFT_ALPHA_LENGTHS = 17
};

typedef struct gft_alpha {
    int32_t *above, *line; /* room for width + 2 each, from the caller */
    uint16_t repeat_odds[2], length_odds[GFT_ALPHA_CONTEXTS][GFT_ALPHA_LENGTHS];
    bool repeated;
} gft_alpha;

/* At the start of a band. */
void gft_alpha_reset(gft_alpha *alpha, const gft_header *header);

/* Writes line y of the image's alpha, or reads it into the image unless that is NULL. */
void gft_code_alpha(gft_alpha *alpha, gft_range *range, const gft_header *header, gft_image *image,
                    int y);

#endif
