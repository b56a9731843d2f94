/* The JSON report of a design, as docs/design.md lists it. */
#ifndef GFT_DESIGN_REPORT_H
#define GFT_DESIGN_REPORT_H

#include "learn/design/score.h"

enum {
    GFT_SWEEP_SIZES = 3,
    GFT_MAX_POINTS = (GFT_GIVENS + 1) * GFT_SWEEP_SIZES
};

/* Kernels other than those reported on. */
typedef struct gft_point {
    gft_family family;
    gft_budget expense;
    double gain;
} gft_point;

typedef struct gft_findings {
    gft_score score;
    bool trained, has_from, whole_files;
    gft_role role; /* that was measured */
    size_t counts[GFT_ROLES];
    double training_gain;
    gft_point from;
    gft_point sweep[GFT_MAX_POINTS];
    int sweep_count;
} gft_findings;

/* Replaces the kernels' report. */
bool gft_design_report(const gft_findings *found, const gft_store *store, const gft_run *run,
                       gft_kernels *kernels);

#endif
