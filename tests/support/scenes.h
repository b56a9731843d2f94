/* Seeded pictures for the codec's tests, and a round trip that checks itself. */
#ifndef GFT_TESTS_SCENES_H
#define GFT_TESTS_SCENES_H

#include "codec/base/image.h"

typedef enum scene {
    SCENE_MIXED, /* gradients, edges and some grain */
    SCENE_FLAT,
    SCENE_NOISE,
    SCENE_BINARY, /* each sample black or white */
    SCENES
} scene;

gft_image make_scene(scene kind, uint32_t width, uint32_t height, uint32_t channels,
                     uint32_t max_value);

/* Over the colours alone. */
double psnr_between(const gft_image *a, const gft_image *b);

gft_encode_options at_target(gft_target target, double value);

/* Asserts that it encodes and decodes, to the PSNR that the encoder reports. Free both results;
 * `decoded` may be NULL. */
gft_encoded round_trip(const gft_image *image, const gft_model *model, gft_encode_options options,
                       gft_image *decoded);

#endif
