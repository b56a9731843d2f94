/* Bjontegaard deltas: the mean distance between two rate-quality curves. */
#ifndef GFT_TOOLS_EVAL_BD_H
#define GFT_TOOLS_EVAL_BD_H

#include "tools/gft-eval/interpolate.h"

#include <stdbool.h>

typedef enum bd_side {
    BD_ANCHOR,
    BD_TEST,
    BD_BOTH
} bd_side;

/* Points in any order: x is the quality in dB, y the rate. */
typedef struct bd_curve {
    knot *points;
    size_t count;
} bd_curve;

typedef struct bd_result {
    double rate;      /* percent more bits that the test needs; NaN if the curves were refused */
    double quality;   /* dB that the test gains; NaN if the rates barely overlap */
    double low, high; /* the qualities that both curves reach */
    double overlap;   /* high - low, as a share of the range that either reaches */
    char remark[160]; /* why a figure is missing or weak, or empty */
    bd_side about;    /* whom the remark concerns */
} bd_result;

/* Uses the points as scratch space. False if there is no BD-rate. */
bool bd_compare(interpolation method, bd_curve anchor, bd_curve test, bd_result *result);

#endif
