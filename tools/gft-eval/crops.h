/* The same detail of an image from every codec, at equal file size. */
#ifndef GFT_TOOLS_EVAL_CROPS_H
#define GFT_TOOLS_EVAL_CROPS_H

#include "tools/gft-eval/study.h"

typedef struct crop {
    gft_image picture; /* 8 bits; without samples if there is none */
    size_t bytes;      /* of the whole coded image */
    double setting, psnr;
} crop;

typedef struct crop_row {
    size_t image;
    crop original;
    crop *coded; /* one for each contender */
} crop_row;

typedef struct gallery {
    crop_row *rows;
    size_t count;
} gallery;

/* Codes up to `wanted` images again, spread over the set. Reports its errors. Call gallery_free
 * whatever it returns. */
bool gallery_make(study *run, size_t wanted, gallery *crops);
void gallery_free(const study *run, gallery *crops);

#endif
