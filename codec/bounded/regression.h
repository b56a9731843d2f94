/* Weighted least squares in integers, fitted to the samples that are already coded. Term 0 is the
 * target, and its weight stays 0. */
#ifndef GFT_BOUNDED_REGRESSION_H
#define GFT_BOUNDED_REGRESSION_H

#include "codec/base/bits.h"
#include "codec/dsp/dsp.h"

enum {
    GFT_WEIGHT_ONE = 1 << GFT_WEIGHT_BITS,
    GFT_WEIGHT_LIMIT = 16 * GFT_WEIGHT_ONE,
    GFT_FEW_TERMS = GFT_RUN,
    /* These two keep gft_relax within 64 bits. */
    GFT_LOCAL_LIMIT = 2 * GFT_WEIGHT_ONE,
    GFT_LEAST_RIDGE = 1 << 12
};

/* Many terms, solved exactly now and then. */
typedef struct gft_regression {
    gft_term recent[GFT_MAX_TERMS * GFT_MAX_TERMS / GFT_RUN]; /* not yet in `moments` */
    int64_t moments[GFT_MAX_TERMS][GFT_MAX_TERMS];            /* the lower triangle */
    int32_t weights[GFT_MAX_TERMS];
    int terms;      /* a multiple of GFT_RUN */
    int wait;       /* runs until the next is taken */
    int taken, due; /* runs taken in this plane, and how many bring the next solution */
} gft_regression;

/* The caller sets the weights to start from. */
void gft_regression_reset(gft_regression *regression, int terms);
/* Keeps the weights, and some of the evidence for them. */
void gft_regression_next_plane(gft_regression *regression);
void gft_regression_learn(gft_regression *regression, const gft_dsp *dsp, const gft_term *terms,
                          const int32_t *spreads);

/* Few terms, whose weights follow moments that change all the time. Moments are up to 2^28. */
typedef struct gft_local_fit {
    _Alignas(GFT_CACHE_LINE) gft_term moments[GFT_FEW_TERMS];
    int32_t weights[GFT_FEW_TERMS];
} gft_local_fit;

/* One sweep of Gauss and Seidel's method. The ridge pulls weights to 0; none goes under `least`. */
void gft_relax(gft_local_fit *fit, const gft_dsp *dsp, int32_t ridge, int32_t least);

static inline int64_t gft_clamp_long(int64_t value, int64_t low, int64_t high)
{
    value = value < low ? low : value;
    return value > high ? high : value;
}

#endif
