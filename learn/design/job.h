/* A whole design or scoring: the kernels, those that they are compared with, and the report. */
#ifndef GFT_DESIGN_JOB_H
#define GFT_DESIGN_JOB_H

#include "learn/design/kernels.h"
#include "learn/design/store.h"
#include "learn/route/run.h"

typedef struct gft_design_job {
    const gft_store *store;
    const gft_design_target *target;
    const gft_kernels *from; /* or NULL */
    gft_design_options options;
    gft_run *run;
} gft_design_job;

/* The target that a design with these options fills. NULL after a fault. */
gft_design_target *gft_job_target(const gft_design_target *target,
                                  const gft_design_options *options, gft_fault *fault);

/* NULL after a fault. */
gft_kernels *gft_job_design(const gft_design_job *job);
bool gft_job_score(const gft_design_job *job, gft_kernels *kernels);

#endif
