#include "learn/train/moments.h"

#include <cblas.h>

static int inputs_of(const gft_set *set)
{
    return set->rank ? set->inputs : 0;
}

size_t gft_moments_length(const gft_set *set)
{
    return 1 + (size_t)(inputs_of(set) * (inputs_of(set) + set->pixels) + set->basis_entries);
}

gft_moments gft_moments_at(const gft_set *set, double *start)
{
    int inputs = inputs_of(set);
    double *cross = start + 1 + inputs * inputs;
    return (gft_moments){inputs, start, start + 1, cross, cross + inputs * set->pixels};
}

static void add_products(double *sum, CBLAS_TRANSPOSE way, int order, int terms, const double *a,
                         const double *b, int stride, double weight)
{
    if (a == b)
        cblas_dsyrk(CblasRowMajor, CblasUpper, way, order, terms, weight, a, stride, 1, sum, order);
    else
        cblas_dsyr2k(CblasRowMajor, CblasUpper, way, order, terms, weight / 2, a, stride, b, stride,
                     1, sum, order);
}

void gft_add_block_products(double *block, const gft_set *set, const double *a, const double *b,
                            int count, int stride, double weight)
{
    if (!set->separable) {
        add_products(block, CblasTrans, set->pixels, count, a, b, stride, weight);
        return;
    }
    int n = set->width;
    for (int i = 0; i < count; i++, a += stride, b += stride) {
        add_products(block, CblasNoTrans, n, n, a, b, n, weight);
        add_products(block + set->pixels, CblasTrans, n, n, a, b, n, weight);
    }
}

void gft_moments_add(const gft_moments *moments, const gft_set *set, const double *samples,
                     int count)
{
    const int inputs = moments->inputs, stride = inputs + set->pixels;
    *moments->count += count;
    gft_add_block_products(moments->block, set, samples + inputs, samples + inputs, count, stride,
                           1);
    if (inputs == 0)
        return;
    add_products(moments->border, CblasTrans, inputs, count, samples, samples, stride, 1);
    cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, inputs, set->pixels, count, 1, samples,
                stride, samples + inputs, stride, 1, moments->cross, set->pixels);
}
