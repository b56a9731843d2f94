#include "codec/base/image.h"
#include "learn/gftmetrics.h"
#include "tests/support/unit.h"
#include "tools/gft-eval/evaluation.h"

static const gft_metric all[] = {GFT_METRIC_PSNR, GFT_METRIC_PSNR_Y, GFT_METRIC_PSNR_YCBCR,
                                 GFT_METRIC_SSIM, GFT_METRIC_MS_SSIM};
#define MEASURED COUNT_OF(all)

static double one(gft_metric which, gft_image a, gft_image b, double peak)
{
    double value;
    assert_int_equal(gft_measure(&a, &b, peak, &which, 1, &value), GFT_LEARN_OK);
    return value;
}

typedef struct shape {
    uint32_t width, height, channels, max_value;
} shape;

static void make_pair(shape s, gft_image *source, gft_image *damaged)
{
    assert_int_equal(gft_image_alloc(source, s.width, s.height, s.channels, s.max_value), GFT_OK);
    assert_int_equal(gft_image_alloc(damaged, s.width, s.height, s.channels, s.max_value), GFT_OK);
    for (uint32_t i = 0; i < s.width * s.height * s.channels; i++) {
        uint32_t c = i % s.channels, x = i / s.channels % s.width, y = i / s.channels / s.width;
        uint32_t a = (x * x / 7 + y * (3 + c) + x * y / 5) % 256 * s.max_value / 255;
        uint32_t b = a * 7 / 8 + (x * (5 + c) + y * y) % 29 * s.max_value / 255;
        gft_image_set(source, i, a);
        gft_image_set(damaged, i, b < s.max_value ? b : s.max_value);
    }
}

static void measure(shape s, bool identical, double quality[MEASURED])
{
    gft_image source, damaged;
    make_pair(s, &source, &damaged);
    assert_int_equal(
        gft_measure(&source, identical ? &source : &damaged, 0, all, MEASURED, quality),
        GFT_LEARN_OK);
    gft_image_free(&source);
    gft_image_free(&damaged);
}

/* The PSNRs and SSIM are scikit-image 0.19's; MS-SSIM is from SciPy's 2-D convolution. */
TEST(metrics_agree_with_other_implementations)
{
    static const struct {
        shape shape;
        double expected[MEASURED];
    } cases[] = {
        {{177, 163, 3, 255},
         {26.0384574499, 29.5143932745, 29.6318871576, 0.9777502347, 0.9893386389}},
        {{161, 170, 1, 4095},
         {26.0994251663, 26.0994251663, 26.0994251663, 0.9768172553, 0.9882975896}},
        {{176, 176, 3, 65535},
         {26.0825779888, 29.6917104743, 29.7485078383, 0.9781946838, 0.9893278139}},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        double quality[MEASURED];
        measure(cases[i].shape, false, quality);
        for (gft_metric which = 0; which < MEASURED; which++)
            assert_true(fabs(quality[which] - cases[i].expected[which]) < 1e-8);
    }
}

TEST(identical_images_score_infinity_and_one)
{
    double quality[MEASURED];
    measure((shape){161, 161, 3, 255}, true, quality);
    for (gft_metric which = 0; which < MEASURED; which++) {
        assert_true(quality[which] == (which < GFT_METRIC_SSIM ? INFINITY : 1));
        assert_true(gft_metric_decibels(which, quality[which]) == INFINITY);
    }
}

TEST(small_images_lack_the_windowed_metrics)
{
    static const uint32_t sides[] = {1, 10, 11, 160, 161};
    for (size_t i = 0; i < COUNT_OF(sides); i++) {
        double quality[MEASURED];
        measure((shape){200, sides[i], 1, 255}, false, quality);
        assert_true(isfinite(quality[GFT_METRIC_PSNR]));
        assert_int_equal(!isnan(quality[GFT_METRIC_SSIM]), sides[i] >= 11);
        assert_int_equal(!isnan(quality[GFT_METRIC_MS_SSIM]), sides[i] >= 161);
    }
}

TEST(exact_chroma_is_left_out_of_the_weighted_psnr)
{
    uint8_t light[] = {90, 90, 90}, dark[] = {87, 87, 87};
    gft_image a = {1, 1, 3, 255, light, {0}}, b = {1, 1, 3, 255, dark, {0}};
    assert_true(fabs(one(GFT_METRIC_PSNR_YCBCR, a, b, 0) - 20 * log10(255.0 / 3)) < 1e-12);
}

TEST(each_plane_has_its_psnr_and_alpha_has_none)
{
    uint8_t plain[] = {90, 90, 90}, bluer[] = {90, 90, 100, 7};
    gft_image a = {1, 1, 3, 255, plain, {0}}, b = {1, 1, 4, 255, bluer, {0}};
    assert_true(fabs(one(GFT_METRIC_PSNR_Y, a, b, 0) - 20 * log10(255 / 1.14)) < 1e-9);
    assert_true(fabs(one(GFT_METRIC_PSNR_CB, a, b, 0) - 20 * log10(255 / 5.0)) < 1e-9);
    assert_true(fabs(one(GFT_METRIC_PSNR_CR, a, b, 0) - 20 * log10(255 / 0.81312)) < 1e-4);
    a.channels = b.channels = 1;
    assert_true(isnan(one(GFT_METRIC_PSNR_CB, a, b, 0)));
}

TEST(a_peak_makes_a_dim_picture_score_as_a_bright_one)
{
    gft_image a, b;
    make_pair((shape){161, 161, 1, 1023}, &a, &b);
    gft_image dim_a = a, dim_b = b;
    dim_a.max_value = dim_b.max_value = UINT16_MAX;
    for (size_t i = 0; i < MEASURED; i++) {
        assert_true(one(all[i], dim_a, dim_b, 1023) == one(all[i], a, b, 0));
        assert_true(one(all[i], dim_a, dim_b, 0) > one(all[i], a, b, 0));
    }
    gft_image_free(&a);
    gft_image_free(&b);
}

TEST(unlike_images_are_refused)
{
    uint16_t samples[6] = {0};
    const gft_image a = {2, 1, 1, 255, samples, {0}};
    const gft_image others[] = {{1, 2, 1, 255, samples, {0}},
                                {2, 1, 3, 255, samples, {0}},
                                {2, 1, 1, 1023, samples, {0}},
                                {2, 1, 1, 255, NULL, {0}}};
    double value;
    for (size_t i = 0; i < COUNT_OF(others); i++)
        assert_int_equal(gft_measure(&a, &others[i], 0, all, 1, &value), GFT_LEARN_BAD_ARGUMENT);
    assert_int_equal(gft_measure(&a, &a, -1, all, 1, &value), GFT_LEARN_BAD_ARGUMENT);
}

TEST(grey_is_pillows_and_ignores_alpha)
{
    uint8_t colours[] = {255, 0, 0, 9, 0, 255, 0, 9, 0, 0, 255, 9, 255, 255, 255, 0};
    gft_image grey;
    assert_true(pixels_convert(&(gft_image){4, 1, 4, 255, colours, {0}}, 1, 255, &grey));
    assert_memory_equal(grey.samples, ((uint8_t[]){76, 150, 29, 255}), 4);
    gft_image_free(&grey);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(metrics_agree_with_other_implementations),
        cmocka_unit_test(identical_images_score_infinity_and_one),
        cmocka_unit_test(small_images_lack_the_windowed_metrics),
        cmocka_unit_test(exact_chroma_is_left_out_of_the_weighted_psnr),
        cmocka_unit_test(each_plane_has_its_psnr_and_alpha_has_none),
        cmocka_unit_test(a_peak_makes_a_dim_picture_score_as_a_bright_one),
        cmocka_unit_test(unlike_images_are_refused),
        cmocka_unit_test(grey_is_pillows_and_ignores_alpha),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
