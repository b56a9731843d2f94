/* What a class's mean says about the rest of its blocks, and which way their detail runs. */
#include "learn/train/fit.h"

#include "codec/block/border.h"

#include <cblas.h>
#include <math.h>

/* From below, by the power method. */
static double top_eigenvalue(const double *matrix, int n)
{
    double vectors[2][GFT_CORE], length = 0;
    for (int i = 0; i < n; i++)
        vectors[0][i] = cos(i * i + 1.0);
    for (int step = 0; step < 40; step++) {
        const double *from = vectors[step % 2];
        cblas_dgemv(CblasRowMajor, CblasNoTrans, n, n, 1 / (cblas_dnrm2(n, from, 1) + 1e-200),
                    matrix, n, from, 1, 0, vectors[1 - step % 2], 1);
        length = cblas_dnrm2(n, vectors[1 - step % 2], 1);
    }
    return length;
}

void gft_take_out_mean(double *covariance, size_t order)
{
    double with_sum[GFT_CORE] = {0}, of_sum = 0;
    for (size_t i = 0; i < order * order; i++) {
        with_sum[i / order] += covariance[i];
        of_sum += covariance[i];
    }
    for (size_t i = 0; i < order * order; i++)
        covariance[i] -= with_sum[i / order] * with_sum[i % order] / of_sum;
    /* A mean that varies less than the next coefficient would tie their eigenvalues, and so leave
     * the next vectors to chance. */
    const double variance =
        fmax(of_sum / (double)order, 1.1 * top_eigenvalue(covariance, (int)order));
    for (size_t i = 0; i < order * order; i++)
        covariance[i] += variance / (double)order;
}

void gft_find_lean(double *lean, double *variances, const double *basis, const double *product,
                   size_t order)
{
    lean[0] = 0;
    for (size_t k = 1; k < GFT_LEANS; k++) {
        const double shared = cblas_ddot((int)order, product + k * order, 1, basis, 1);
        lean[k] = fmin(fmax(shared / variances[0], -1), 1);
        variances[k] = fmax(variances[k] - lean[k] * (2 * shared - lean[k] * variances[0]), 1e-28);
    }
}

int gft_slant_of(const gft_set *set, const double *covariance)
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
