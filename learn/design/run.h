/* The options of one training or scoring, and its progress. */
#ifndef GFT_DESIGN_RUN_H
#define GFT_DESIGN_RUN_H

#include "learn/design/options.h"

#include <pthread.h>
#include <stdatomic.h>

typedef struct gft_run {
    gft_design_options options;
    gft_fault *fault; /* for the calling thread alone */
    gft_design_progress *progress;
    void *context;
    pthread_t caller;
    double share; /* of the whole, that a unit of gft_run_advance now stands for */
    atomic_uint_fast64_t done;
    atomic_bool cancelled;
} gft_run;

void gft_run_start(gft_run *run, const gft_design_options *options, gft_fault *fault);

/* For any thread. False once the run is cancelled. */
bool gft_run_advance(gft_run *run, double amount);
/* For the calling thread, after parallel work: faults if that was cancelled. */
bool gft_run_survived(gft_run *run);

#endif
