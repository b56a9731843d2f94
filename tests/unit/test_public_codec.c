/* What libgft tells of a picture and a stream, and how it stops. */
#include "codec/base/intra_mode.h"
#include "tests/support/scenes.h"
#include "tests/support/unit.h"

#include <math.h>

/* An 8-bit scene in 16 bits, from level `low` up. */
static gft_image dim_scene(uint32_t low, uint32_t channels)
{
    gft_image bytes = make_scene(SCENE_MIXED, 96, 96, channels, 255), dim;
    assert_int_equal(gft_image_alloc(&dim, 96, 96, channels, UINT16_MAX), GFT_OK);
    for (size_t i = 0; i < gft_image_sample_count(&dim); i++)
        gft_image_set(&dim, i, low + 3 * gft_image_get(&bytes, i));
    gft_image_free(&bytes);
    return dim;
}

TEST(the_range_passes_over_alpha_and_a_hot_pixel)
{
    gft_image image = dim_scene(900, 2);
    for (size_t i = 0; i < gft_image_sample_count(&image); i++)
        gft_image_set(&image, i, i % 2 ? UINT16_MAX : 1000 + (uint32_t)i / 2 % 96 * 5);
    gft_image_set(&image, 40, UINT16_MAX);
    gft_level_range range = gft_image_range(&image);
    assert_int_equal(range.low, 1000);
    assert_int_equal(range.span, 475);
    for (size_t i = 0; i < 20; i += 2)
        gft_image_set(&image, i, 40000);
    assert_int_equal(gft_image_range(&image).span, UINT16_MAX);
    gft_image_free(&image);
}

TEST(the_default_quality_follows_the_range_in_use)
{
    for (uint32_t channels = 1; channels <= 3; channels += 2) {
        gft_image image = dim_scene(20000 * (channels - 1), channels);
        gft_encoded encoded = round_trip(&image, NULL, gft_encode_defaults(), NULL);
        double psnr = encoded.psnr + 20 * log10(gft_image_range(&image).span / 65535.0);
        assert_true(psnr > 32 && psnr < 45);
        gft_encoded_free(&encoded);
        gft_image_free(&image);
    }
}

TEST(a_psnr_that_no_step_gives_is_passed_by_a_small_stream)
{
    gft_image image = make_scene(SCENE_FLAT, 64, 64, 3, 255);
    for (int psnr = 2; psnr < 100; psnr += 38) {
        gft_encoded encoded = round_trip(&image, NULL, at_target(GFT_TARGET_PSNR, psnr), NULL);
        assert_true(encoded.psnr > psnr - 0.05 && encoded.size < 80);
        gft_encoded_free(&encoded);
    }
    gft_image_free(&image);
}

TEST(a_flag_cancels_encoding_and_decoding)
{
    gft_image image = make_scene(SCENE_MIXED, 64, 64, 3, 255), decoded;
    int flag = 0;
    gft_encode_options encoding = at_target(GFT_TARGET_PSNR, 30);
    gft_decode_options decoding = gft_decode_defaults();
    encoding.cancel = decoding.cancel = &flag;
    gft_encoded encoded = round_trip(&image, NULL, encoding, NULL), none;
    flag = 1;
    assert_int_equal(gft_encode(&image, NULL, &encoding, &none), GFT_CANCELLED);
    assert_int_equal(gft_decode(encoded.data, encoded.size, NULL, &decoding, &decoded),
                     GFT_CANCELLED);
    assert_true(!none.data && !decoded.samples);
    gft_encoded_free(&encoded);
    gft_image_free(&image);
}

static int mode_of_ramp(int across, int down, int width, int height)
{
    int32_t block[16 * 16];
    for (int i = 0; i < width * height; i++)
        block[i] = i % width * across + i / width * down;
    return gft_intra_mode(block, width, height, 1);
}

TEST(directions_get_the_numbers_of_vvc)
{
    assert_int_equal(mode_of_ramp(0, 0, 8, 8), 0);
    assert_int_equal(mode_of_ramp(32, 0, 8, 8), 50);
    assert_int_equal(mode_of_ramp(0, 32, 8, 8), 18);
    assert_int_equal(mode_of_ramp(32, -32, 8, 8), 34);
    assert_int_equal(mode_of_ramp(32, 16, 8, 8), 60);
    assert_int_equal(mode_of_ramp(-32, 16, 8, 8), 40);
    assert_int_equal(mode_of_ramp(16, 32, 8, 8), 8);
    assert_int_equal(mode_of_ramp(29, 32, 16, 8), 68);
    assert_int_equal(mode_of_ramp(32, 29, 8, 16), -2);
}

typedef struct residual_sums {
    size_t area, vertical, regions;
    double step;
} residual_sums;

static void add_residual(void *context, const gft_residual *block)
{
    residual_sums *sums = context;
    sums->area += (size_t)block->width * block->height;
    sums->vertical += block->mode >= 48 && block->mode <= 52 ? block->width * block->height : 0;
    sums->step = block->step;
    if (block->class_index < 0)
        sums->regions++;
    else
        assert_in_range(block->class_index, 0,
                        gft_model_classes(gft_model_builtin(), block->width, block->height) - 1);
}

TEST(residuals_tile_the_picture_and_know_its_direction)
{
    gft_image image = make_scene(SCENE_FLAT, 96, 128, 1, 1020);
    for (size_t i = 0; i < gft_image_sample_count(&image); i++)
        gft_image_set(&image, i, (uint32_t)(500 + 400 * sin((double)(i % 96) / 2)));
    gft_encoded encoded = round_trip(&image, NULL, at_target(GFT_TARGET_STEP, 10), NULL);
    residual_sums sums = {0};
    assert_int_equal(
        gft_stream_residuals(encoded.data, encoded.size, NULL, &image, add_residual, &sums),
        GFT_OK);
    assert_int_equal(sums.area, 96 * 128);
    assert_true(sums.vertical > sums.area / 2 && fabs(sums.step - 40) < 0.1);
    gft_encoded_free(&encoded);

    for (size_t i = 0; i < gft_image_sample_count(&image); i++)
        gft_image_set(&image, i, (uint32_t)((i % 96 + i / 300) / 7 % 2 * 700));
    encoded = round_trip(&image, NULL, at_target(GFT_TARGET_STEP, 10), NULL);
    sums = (residual_sums){0};
    assert_int_equal(
        gft_stream_residuals(encoded.data, encoded.size, NULL, &image, add_residual, &sums),
        GFT_OK);
    assert_true(sums.area == 96 * 128 && sums.regions > 0);
    image.height--;
    assert_int_equal(
        gft_stream_residuals(encoded.data, encoded.size, NULL, &image, add_residual, &sums),
        GFT_BAD_ARGUMENT);
    gft_encoded_free(&encoded);
    gft_image_free(&image);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_range_passes_over_alpha_and_a_hot_pixel),
        cmocka_unit_test(the_default_quality_follows_the_range_in_use),
        cmocka_unit_test(a_psnr_that_no_step_gives_is_passed_by_a_small_stream),
        cmocka_unit_test(a_flag_cancels_encoding_and_decoding),
        cmocka_unit_test(directions_get_the_numbers_of_vvc),
        cmocka_unit_test(residuals_tile_the_picture_and_know_its_direction),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
