/* Which part of which image each visit of the encoder codes, and at what step. */
#include "codec/base/bits.h"
#include "codec/base/hash.h"
#include "codec/base/image.h"
#include "codec/encoder/target.h"
#include "learn/train/train.h"

#include <math.h>

static uint64_t common_factor(uint64_t a, uint64_t b)
{
    return b ? common_factor(b, a % b) : a;
}

/* A stride near the golden ratio spreads each round over the whole list, whatever its order. */
static size_t image_of(uint64_t visit, uint64_t count, uint64_t seed)
{
    uint64_t stride = (uint64_t)((double)count * 0.6180339887) + 1;
    while (common_factor(stride, count) != 1)
        stride++;
    return (size_t)((visit % count * stride + seed % count) % count);
}

/* Takes a number under `range` from the random bits. */
static uint32_t draw(uint64_t *bits, uint32_t range)
{
    uint32_t value = (uint32_t)(*bits % range);
    *bits = gft_hash(bits, sizeof *bits, 0);
    return value;
}

/* Plain crops keep the image's own grid of superblocks; augmented ones start anywhere. */
static void place(uint32_t side, int most, gft_augment augment, uint64_t *bits, uint32_t *start,
                  uint32_t *length)
{
    uint32_t spare = augment && side >= 4 * GFT_MAX_SIZE ? GFT_MAX_SIZE : 0;
    *length = (uint32_t)gft_min((int)(side - spare), most);
    *start = draw(bits, side - *length + 1);
    *start -= augment ? 0 : *start % GFT_MAX_SIZE;
}

static gft_status cut(gft_image *crop, const gft_image *image, int side, gft_augment augment,
                      uint64_t *bits)
{
    uint32_t left, top, width, height, colours = gft_image_colours(image);
    place(image->width, side, augment, bits, &left, &width);
    place(image->height, side, augment, bits, &top, &height);
    uint32_t flips = augment == GFT_AUGMENT_ALL ? draw(bits, 8) : 0;
    bool transposed = flips & 4;
    gft_status status = gft_image_alloc(crop, transposed ? height : width,
                                        transposed ? width : height, colours, image->max_value);
    for (size_t y = 0; y < height && status == GFT_OK; y++)
        for (size_t x = 0; x < width; x++) {
            size_t from = (top + (flips & 2 ? height - 1 - y : y)) * image->width + left +
                          (flips & 1 ? width - 1 - x : x);
            size_t to = transposed ? x * height + y : y * width + x;
            for (size_t c = 0; c < colours; c++)
                gft_image_set(crop, to * colours + c,
                              gft_image_get(image, from * image->channels + c));
        }
    return status;
}

gft_status gft_load_crop(const gft_corpus *corpus, size_t index, int side, gft_augment augment,
                         uint64_t bits, gft_image *crop, double *used)
{
    gft_image image;
    *crop = (gft_image){0};
    if (!corpus->load(corpus->context, index, &image))
        return GFT_BAD_ARGUMENT;
    *used = (double)gft_image_range(&image).span / image.max_value;
    gft_status status = cut(crop, &image, side, augment, &bits);
    gft_image_free(&image);
    return status;
}

double gft_training_step(const gft_recipe *recipe, double share, double used)
{
    double step = recipe->steps[0] * pow(recipe->steps[1] / recipe->steps[0], share);
    /* The range moves as a whole, and never below the finest step that the codec has. */
    return recipe->follow_range ? step * fmax(used, GFT_MIN_STEP / recipe->steps[0]) : step;
}

gft_status gft_load_visit(const gft_recipe *recipe, const gft_corpus *corpus, uint64_t visit,
                          gft_image *crop, double *step)
{
    uint64_t bits = gft_hash(&visit, sizeof visit, recipe->seed);
    size_t index = image_of(visit, corpus->count, recipe->seed);
    /* Each pass moves an image's step on by the golden ratio, so it meets the whole range. */
    uint64_t pass = visit / corpus->count, start = visit % corpus->count + recipe->seed % 1024;
    double share = fmod((double)start * 0.4142135624 + (double)pass * 0.6180339887, 1);
    /* Half the visits keep the grid, which means something in a former JPEG. */
    const bool keeps_grid = recipe->augment == GFT_AUGMENT_SHIFT && (start + pass) % 2 == 0;
    double used = 1;
    gft_status status =
        gft_load_crop(corpus, index, GFT_CROP_SIDE, keeps_grid ? GFT_AUGMENT_NONE : recipe->augment,
                      bits, crop, &used);
    *step = gft_training_step(recipe, share, used);
    return status;
}
