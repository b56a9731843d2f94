#include "tools/gft-eval/bootstrap.h"

#include "codec/base/hash.h"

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

mean_estimate bootstrap_mean(double *values, size_t count)
{
    mean_estimate estimate = {0, NAN, NAN, NAN};
    for (size_t i = 0; i < count; i++)
        if (!isnan(values[i]))
            values[estimate.count++] = values[i];
    if (estimate.count == 0)
        return estimate;
    qsort(values, estimate.count, sizeof *values, rising);
    double sum = 0;
    for (size_t i = 0; i < estimate.count; i++)
        sum += values[i];
    estimate.mean = sum / (double)estimate.count;
    if (estimate.count == 1)
        return estimate;

    double means[RESAMPLES];
    for (uint64_t resample = 0; resample < RESAMPLES; resample++)
        means[resample] = resampled_mean(values, estimate.count, resample);
    qsort(means, RESAMPLES, sizeof *means, rising);
    estimate.low = means[TAIL];
    estimate.high = means[RESAMPLES - 1 - TAIL];
    return estimate;
}
