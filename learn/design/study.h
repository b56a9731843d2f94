/* A whole design or scoring: the kernels, those that they are compared with, and the report. */
#ifndef GFT_DESIGN_STUDY_H
#define GFT_DESIGN_STUDY_H

#include "learn/design/kernels.h"
#include "learn/design/run.h"
#include "learn/design/store.h"

typedef struct gft_study {
    const gft_store *store;
    const gft_design_target *target;
    const gft_kernels *from; /* or NULL */
    gft_run *run;
} gft_study;

/* NULL after a fault. */
gft_kernels *gft_study_design(const gft_study *study);
bool gft_study_score(const gft_study *study, gft_kernels *kernels);

#endif
