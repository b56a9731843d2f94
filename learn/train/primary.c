#include "learn/train/fit.h"

#include <cblas.h>
#include <math.h>

static int16_t dct_entry(int index, int n)
{
    const int k = index / n, x = index % n;
    return (int16_t)lrint(GFT_BASIS_ONE * sqrt((k ? 2.0 : 1.0) / n) *
                          cos(M_PI * k * (x + 0.5) / n));
}

void gft_store_primary(const gft_set *set)
{
    const int w = set->width, h = set->height;
    if (!set->secondary)
        return;
    for (int i = 0; i < h * h; i++)
        set->primary[i] = dct_entry(i, h);
    for (int i = 0; i < w * w; i++)
        set->primary[h * h + i] = set->woven[gft_woven_index(i % w, i / w, w)] = dct_entry(i, w);
}

static void convert(const gft_set *set, double *blocks, int count, bool forward)
{
    const int w = set->width, h = set->height;
    double vertical[2 * GFT_MAX_PIXELS], half_done[GFT_MAX_PIXELS];
    if (!set->secondary)
        return;
    for (int i = 0; i < h * h + w * w; i++)
        vertical[i] = set->primary[i] * (1.0 / GFT_BASIS_ONE);
    for (; count > 0; count--, blocks += set->pixels) {
        cblas_dgemm(CblasRowMajor, forward ? CblasNoTrans : CblasTrans, CblasNoTrans, h, w, h, 1,
                    vertical, h, blocks, w, 0, half_done, w);
        cblas_dgemm(CblasRowMajor, CblasNoTrans, forward ? CblasTrans : CblasNoTrans, h, w, w, 1,
                    half_done, w, vertical + h * h, w, 0, blocks, w);
    }
}

void gft_to_frequencies(const gft_set *set, double *blocks, int count)
{
    convert(set, blocks, count, true);
}

void gft_to_pixels(const gft_set *set, double *blocks, int count)
{
    convert(set, blocks, count, false);
}
