#include "learn/train/fit.h"

#include "codec/base/bits.h"

#include <cblas.h>

static int inputs_of(const gft_set *set)
{
    return set->rank ? set->inputs : 0;
}

size_t gft_block_moments_length(const gft_set *set)
{
    return (size_t)(set->nodes * gft_graph_order(set)) + (size_t)(set->secondary ? set->pixels : 0);
}

size_t gft_moments_length(const gft_set *set)
{
    return 1 + (size_t)(inputs_of(set) * (inputs_of(set) + set->pixels)) +
           gft_block_moments_length(set);
}

gft_moments gft_moments_at(const gft_set *set, double *start)
{
    int inputs = inputs_of(set);
    double *cross = start + 1 + inputs * inputs;
    return (gft_moments){inputs, start, start + 1, cross, cross + inputs * set->pixels};
}

static gft_vectors rows_of(const double *values, int order, int count, int stride)
{
    return (gft_vectors){.values = values, .order = order, .count = count, .stride = stride};
}

static void add_core_products(double *block, const gft_set *set, const double *a, const double *b,
                              int count, int stride, double weight)
{
    enum {
        BATCH = 48
    };
    double cores[2][BATCH * GFT_CORE], *squares = block + GFT_CORE * GFT_CORE;
    for (int first = 0; first < count; first += BATCH) {
        const int rows = gft_min(BATCH, count - first);
        for (int row = 0; row < rows; row++, a += stride, b += stride) {
            for (int i = 0; i < GFT_CORE; i++) {
                cores[0][row * GFT_CORE + i] = a[gft_core_place(set, i)];
                cores[1][row * GFT_CORE + i] = b[gft_core_place(set, i)];
            }
            for (int i = 0; i < set->pixels; i++)
                squares[i] += weight * a[i] * b[i];
        }
        gft_add_products(block, rows_of(cores[0], GFT_CORE, rows, GFT_CORE), cores[a != b], weight);
    }
}

void gft_add_block_products(double *block, const gft_set *set, const double *a, const double *b,
                            int count, int stride, double weight)
{
    if (set->secondary) {
        add_core_products(block, set, a, b, count, stride, weight);
        return;
    }
    if (!set->separable) {
        gft_add_products(block, rows_of(a, set->pixels, count, stride), b, weight);
        return;
    }
    int n = set->width;
    for (int i = 0; i < count; i++, a += stride, b += stride) {
        gft_vectors lines = rows_of(a, n, n, n);
        gft_add_products(block + set->pixels, lines, b, weight);
        lines.columns = true;
        gft_add_products(block, lines, b, weight);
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
    gft_add_products(moments->border, rows_of(samples, inputs, count, stride), samples, 1);
    cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, inputs, set->pixels, count, 1, samples,
                stride, samples + inputs, stride, 1, moments->cross, set->pixels);
}
