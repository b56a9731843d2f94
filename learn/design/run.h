/* The options of one training or scoring, and its progress. */
#ifndef GFT_DESIGN_RUN_H
#define GFT_DESIGN_RUN_H

#include "learn/design/budget.h"
#include "learn/gftlearn.h"

#include <pthread.h>
#include <stdatomic.h>

typedef enum gft_kernel_kind {
    GFT_KIND_GRAPH,
    GFT_KIND_KLT,
    GFT_KIND_FREE
} gft_kernel_kind;

typedef struct gft_run {
    gft_kernel_kind kind;
    bool fit_cost; /* graphs follow the descended kernels, and not only the covariances */
    gft_prior prior;
    char prior_name[24];
    size_t prior_size; /* the length of the prior's own vectors */
    double rho;        /* over the mean variance; below 0 to choose it */
    gft_family family;
    gft_budget budget;
    bool sweep;
    double holdout;
    int effort, threads;
    uint64_t seed;

    gft_fault *fault; /* for the calling thread alone */
    gft_design_progress *progress;
    void *context;
    pthread_t caller;
    double share; /* of the whole, that a unit of gft_run_advance now stands for */
    atomic_uint_fast64_t done;
    atomic_bool cancelled;
} gft_run;

/* Call gft_run_end whatever it returns. `options` may be NULL. */
bool gft_run_start(gft_run *run, const gft_slot *target, const char *options, gft_fault *fault);
void gft_run_end(gft_run *run);

/* For any thread. False once the run is cancelled. */
bool gft_run_advance(gft_run *run, double amount);
/* For the calling thread, after parallel work: faults if that was cancelled. */
bool gft_run_survived(gft_run *run);

#endif
