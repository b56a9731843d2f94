/* Models, past the checksum: whatever opens must code a picture and decode it again.
 *
 * A model is too large to mutate whole. So an input is the header's shapes, two bytes that pick the
 * version and more, and then runs of (offset, length, value), which are painted over a valid model
 * of those shapes. */
#include "codec/base/image.h"
#include "codec/model/model.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    RUN_BYTES = 7,
    LARGEST_MODEL = 1 << 20
};

static void require(bool condition)
{
    if (!condition)
        abort();
}

/* The least that is valid, with every other coding field set to `background`. */
static void make_valid(gft_model *model, uint8_t background)
{
    gft_view view;
    gft_model_view(model, &view);
    memset(model + 1, background, view.coding_end - sizeof *model);
    memset(view.odds, background | 1, GFT_PLANES * sizeof *view.odds);
    for (const gft_set *set = view.sets; set < view.sets + GFT_SETS; set++) {
        uint16_t none = (uint16_t)set->pixels;
        for (int i = 0; i < set->classes * set->pixels; i++)
            set->coefficients[i] =
                (gft_coefficient){{none, none, none, none},
                                  background,
                                  (uint16_t)(gft_set_has_places(set) ? i % none : 0)};
        for (int i = 0; i < set->classes * set->nodes; i++)
            set->variances[i] = 1;
        for (int i = 0; i < set->classes * set->nodes && set->rotated; i++) {
            set->eigenvalues[i] = 1;
            set->directions[i / set->nodes] = background % GFT_DIRECTIONS;
        }
    }
}

static void paint(uint8_t *bytes, size_t size, const uint8_t *runs, size_t count)
{
    for (; count > 0; count--, runs += RUN_BYTES) {
        size_t start = (size_t)(runs[0] | runs[1] << 8 | runs[2] << 16) * 2 % size;
        size_t end = start + 2 * (size_t)(runs[3] | runs[4] << 8);
        for (size_t at = start; at < end && at < size; at++)
            if (at >= sizeof(gft_model))
                bytes[at] = runs[5 + at % 2];
    }
}

static double psnr_of(const gft_encoded *encoded, const gft_model *model, const gft_image *source)
{
    gft_image decoded;
    require(gft_decode(encoded->data, encoded->size, model, NULL, &decoded) == GFT_OK);
    const size_t count = gft_image_sample_count(source);
    double error = 0;
    for (size_t i = 0; i < count; i++)
        error += pow((double)gft_image_get(source, i) - gft_image_get(&decoded, i), 2);
    gft_image_free(&decoded);
    return error > 0 ? 10 * log10(255 * 255 / (error / (double)count)) : INFINITY;
}

static void use(const gft_model *model, uint8_t choice)
{
    gft_image image;
    require(gft_image_alloc(&image, 21, 9, 3, 255) == GFT_OK);
    for (uint32_t i = 0; i < gft_image_sample_count(&image); i++)
        gft_image_set(&image, i, i * i * choice % 256);
    gft_encode_options options = gft_encode_defaults();
    options.target = GFT_TARGET_STEP;
    options.value = (1 << choice % 16) / 256.0;
    options.effort = choice / 16 % 2 ? 7 : 2;
    gft_encoded encoded;
    require(gft_encode(&image, model, &options, &encoded) ==
            (gft_model_can_code(model) ? GFT_OK : GFT_MODEL_CANNOT_CODE));
    if (encoded.data)
        require(psnr_of(&encoded, model, &image) == encoded.psnr);
    gft_encoded_free(&encoded);
    gft_image_free(&image);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    gft_model header = {0}, *opened;
    require(gft_model_open(data, size, &opened) != GFT_OK);
    if (size < sizeof header.shapes + 2)
        return 0;
    memcpy(header.shapes, data, sizeof header.shapes);
    const uint8_t *rest = data + sizeof header.shapes;
    header.version = 1 + rest[1] / 128U;
    for (const gft_shape *shape = header.shapes; shape < header.shapes + GFT_SHAPES; shape++)
        if (shape->classes > GFT_MAX_CLASSES + 1 || shape->halves > GFT_MAX_CLASSES + 1 ||
            shape->width * shape->height > 2 * GFT_MAX_PIXELS)
            return 0;
    if (gft_model_size(&header) > LARGEST_MODEL)
        return 0;
    gft_model *model = gft_model_create(&header);
    require(model);
    make_valid(model, rest[0]);
    paint((uint8_t *)model, model->size, rest + 2, (size - sizeof header.shapes - 2) / RUN_BYTES);
    gft_model_seal(model);
    if (gft_model_open(model, model->size, &opened) == GFT_OK)
        use(opened, rest[1]);
    gft_model_close(opened);
    free(model);
    return 0;
}
