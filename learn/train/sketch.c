/* Whether images have their detail in the same places, as neighbouring slices of a scan do. Each
 * bit of a sketch is the sign of a random projection of the image's steps (Charikar, 2002), so two
 * sketches agree in half their bits if the images are unrelated, and in more if they correlate. */
#include "learn/train/request.h"

#include "codec/base/hash.h"
#include "codec/base/image.h"

enum {
    BITS = 64 * GFT_SKETCH_WORDS,
    MOST_DIFFERENT = BITS * 2 / 5 /* a correlation of 0.3; chance gives it once in 300,000 pairs */
};

gft_sketch gft_sketch_of(const gft_image *image)
{
    int64_t sums[BITS] = {0};
    const size_t across = image->channels, down = across * image->width;
    for (uint64_t y = 1; y < image->height && y < GFT_CROP_SIDE; y++) {
        uint64_t random = gft_hash(&y, sizeof y, 0);
        for (size_t x = 1; x < image->width && x < GFT_CROP_SIDE; x++) {
            const size_t at = y * down + x * across;
            const int64_t step = 2 * (int64_t)gft_image_get(image, at) -
                                 gft_image_get(image, at - across) -
                                 gft_image_get(image, at - down);
            random = random * 6364136223846793005U + 1442695040888963407U;
            sums[(random >> 32) % BITS] += random >> 63 ? step : -step;
        }
    }
    gft_sketch sketch = {{0}};
    for (int bit = 0; bit < BITS; bit++)
        sketch.words[bit / 64] |= (uint64_t)(sums[bit] > 0) << bit % 64;
    return sketch;
}

bool gft_sketches_match(const gft_sketch *a, const gft_sketch *b)
{
    int different = 0;
    for (int i = 0; i < GFT_SKETCH_WORDS; i++)
        different += __builtin_popcountll(a->words[i] ^ b->words[i]);
    return different <= MOST_DIFFERENT;
}
