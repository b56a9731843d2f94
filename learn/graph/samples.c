#include "codec/base/memory.h"
#include "learn/graph/dense.h"
#include "learn/graph/internal.h"

#include <cblas.h>
#include <stdlib.h>
#include <string.h>

enum {
    BATCH = 256
};

static bool is_member(const gft_samples *samples, size_t index)
{
    return (index % samples->folds == samples->fold) != samples->others;
}

void gft_samples_mean(const gft_samples *samples, double *mean)
{
    size_t n = samples->size;
    double members = 0;
    memset(mean, 0, n * sizeof *mean);
    for (size_t k = 0; k < samples->count; k++) {
        if (!is_member(samples, k))
            continue;
        double share = 1 / ++members;
        for (size_t i = 0; i < n; i++)
            mean[i] += share * (samples->rows[k * n + i] - mean[i]);
    }
}

bool gft_samples_scatter(const gft_samples *samples, const double *origin, double *scatter)
{
    size_t n = samples->size;
    double *batch = gft_alloc_aligned(BATCH * n, sizeof *batch);
    if (!batch)
        return false;
    double members = 0;
    memset(scatter, 0, n * n * sizeof *scatter);
    for (size_t k = 0; k < samples->count;) {
        size_t held = 0;
        for (; k < samples->count && held < BATCH; k++) {
            if (!is_member(samples, k))
                continue;
            for (size_t i = 0; i < n; i++)
                batch[held * n + i] = samples->rows[k * n + i] - origin[i];
            held++;
        }
        cblas_dsyrk(CblasRowMajor, CblasUpper, CblasTrans, (int)n, (int)held, 1, batch, (int)n, 1,
                    scatter, (int)n);
        members += (double)held;
    }
    cblas_dscal((int)(n * n), 1 / members, scatter, 1);
    gft_dense_mirror(scatter, n);
    free(batch);
    return true;
}

gft_learn_status gft_covariance(const double *samples, size_t count, size_t size, int centre,
                                double *covariance)
{
    if (!samples || !covariance || count == 0 || size == 0 || size > GFT_LEARN_MAX_SIZE)
        return GFT_LEARN_BAD_ARGUMENT;
    const gft_samples all = {samples, count, size, .folds = 1};
    double *origin = gft_alloc(size, sizeof *origin);
    if (origin && centre)
        gft_samples_mean(&all, origin);
    bool ok = origin && gft_samples_scatter(&all, origin, covariance);
    free(origin);
    return ok ? gft_check_finite(covariance, size) : GFT_LEARN_OUT_OF_MEMORY;
}
