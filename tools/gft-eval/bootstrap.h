/* How far a mean over images might move with another draw of images. */
#ifndef GFT_TOOLS_EVAL_BOOTSTRAP_H
#define GFT_TOOLS_EVAL_BOOTSTRAP_H

#include <stddef.h>

typedef struct mean_estimate {
    size_t count;     /* of the values that are not NaN; the others are passed over */
    double mean;      /* NaN without values */
    double low, high; /* the 95% percentile interval; NaN with fewer than two values */
} mean_estimate;

/* Reorders the values. The draws are seeded, and the order given changes nothing. */
mean_estimate bootstrap_mean(double *values, size_t count);

#endif
