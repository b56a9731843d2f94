#include "tests/support/scenes.h"

#include "tests/support/unit.h"

#include <math.h>
#include <stdlib.h>

static double shade(scene kind, double x, double y, double channel, double random)
{
    if (kind == SCENE_FLAT)
        return 0.3 + 0.1 * channel;
    if (kind != SCENE_MIXED)
        return kind == SCENE_NOISE ? random : round(random);
    double wave = sin(x / 9 + channel / 3 + 2 * sin(y / 14)), stripe = sin((x + 2 * y) / 7) > 0.6;
    return 0.35 + 0.25 * wave + 0.3 * stripe * (1 - channel / 5) +
           0.04 * random * (sin(y / 11) > 0);
}

gft_image make_scene(scene kind, uint32_t width, uint32_t height, uint32_t channels,
                     uint32_t max_value)
{
    unsigned short random[3] = {(unsigned short)width, (unsigned short)height, 7};
    gft_image image;
    assert_int_equal(gft_image_alloc(&image, width, height, channels, max_value), GFT_OK);
    size_t at = 0;
    for (uint32_t y = 0; y < height; y++)
        for (uint32_t x = 0; x < width; x++)
            for (uint32_t channel = 0; channel < channels; channel++)
                gft_image_set(
                    &image, at++,
                    (uint32_t)lrint(max_value * shade(kind, x, y, channel, erand48(random))));
    return image;
}

double psnr_between(const gft_image *a, const gft_image *b)
{
    double sum = 0, count = 0;
    for (size_t i = 0; i < gft_image_sample_count(a); i++)
        if (i % a->channels < gft_image_colours(a)) {
            double error = ((double)gft_image_get(a, i) - gft_image_get(b, i)) / a->max_value;
            sum += error * error;
            count++;
        }
    return sum > 0 ? 10 * log10(count / sum) : INFINITY;
}

gft_encode_options at_target(gft_target target, double value)
{
    gft_encode_options options = gft_encode_defaults();
    options.target = target;
    options.value = value;
    return options;
}

gft_encoded round_trip(const gft_image *image, const gft_model *model, gft_encode_options options,
                       gft_image *decoded)
{
    gft_encoded encoded;
    gft_image back;
    assert_int_equal(gft_encode(image, model, &options, &encoded), GFT_OK);
    assert_int_equal(gft_decode(encoded.data, encoded.size, model, NULL, &back), GFT_OK);
    assert_true(back.width == image->width && back.height == image->height);
    assert_true(back.channels == image->channels && back.max_value == image->max_value);
    double psnr = psnr_between(image, &back);
    assert_true(psnr == encoded.psnr || fabs(psnr - encoded.psnr) < 1e-6);
    if (decoded)
        *decoded = back;
    else
        gft_image_free(&back);
    return encoded;
}
