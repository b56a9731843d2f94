/* Which way a class's blocks vary most, and which way their detail runs. */
#include "learn/train/fit.h"

#include "codec/block/border.h"
#include "learn/graph/dense.h"

#include <math.h>

bool gft_find_lean(gft_lean_ends *ends, double *upright, const double *covariance, int order)
{
    const size_t n = (size_t)order;
    double variances[GFT_CORE], sum = 0;
    gft_dense_copy(upright, covariance, n);
    if (!gft_dense_eigen(upright, n, variances))
        return false;
    const double *axis = upright + (n - 1) * n;
    for (size_t i = 0; i < n; i++)
        sum += axis[i];
    for (size_t i = 0; i < n; i++) {
        ends->upright[i] = 1 / sqrt(order);
        ends->leaned[i] = sum < 0 ? -axis[i] : axis[i];
    }
    gft_dense_copy(upright, covariance, n);
    for (size_t i = 0; i < n; i++)
        gft_final_rotation(upright + i * n, 1, ends->leaned, ends->upright, order);
    for (size_t i = 0; i < n; i++)
        gft_final_rotation(upright + i, order, ends->leaned, ends->upright, order);
    /* A tie with the second eigenvalue would leave the next vectors to chance. */
    gft_dense_add_outer(upright, n, fmax(1.1 * variances[n - 2] - variances[n - 1], 0),
                        ends->upright);
    gft_dense_mirror(upright, n);
    return true;
}

int gft_class_direction(const gft_set *set, const double *covariance)
{
    static const double thresholds[GFT_STRENGTHS - 1] = {0.1, 0.22, 0.38, 0.55, 0.75};
    const int n = set->nodes, width = set->secondary ? GFT_CORE_SIDE : set->width;
    const double across = (double)width / set->width, down = (double)n / width / set->height;
    const double gx[4] = {-across, across, -across, across}, gy[4] = {-down, -down, down, down};
    double straight = 0, slanted = 0, energy = 1e-300;
    for (int corner = 0; corner + width + 1 < n; corner++)
        for (int i = 0; i < 16 && corner % width + 1 < width; i++) {
            const int a = i / 4, b = i % 4;
            const double shared =
                covariance[(corner + a / 2 * width + a % 2) * n + corner + b / 2 * width + b % 2];
            straight += shared * (gx[a] * gx[b] - gy[a] * gy[b]);
            slanted += shared * 2 * gx[a] * gy[b];
            energy += shared * (gx[a] * gx[b] + gy[a] * gy[b]);
        }
    int strength = 0;
    for (int i = 0; i < GFT_STRENGTHS - 1; i++)
        strength += hypot(straight, slanted) > thresholds[i] * energy;
    return gft_direction_of(
        strength,
        (int)lrint(atan2(slanted, straight) / M_PI * GFT_ANGLES / 2 + GFT_ANGLES) % GFT_ANGLES);
}
