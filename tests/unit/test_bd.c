#include "learn/gftbd.h"
#include "tests/support/unit.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

/* Rate and PSNR in turn, up to the first PSNR of zero. */
typedef double point_list[16];

static gft_curve curve_from(const point_list values, double room[2][8])
{
    gft_curve curve = {room[0], room[1], 0};
    for (; values[1] != 0; values += 2) {
        room[0][curve.count] = values[0];
        room[1][curve.count++] = values[1];
    }
    return curve;
}

static gft_bd_result compare(gft_bd_method method, const point_list anchor, const point_list test)
{
    double room[2][2][8];
    gft_bd_result result;
    gft_learn_status status =
        gft_bd_compare(curve_from(anchor, room[0]), curve_from(test, room[1]), method, &result);
    assert_int_equal(status, isnan(result.rate) ? GFT_LEARN_BAD_ARGUMENT : GFT_LEARN_OK);
    return result;
}

/* JCT-VC's data. The PCHIP values are those in the tests of Netflix's VMAF. */
TEST(published_vectors_are_met)
{
    static const struct {
        point_list anchor, test;
        double expected[GFT_BD_CUBIC + 1];
    } cases[] = {
        {{108048.8736, 43.6471, 61279.976, 40.3953, 33905.6656, 37.247, 18883.6928, 34.2911},
         {108061.2784, 43.6768, 61299.9936, 40.4232, 33928.7472, 37.2761, 18910.912, 34.3147},
         {-0.4652154208, -0.4651203312, -0.4644154200}},
        {{40433.8848, 37.5761, 7622.7456, 35.3756, 2394.488, 33.8977, 1017.6184, 32.0603},
         {40370.12, 37.5982, 7587.0024, 35.4025, 2390.0944, 33.9194, 1017.0984, 32.0822},
         {-1.8779823451, -1.8651320008, -1.9101686786}},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        for (gft_bd_method method = 0; method <= GFT_BD_CUBIC; method++) {
            gft_bd_result result = compare(method, cases[i].anchor, cases[i].test);
            assert_true(fabs(result.rate - cases[i].expected[method]) < 1e-8);
            assert_string_equal(result.remark, "");
        }
    }
}

TEST(uneven_unordered_curves_agree_with_scipy)
{
    const point_list anchor = {.9, 36.1, .1, 27, 2.4, 42, .21, 30.2, .22, 31.9, 1.5, 38, .5, 33};
    const point_list test = {.15, 29.5, .16, 31, 1.1, 37.5, .4, 34, 1.7, 43.5};
    const double rates[] = {-26.4941671535, -23.2329808311, -19.3049376112};
    const double gains[] = {1.4774948529, 1.5830027926, 1.2687042768};
    for (gft_bd_method method = 0; method <= GFT_BD_CUBIC; method++) {
        gft_bd_result result = compare(method, anchor, test);
        assert_true(fabs(result.rate - rates[method]) < 1e-8);
        assert_true(fabs(result.quality - gains[method]) < 1e-8);
    }
}

TEST(two_and_three_points_suffice_for_the_splines)
{
    const point_list anchor = {1, 30, 4, 42}, test = {0.5, 30, 1, 36, 2, 42};
    for (gft_bd_method method = 0; method < GFT_BD_CUBIC; method++) {
        assert_true(fabs(compare(method, anchor, test).rate + 50) < 1e-10);
        assert_true(fabs(compare(method, anchor, test).quality - 6) < 1e-10);
    }
    assert_non_null(strstr(compare(GFT_BD_CUBIC, anchor, test).remark, "needs 4 points"));
}

TEST(doubtful_curves_get_a_remark)
{
    static const struct {
        point_list test;
        const char *words;
        gft_bd_side about;
        bool has_rate;
    } cases[] = {
        {{1, 35}, "needs 2 points", GFT_BD_TEST, false},
        {{1, 30, 3, 35, 2, 40}, "not monotonic", GFT_BD_TEST, false},
        {{1, 30, 1, 35, 2, 40}, "not monotonic", GFT_BD_TEST, false},
        {{1, 30, 2, 35, 3, 35}, "repeats the quality 35", GFT_BD_TEST, false},
        {{0, 30, 2, 40}, "above zero", GFT_BD_TEST, false},
        {{-1, 30, 2, 40}, "above zero", GFT_BD_TEST, false},
        {{1, 30, 2, INFINITY}, "not finite", GFT_BD_TEST, false},
        {{1, 41, 2, 50}, "do not overlap", GFT_BD_BOTH, false},
        {{1, 39.5, 2, 50}, "barely overlap", GFT_BD_BOTH, false},
        {{1, 36, 2, 50}, "only 20%", GFT_BD_BOTH, true},
        {{0.1, 30, 0.2, 40}, "too little for a BD-PSNR", GFT_BD_BOTH, true},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        gft_bd_result result = compare(GFT_BD_PCHIP, (point_list){1, 30, 2, 40}, cases[i].test);
        assert_non_null(strstr(result.remark, cases[i].words));
        assert_int_equal(result.about, cases[i].about);
        assert_int_equal(!isnan(result.rate), cases[i].has_rate);
    }
}

TEST(a_fit_that_falls_or_stands_alone_gets_a_remark)
{
    const point_list smooth = {0.2, 28, 0.4, 31, 0.8, 34, 1.6, 37};
    const point_list bunched = {0.2, 28, 0.21, 28.02, 1.5, 36.98, 1.6, 37};
    gft_bd_result result = compare(GFT_BD_CUBIC, smooth, bunched);
    assert_non_null(strstr(result.remark, "the cubic fit is not monotone"));
    assert_int_equal(result.about, GFT_BD_TEST);
    assert_int_equal(compare(GFT_BD_CUBIC, bunched, smooth).about, GFT_BD_ANCHOR);
    const point_list bent = {0.2, 28, 0.4, 29, 0.8, 31, 1.6, 37};
    assert_non_null(strstr(compare(GFT_BD_CUBIC, smooth, bent).remark, "the methods disagree"));
}

static gft_mean_estimate bootstrap_mean(const double *values, size_t count)
{
    gft_mean_estimate estimate;
    assert_int_equal(gft_bootstrap_mean(values, count, &estimate), GFT_LEARN_OK);
    return estimate;
}

TEST(the_interval_of_many_values_is_the_normal_one)
{
    double values[101] = {NAN};
    for (int i = 1; i <= 100; i++)
        values[i] = i;
    gft_mean_estimate estimate = bootstrap_mean(values, 101);
    double reach = 1.96 * sqrt((100 * 100 - 1) / 12.0 / 100);
    assert_int_equal(estimate.count, 100);
    assert_true(estimate.mean == 50.5);
    assert_true(fabs(estimate.low - (50.5 - reach)) < 0.2);
    assert_true(fabs(estimate.high - (50.5 + reach)) < 0.2);
}

TEST(one_value_has_no_interval)
{
    gft_mean_estimate estimate = bootstrap_mean((double[]){NAN, 3}, 2);
    assert_true(estimate.mean == 3 && isnan(estimate.low) && isnan(estimate.high));
    assert_true(isnan(bootstrap_mean((double[]){NAN}, 1).mean));
}

TEST(students_interval_has_the_tabled_quantiles)
{
    /* One value of n among zeros has a mean of 1 and a standard error of 1. */
    static const double tabled[][2] = {
        {2, 12.706}, {3, 4.303}, {5, 2.776}, {6, 2.571}, {31, 2.042}};
    for (size_t i = 0; i < sizeof tabled / sizeof *tabled; i++) {
        const double values[32] = {NAN, tabled[i][0]};
        gft_mean_estimate estimate = gft_student_mean(values, (size_t)tabled[i][0] + 1);
        assert_true(estimate.mean == 1 && fabs(estimate.high - 1 - tabled[i][1]) < 1e-3);
        assert_true(fabs(estimate.low + estimate.high - 2) < 1e-12);
    }
    assert_true(isnan(gft_student_mean((double[]){3}, 1).low));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(published_vectors_are_met),
        cmocka_unit_test(uneven_unordered_curves_agree_with_scipy),
        cmocka_unit_test(two_and_three_points_suffice_for_the_splines),
        cmocka_unit_test(doubtful_curves_get_a_remark),
        cmocka_unit_test(a_fit_that_falls_or_stands_alone_gets_a_remark),
        cmocka_unit_test(the_interval_of_many_values_is_the_normal_one),
        cmocka_unit_test(one_value_has_no_interval),
        cmocka_unit_test(students_interval_has_the_tabled_quantiles),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
