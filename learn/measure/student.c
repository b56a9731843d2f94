#include "learn/gftbd.h"

#include <math.h>

/* The 97.5% point of Student's t. From five degrees, Fisher's series is within 0.001 of it. */
static double t_quantile(size_t degrees)
{
    static const double first[] = {12.706205, 4.302653, 3.182446, 2.776445};
    if (degrees <= sizeof first / sizeof *first)
        return first[degrees - 1];
    const double u = 1 / (double)degrees;
    return 1.959964 + u * (2.372271 + u * (2.822499 + u * (2.555850 + u * 1.589534)));
}

gft_mean_estimate gft_student_mean(const double *values, size_t count)
{
    gft_mean_estimate estimate = {0, NAN, NAN, NAN};
    double sum = 0, squares = 0;
    for (size_t i = 0; i < count; i++) {
        sum += isnan(values[i]) ? 0 : values[i];
        estimate.count += isnan(values[i]) ? 0 : 1;
    }
    const double n = (double)estimate.count;
    if (estimate.count > 0)
        estimate.mean = sum / n;
    if (estimate.count < 2)
        return estimate;
    for (size_t i = 0; i < count; i++)
        squares += isnan(values[i]) ? 0 : pow(values[i] - estimate.mean, 2);
    const double reach = t_quantile(estimate.count - 1) * sqrt(squares / (n * (n - 1)));
    estimate.low = estimate.mean - reach;
    estimate.high = estimate.mean + reach;
    return estimate;
}
