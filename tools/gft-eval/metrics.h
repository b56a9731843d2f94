/* The metrics of a study, and the other values of a point, by name. */
#ifndef GFT_TOOLS_EVAL_METRICS_H
#define GFT_TOOLS_EVAL_METRICS_H

#include "tools/gft-eval/study.h"

/* The fields that files list, in their order, and their names there. */
int field_count(const study *run);
int field_at(int place);
const char *field_key(const study *run, int field);

int metric_count(const study *run);

/* The metrics in the order of tables for people. */
int metric_at(int place);

/* By its key, with '-' or '_'. -1 if the study has no such metric. */
int metric_find(const study *run, const char *name);
const char *metric_title(const study *run, int which);

/* Whether any curve has a value of it. */
bool metric_is_known(const study *run, int which);

/* The value on a scale that rises with quality. Curves are compared on it. */
double metric_scaled(const study *run, int which, double value);

static inline bool metric_is_outside(int which)
{
    return which >= BUILT_IN_METRICS;
}

static inline bool metric_is_psnr(int which)
{
    return !metric_is_outside(which) && which != GFT_METRIC_SSIM && which != GFT_METRIC_MS_SSIM;
}

#endif
