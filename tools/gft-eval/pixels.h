/* The pixels that are scored: no alpha, no colour metadata, and grey if that was asked. */
#ifndef GFT_TOOLS_EVAL_PIXELS_H
#define GFT_TOOLS_EVAL_PIXELS_H

#include "tools/gft-eval/study.h"

/* A new image of 1 or 3 channels. Grey is Pillow's "L". False when out of memory. */
bool pixels_convert(const gft_image *from, uint32_t channels, uint32_t max_value, gft_image *to);

/* A new image in which the levels `before` have become `after`, and others are clipped. */
bool pixels_rescale(const gft_image *from, gft_level_range before, gft_level_range after,
                    uint32_t max_value, gft_image *to);

/* Prints nothing and is thread-safe. */
bool pixels_load(const study *run, size_t index, gft_image *image, image_report *report);

/* Lists the images that the operands name, and fills run->images. Reports its errors. */
bool pixels_survey(study *run, char *const *operands, size_t count);

#endif
