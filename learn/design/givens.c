#include "learn/design/kernels.h"

#include "codec/base/bits.h"
#include "learn/graph/dense.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>

/* The integer pair near an angle, or near its opposite, that best keeps lengths. */
static gft_integer_rotation round_angle(const gft_kernel_table *table, int a, int b, double angle)
{
    const int most = (1 << (table->bits - 1)) - 1;
    gft_integer_rotation best = {(int16_t)a, (int16_t)b, 0, 0};
    double least = INFINITY;
    for (int i = 0; i < 2 * 49; i++) {
        const double sign = i < 49 ? 1 : -1;
        const double x = sign * table->scale * cos(angle), y = sign * table->scale * sin(angle);
        const int cosine = (int)lround(x) + i % 7 - 3, sine = (int)lround(y) + i / 7 % 7 - 3;
        const double stretch = hypot(cosine, sine) - table->scale;
        const double miss = hypot(cosine - x, sine - y);
        const double cost = 100 * stretch * stretch + miss * miss;
        if (gft_max(cosine, sine) <= most && gft_min(cosine, sine) >= -most - 1 &&
            cost < least - 1e-9) {
            least = cost;
            best.cosine = (int16_t)cosine;
            best.sine = (int16_t)sine;
        }
    }
    return best;
}

/* The unused pair whose rotation most lowers the sum of log(floor + variance). */
static gft_integer_rotation best_rotation(const gft_kernel_table *table, const double *s,
                                          const bool *used, double floor)
{
    const int n = table->inputs;
    double best = -1;
    int a = 0, b = 1;
    for (int i = 0; i < n; i++)
        for (int j = i + 1; j < n && !used[i]; j++) {
            const double gain =
                s[i * n + j] * s[i * n + j] / ((s[i * n + i] + floor) * (s[j * n + j] + floor));
            if (!used[j] && gain > best) {
                best = gain;
                a = i;
                b = j;
            }
        }
    return round_angle(table, a, b, atan2(2 * s[a * n + b], s[a * n + a] - s[b * n + b]) / 2);
}

static void rotate_rows(const gft_kernel_table *table, gft_integer_rotation rotation,
                        double *matrix, bool columns)
{
    const int n = table->inputs, apart = columns ? 1 : n, along = columns ? n : 1;
    cblas_drot(n, matrix + rotation.a * apart, along, matrix + rotation.b * apart, along,
               rotation.cosine / table->scale, rotation.sine / table->scale);
}

void gft_round_rotations(const gft_kernel_table *table, double *covariance,
                         gft_integer_rotation *rotations, int16_t *order)
{
    const int n = table->inputs;
    /* Far below the mean variance, a coefficient is quantised to zero whatever is done to it. */
    const double floor = 0.3 * gft_dense_trace(covariance, (size_t)n) / n;
    for (int layer = 0; layer < table->layers; layer++) {
        bool used[GFT_MAX_NODES] = {false};
        for (int pair = 0; pair < n / 2; pair++) {
            const gft_integer_rotation rotation = *rotations++ =
                best_rotation(table, covariance, used, floor);
            used[rotation.a] = used[rotation.b] = true;
            rotate_rows(table, rotation, covariance, false);
            rotate_rows(table, rotation, covariance, true);
        }
    }
    for (int k = 0; k < table->outputs; k++) {
        int best = 0;
        for (int i = 1; i < n; i++)
            best = covariance[i * n + i] > covariance[best * n + best] ? i : best;
        order[k] = (int16_t)best;
        covariance[best * n + best] = -INFINITY;
    }
}

double gft_rotations_multiply(const gft_kernel_table *table, const gft_integer_rotation *rotations,
                              double *matrix)
{
    const int n = table->inputs;
    double peak = 0;
    gft_dense_identity(matrix, (size_t)n);
    for (const gft_integer_rotation *rotation = rotations;
         rotation < rotations + gft_rotation_count(table); rotation++) {
        const double reach = fmax(cblas_dasum(n, matrix + rotation->a * n, 1),
                                  cblas_dasum(n, matrix + rotation->b * n, 1));
        peak = fmax(peak, reach * (abs(rotation->cosine) + abs(rotation->sine)));
        rotate_rows(table, *rotation, matrix, false);
    }
    return peak;
}
