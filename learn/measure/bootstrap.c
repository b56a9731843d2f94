#include "learn/gftbd.h"

#include "codec/base/hash.h"
#include "codec/base/memory.h"

#include <math.h>
#include <stdlib.h>

enum {
    RESAMPLES = 10000,
    TAIL = RESAMPLES / 40
};

static int rising(const void *left, const void *right)
{
    double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

static double resampled_mean(const double *values, size_t count, uint64_t resample)
{
    double sum = 0;
    for (size_t draw = 0; draw < count; draw++)
        sum += values[gft_hash("", 0, resample << 32 | draw) % count];
    return sum / (double)count;
}

gft_learn_status gft_bootstrap_mean(const double *values, size_t count, gft_mean_estimate *estimate)
{
    *estimate = (gft_mean_estimate){0, NAN, NAN, NAN};
    double *means = gft_alloc(RESAMPLES + count, sizeof *means);
    if (!means)
        return GFT_LEARN_OUT_OF_MEMORY;
    double *known = means + RESAMPLES, sum = 0;
    for (size_t i = 0; i < count; i++)
        if (!isnan(values[i]))
            known[estimate->count++] = values[i];
    qsort(known, estimate->count, sizeof *known, rising);
    for (size_t i = 0; i < estimate->count; i++)
        sum += known[i];
    if (estimate->count > 0)
        estimate->mean = sum / (double)estimate->count;
    if (estimate->count > 1) {
        for (uint64_t resample = 0; resample < RESAMPLES; resample++)
            means[resample] = resampled_mean(known, estimate->count, resample);
        qsort(means, RESAMPLES, sizeof *means, rising);
        estimate->low = means[TAIL];
        estimate->high = means[RESAMPLES - 1 - TAIL];
    }
    free(means);
    return GFT_LEARN_OK;
}
