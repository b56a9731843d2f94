/* libgftlearn: Bjontegaard deltas, the mean distances between two curves of rate and quality, and
 * how far a mean of them over images can be trusted. Any number of threads may call these. */
#ifndef GFTBD_H
#define GFTBD_H

#include "gftlearn.h"

#ifdef __cplusplus
extern "C" {
#endif

/* How a curve of log rate over quality passes through its points. */
typedef enum gft_bd_method {
    GFT_BD_PCHIP, /* monotone cubic pieces, as JVET and SciPy make them; from two points */
    GFT_BD_AKIMA, /* Akima's cubic pieces; from two points */
    GFT_BD_CUBIC  /* one polynomial by least squares, as first proposed; from four points */
} gft_bd_method;

/* "pchip", "akima" or "cubic"; NULL for any other value. */
GFT_LEARN_API const char *gft_bd_method_name(gft_bd_method method);

/* Points in any order, borrowed. Both curves have one unit of rate, and quality rises with it. */
typedef struct gft_curve {
    const double *rates, *qualities;
    size_t count;
} gft_curve;

typedef enum gft_bd_side {
    GFT_BD_ANCHOR,
    GFT_BD_TEST,
    GFT_BD_BOTH
} gft_bd_side;

typedef struct gft_bd_result {
    double rate;       /* percent more bits that the test needs at equal quality */
    double quality;    /* what the test gains at equal rate; NaN if the rates barely overlap */
    double low, high;  /* the qualities that both curves reach */
    double overlap;    /* high - low, as a share of the range that either reaches */
    char remark[256];  /* why a figure is missing or doubtful, or empty */
    gft_bd_side about; /* whom the remark concerns */
    uint64_t reserved[4];
} gft_bd_result;

/* GFT_LEARN_BAD_ARGUMENT if the curves have no BD-rate. After any failure the figures are NaN and
 * the remark says why. Show the remark after success too. */
GFT_LEARN_API gft_learn_status gft_bd_compare(gft_curve anchor, gft_curve test,
                                              gft_bd_method method, gft_bd_result *result);

typedef struct gft_mean_estimate {
    size_t count;     /* of the values that are not NaN; the others are passed over */
    double mean;      /* NaN without values */
    double low, high; /* the 95% interval; NaN with fewer than two values */
} gft_mean_estimate;

/* The percentiles of 10,000 seeded resamples, so the result repeats, whatever the order of the
 * values. Fails only for lack of memory. */
GFT_LEARN_API gft_learn_status gft_bootstrap_mean(const double *values, size_t count,
                                                  gft_mean_estimate *estimate);

/* With Student's interval, which unlike the bootstrap's is not too narrow for a few values. */
GFT_LEARN_API gft_mean_estimate gft_student_mean(const double *values, size_t count);

#ifdef __cplusplus
}
#endif

#endif
