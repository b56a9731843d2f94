/* Which way a class's detail runs, from the structure tensor of its covariance. */
#include "learn/train/fit.h"

#include "codec/block/border.h"

#include <math.h>

int gft_class_direction(const gft_set *set, const double *covariance)
{
    static const double thresholds[GFT_STRENGTHS - 1] = {0.1, 0.22, 0.38, 0.55, 0.75};
    const int n = set->nodes, width = set->secondary ? GFT_CORE_SIDE : set->width;
    const double across = (double)width / set->width, down = (double)n / width / set->height;
    const double gx[4] = {-across, across, -across, across}, gy[4] = {-down, -down, down, down};
    double straight = 0, diagonal = 0, energy = 1e-300;
    for (int corner = 0; corner + width + 1 < n; corner++)
        for (int i = 0; i < 16 && corner % width + 1 < width; i++) {
            const int a = i / 4, b = i % 4;
            const double shared =
                covariance[(corner + a / 2 * width + a % 2) * n + corner + b / 2 * width + b % 2];
            straight += shared * (gx[a] * gx[b] - gy[a] * gy[b]);
            diagonal += shared * 2 * gx[a] * gy[b];
            energy += shared * (gx[a] * gx[b] + gy[a] * gy[b]);
        }
    int strength = 0;
    for (int i = 0; i < GFT_STRENGTHS - 1; i++)
        strength += hypot(straight, diagonal) > thresholds[i] * energy;
    return gft_direction_of(
        strength,
        (int)lrint(atan2(diagonal, straight) / M_PI * GFT_ANGLES / 2 + GFT_ANGLES) % GFT_ANGLES);
}
