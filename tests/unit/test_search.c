/* Kinds of picture on which a search can spend many times what it needs. */
#include "codec/encoder/drawing.h"
#include "codec/encoder/effort.h"
#include "tests/support/scenes.h"
#include "tests/support/unit.h"

#include <math.h>
#include <stdlib.h>

/* A sample of 8 bits. */
typedef uint32_t painter(uint32_t x, uint32_t y, uint32_t channel);

static uint32_t noise(uint32_t a, uint32_t b)
{
    uint32_t hash = (a * 0x9e3779b1 ^ b) * 0x85ebca6b;
    hash = (hash ^ hash >> 15) * 0x2c1b3c6d;
    return (hash ^ hash >> 13) >> 8;
}

static uint32_t checks(uint32_t x, uint32_t y, uint32_t channel)
{
    return (x / 3 + y / 3) % 2 * (255 - 90 * channel);
}

/* Of a slope, by Bayer's matrix of 4x4. */
static uint32_t dither(uint32_t x, uint32_t y, uint32_t channel)
{
    const uint32_t mixed = x ^ y;
    const uint32_t rank = (mixed & 1) * 8 + (y & 1) * 4 + (mixed & 2) + (y >> 1 & 1);
    return (x + y) / 24 + 4 + channel > rank ? 255 : 0;
}

static uint32_t slope(uint32_t x, uint32_t y, uint32_t channel)
{
    return (2 * x + y) / 3 + channel;
}

/* Lines of glyphs from an alphabet of six, on a grey ground. */
static uint32_t text(uint32_t x, uint32_t y, uint32_t channel)
{
    const uint32_t glyph = noise(x / 11, y / 13) % 6;
    const bool ink = x % 11 >= 4 && y % 13 < 9 && noise(glyph, x % 11 * 16 + y % 13) % 3 == 0;
    return ink ? 40 * channel * (y / 13 % 3) : 200;
}

/* The same, with soft edges. */
static uint32_t soft_text(uint32_t x, uint32_t y, uint32_t channel)
{
    return (9 * text(x + 1, y + 1, channel) + 4 * text(x, y + 1, channel) +
            2 * text(x + 1, y, channel) + text(x, y, channel)) /
           16;
}

/* Only its blue varies. */
static uint32_t blue_text(uint32_t x, uint32_t y, uint32_t channel)
{
    return channel == 2 ? text(x, y, 0) : 90;
}

static uint32_t grain(uint32_t x, uint32_t y, uint32_t channel)
{
    return (uint32_t)(110 + 70 * sin(x / 9.0 + sin(y / 7.0))) + noise(x, y) % 24 + 9 * channel;
}

static uint32_t text_over_grain(uint32_t x, uint32_t y, uint32_t channel)
{
    return y < 32 ? text(x, y, channel) : grain(x, y - 32, channel);
}

static gft_image paint(painter *sample, uint32_t width, uint32_t height, uint32_t channels)
{
    gft_image image;
    assert_int_equal(gft_image_alloc(&image, width, height, channels, 255), GFT_OK);
    for (uint32_t i = 0; i < width * height * channels; i++)
        gft_image_set(&image, i, sample(i / channels % width, i / channels / width, i % channels));
    return image;
}

/* Without its data. */
static gft_encoded code(const gft_image *image, gft_target target, double value, int effort)
{
    gft_encode_options options = at_target(target, value);
    options.effort = effort;
    gft_encoded encoded = round_trip(image, NULL, options, NULL);
    free(encoded.data);
    encoded.data = NULL;
    return encoded;
}

static gft_encoded code_painting(painter *sample, uint32_t width, uint32_t height,
                                 uint32_t channels, int effort)
{
    gft_image image = paint(sample, width, height, channels);
    const gft_encoded encoded = code(&image, GFT_TARGET_STEP, 12, effort);
    gft_image_free(&image);
    return encoded;
}

static bool beats(gft_encoded a, gft_encoded b)
{
    return a.size < b.size && a.psnr > b.psnr;
}

TEST(patterns_of_few_colours_take_a_fraction_of_a_bit_a_pixel)
{
    painter *const patterns[] = {checks, dither, blue_text};
    for (size_t i = 0; i < COUNT_OF(patterns); i++) {
        const gft_encoded encoded = code_painting(patterns[i], 128, 96, i == 1 ? 1 : 3, 6);
        assert_true(encoded.size < 128 * 96 / 8 / 3 && encoded.psnr > 50);
    }
}

TEST(a_drawing_beside_a_photograph_takes_what_they_take_apart)
{
    const size_t apart = code_painting(text, 128, 32, 1, 3).size +
                         code_painting(grain, 128, 224, 1, 3).size,
                 together = code_painting(text_over_grain, 128, 256, 1, 3).size;
    assert_true(together < apart + apart / 33);
    gft_image photograph = paint(grain, 128, 224, 1);
    assert_false(gft_image_has_regions(&photograph));
    gft_image_free(&photograph);
}

TEST(the_lowest_effort_finds_large_blocks_in_a_slope)
{
    assert_true(code_painting(slope, 256, 192, 1, 1).size <
                2 * code_painting(slope, 256, 192, 1, 6).size);
}

TEST(a_glyph_recurs_only_if_it_comes_again_later)
{
    gft_image image = paint(text_over_grain, 512, 64, 1);
    const gft_header header = {.width = 512, .height = 64, .bands = 1, .band_start = {0, 2}};
    gft_drawing *drawings = gft_find_drawings(&image, &header);
    const gft_area all = gft_superblock_area(0);
    assert_true(drawings[0].may_have_regions && !drawings[16].may_have_regions);
    assert_true(gft_recurrence(&drawings[0], &all) > 0.9F);
    assert_true(gft_recurrence(&drawings[15], &all) < 0.5F); /* nothing comes after it */
    free(drawings);
    gft_image_free(&image);
}

TEST(with_regions_no_effort_loses_in_both_size_and_psnr_to_a_lower_one)
{
    gft_image image = paint(soft_text, 96, 64, 1);
    assert_true(gft_image_has_regions(&image));
    for (int step = 12; step < 60; step += 9) {
        gft_encoded results[GFT_MAX_EFFORT + 1];
        for (int effort = 3; effort <= GFT_MAX_EFFORT; effort += effort < 6 ? 3 : 1)
            results[effort] = code(&image, GFT_TARGET_STEP, step, effort);
        for (int effort = 6; effort <= GFT_MAX_EFFORT; effort++)
            for (int lower = 3; lower < effort; lower += lower < 6 ? 3 : 1)
                assert_false(beats(results[lower], results[effort]));
    }
    gft_image_free(&image);
}

TEST(no_step_beats_a_target_in_both_size_and_psnr)
{
    gft_image image = paint(text, 64, 40, 3);
    const gft_encoded met[] = {code(&image, GFT_TARGET_BPP, 2, 1),
                               code(&image, GFT_TARGET_BPP, 6, 1),
                               code(&image, GFT_TARGET_PSNR, 30, 1)};
    assert_true(met[0].size <= 64 * 40 * 2 / 8 && met[2].psnr > 29.95);
    for (int step = 1; step < 300; step *= 3) {
        gft_encoded other = code(&image, GFT_TARGET_STEP, step, 1);
        other.size += other.size / 50; /* neighbouring steps differ by chance */
        for (size_t i = 0; i < COUNT_OF(met); i++)
            assert_false(beats(other, met[i]));
    }
    gft_image_free(&image);
}

TEST(a_rate_beyond_what_exactness_needs_is_not_spent)
{
    gft_image image = paint(grain, 48, 32, 1);
    const gft_encoded encoded = code(&image, GFT_TARGET_BPP, 11, 1);
    assert_true(isinf(encoded.psnr) && encoded.size < 48 * 32 * 9 / 8);
    gft_image_free(&image);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(patterns_of_few_colours_take_a_fraction_of_a_bit_a_pixel),
        cmocka_unit_test(a_drawing_beside_a_photograph_takes_what_they_take_apart),
        cmocka_unit_test(the_lowest_effort_finds_large_blocks_in_a_slope),
        cmocka_unit_test(a_glyph_recurs_only_if_it_comes_again_later),
        cmocka_unit_test(with_regions_no_effort_loses_in_both_size_and_psnr_to_a_lower_one),
        cmocka_unit_test(no_step_beats_a_target_in_both_size_and_psnr),
        cmocka_unit_test(a_rate_beyond_what_exactness_needs_is_not_spent),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
