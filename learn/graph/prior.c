#include "learn/graph/prior.h"

#include "learn/graph/dense.h"
#include "learn/graph/internal.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

gft_learn_status gft_prior_parse(const char *name, gft_prior *prior)
{
    static const char *const names[] = {"none", "constant", "dct:", "adst:", "givens:"};
    if (!name || !prior)
        return GFT_LEARN_BAD_ARGUMENT;
    for (int kind = GFT_PRIOR_NONE; kind <= GFT_PRIOR_GIVENS; kind++) {
        size_t length = strlen(names[kind]);
        if (strncmp(name, names[kind], length) != 0)
            continue;
        size_t digits = strspn(name + length, "0123456789");
        if (name[length + digits] || digits > 9 || (digits > 0) != (kind >= GFT_PRIOR_DCT))
            break;
        *prior = (gft_prior){.kind = (gft_prior_kind)kind};
        prior->count = strtoul(name + length, NULL, 10);
        prior->count = gft_prior_count(prior);
        return GFT_LEARN_OK;
    }
    return GFT_LEARN_BAD_ARGUMENT;
}

size_t gft_prior_count(const gft_prior *prior)
{
    if (prior->kind == GFT_PRIOR_NONE)
        return 0;
    return prior->kind == GFT_PRIOR_CONSTANT ? 1 : prior->count;
}

static double sinusoid(gft_prior_kind kind, size_t frequency, size_t position, size_t length)
{
    double k = (double)frequency;
    double i = (double)position;
    double n = (double)length;
    if (kind == GFT_PRIOR_ADST)
        return 2 / sqrt(2 * n + 1) * sin(M_PI * (2 * k + 1) * (i + 1) / (2 * n + 1));
    return sqrt((frequency ? 2 : 1) / n) * cos(M_PI * k * (i + 0.5) / n);
}

size_t gft_block_width(size_t width, size_t n)
{
    if (width)
        return width;
    size_t side = (size_t)lround(sqrt((double)n));
    return side * side == n ? side : n;
}

static gft_learn_status zigzag_sinusoids(const gft_prior *prior, size_t n, double *vectors)
{
    size_t width = gft_block_width(prior->kind == GFT_PRIOR_CONSTANT ? 0 : prior->width, n);
    if (n % width)
        return GFT_LEARN_PRIOR_SIZE;
    size_t height = n / width;
    size_t left = gft_prior_count(prior);
    for (size_t diagonal = 0; left > 0; diagonal++) {
        for (size_t step = 0; step <= diagonal && left > 0; step++) {
            size_t down = diagonal % 2 ? step : diagonal - step;
            size_t across = diagonal - down;
            if (across >= width || down >= height)
                continue;
            for (size_t i = 0; i < n; i++)
                *vectors++ = sinusoid(prior->kind, across, i % width, width) *
                             sinusoid(prior->kind, down, i / width, height);
            left--;
        }
    }
    return GFT_LEARN_OK;
}

static gft_learn_status given_rows(const gft_prior *prior, size_t n, double *vectors)
{
    if (!prior->vectors && prior->count)
        return GFT_LEARN_BAD_ARGUMENT;
    for (size_t k = 0; k < prior->count; k++) {
        const double *given = prior->vectors + k * n;
        for (size_t j = 0; j <= k; j++) {
            double product = cblas_ddot((int)n, given, 1, prior->vectors + j * n, 1);
            if (!(fabs(product - (j == k)) <= GFT_PRIOR_TOLERANCE))
                return GFT_LEARN_NOT_ORTHONORMAL;
        }
        memcpy(vectors + k * n, given, n * sizeof *vectors);
        gft_dense_orthonormalise(vectors + k * n, vectors, k, n);
    }
    return GFT_LEARN_OK;
}

gft_learn_status gft_prior_vectors(const gft_prior *prior, const double *covariance, size_t n,
                                   double *vectors)
{
    if (gft_prior_count(prior) > n)
        return GFT_LEARN_PRIOR_SIZE;
    switch (prior->kind) {
    case GFT_PRIOR_NONE:
        return GFT_LEARN_OK;
    case GFT_PRIOR_CONSTANT:
    case GFT_PRIOR_DCT:
    case GFT_PRIOR_ADST:
        return zigzag_sinusoids(prior, n, vectors);
    case GFT_PRIOR_GIVENS:
        return gft_givens_prior(prior, covariance, n, vectors, NULL);
    case GFT_PRIOR_VECTORS:
        return given_rows(prior, n, vectors);
    }
    return GFT_LEARN_BAD_ARGUMENT;
}
