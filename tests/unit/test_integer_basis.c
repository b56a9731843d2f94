#include "learn/gftexport.h"
#include "tests/support/unit.h"

#include <math.h>
#include <stdlib.h>

enum {
    N = 16
};

/* The DCT, as a model holds it, and variances that fall as an image's do. */
static void make_source(double basis[N * N], double variances[N])
{
    for (int k = 0; k < N; k++) {
        for (int i = 0; i < N; i++) {
            double exact = sqrt((k ? 2.0 : 1.0) / N) * cos(M_PI * k * (i + 0.5) / N);
            basis[k * N + i] = round(16384 * exact) / 16384;
        }
        variances[k] = 1000.0 / (1 + 9 * k * k);
    }
}

TEST(integers_fill_their_width_and_keep_zero_sums)
{
    double basis[N * N];
    double variances[N];
    int16_t integers[N * N];
    make_source(basis, variances);
    /* Turning an even and an odd vector together ends the symmetry that makes sums zero. */
    for (int i = 0; i < N; i++) {
        double odd = basis[N + i], even = basis[2 * N + i];
        basis[N + i] = 0.96 * odd + 0.28 * even;
        basis[2 * N + i] = 0.96 * even - 0.28 * odd;
    }
    for (int bits = GFT_INTEGER_MIN_BITS; bits <= 13; bits++) {
        int shift, largest = 0;
        assert_int_equal(gft_integer_round(basis, N, bits, integers, &shift), GFT_OK);
        for (int k = 0; k < N; k++) {
            int sum = 0;
            for (int i = k * N; i < (k + 1) * N; i++) {
                assert_true(fabs(integers[i] - ldexp(basis[i], shift)) < 1);
                largest = abs(integers[i]) > largest ? abs(integers[i]) : largest;
                sum += integers[i];
            }
            assert_int_equal(sum, k == 0 ? 4 << shift : 0);
        }
        assert_in_range(largest, 1 << (bits - 2), (1 << (bits - 1)) - 1);
    }
}

TEST(sixteen_bits_lose_nothing_and_fewer_lose_more)
{
    double basis[N * N], last_loss = 0;
    double variances[N];
    int16_t integers[N * N];
    make_source(basis, variances);
    for (int bits = 16; bits >= GFT_INTEGER_MIN_BITS; bits -= 5) {
        gft_integer_cost cost;
        int shift;
        assert_int_equal(gft_integer_round(basis, N, bits, integers, &shift), GFT_OK);
        assert_int_equal(gft_integer_assess(basis, variances, N, integers, shift, &cost), GFT_OK);
        assert_true(bits == 16 ? cost.gain_loss == 0 : cost.gain_loss > last_loss);
        assert_true(cost.orthogonality_error < ldexp(4, -shift));
        last_loss = cost.gain_loss;
    }
}

TEST(costs_are_those_worked_by_hand)
{
    const double identity[] = {1, 0, 0, 1};
    const double variances[] = {9, 1};
    gft_integer_cost cost;
    /* A turn by 45 degrees, scaled by root 2, makes both variances 5. */
    assert_int_equal(gft_integer_assess(identity, variances, 2, (int16_t[]){1, 1, 1, -1}, 0, &cost),
                     GFT_OK);
    assert_true(fabs(cost.gain_loss - 10 * log10(5.0 / 3)) < 1e-12);
    assert_true(cost.orthogonality_error == 1);
    assert_int_equal(gft_integer_assess(identity, variances, 2, (int16_t[]){1, 0, 1, 0}, 0, &cost),
                     GFT_OK);
    assert_true(isinf(cost.gain_loss));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(integers_fill_their_width_and_keep_zero_sums),
        cmocka_unit_test(sixteen_bits_lose_nothing_and_fewer_lose_more),
        cmocka_unit_test(costs_are_those_worked_by_hand),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
