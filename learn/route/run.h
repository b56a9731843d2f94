/* What every training and design has: workers, progress, a way to cancel, and a first failure. */
#ifndef GFT_ROUTE_RUN_H
#define GFT_ROUTE_RUN_H

#include "codec/gftbase.h"
#include "learn/gfttrain.h"

#include <pthread.h>
#include <stdatomic.h>

/* ---- Failures ---- */

/* What the caller should mend. Each public header has its own words for these. */
typedef enum gft_subject {
    GFT_SUBJECT_RUN,
    GFT_SUBJECT_OPTIONS,
    GFT_SUBJECT_BASE, /* the model or the kernels to start from, or to score */
    GFT_SUBJECT_PRIOR,
    GFT_SUBJECT_HOLDOUT,
    GFT_SUBJECT_IMAGE,
    GFT_SUBJECT_BLOCKS,
    GFT_SUBJECT_LABELS,
    GFT_SUBJECT_FILE, /* that the system could not read */
    GFT_SUBJECT_TARGET,
    GFT_SUBJECT_BUDGET,
    GFT_SUBJECT_OWN_TRANSFORM,
    GFT_SUBJECT_STRUCTURE,
    GFT_SUBJECTS
} gft_subject;

/* Zeros mean none. Any thread may raise it, and only the first counts. Read the other fields once
 * those threads have ended. */
typedef struct gft_fault {
    atomic_bool raised;
    gft_status status;
    gft_subject subject;
    size_t image; /* with GFT_SUBJECT_IMAGE */
    char text[1024];
} gft_fault;

/* True if this call was the first. */
bool gft_fault_raise(gft_fault *fault, gft_status status, gft_subject subject, const char *format,
                     ...) __attribute__((format(printf, 4, 5)));

/* Bad input. This and the next two are false, so that a function can return them. */
#define GFT_REFUSE(fault, ...) (gft_fault_raise(fault, GFT_BAD_ARGUMENT, __VA_ARGS__), false)

static inline bool gft_fail(gft_fault *fault, gft_subject subject, gft_status status)
{
    gft_fault_raise(fault, status, subject, "%s", gft_status_text(status));
    return false;
}

static inline bool gft_fail_memory(gft_fault *fault)
{
    return gft_fail(fault, GFT_SUBJECT_RUN, GFT_OUT_OF_MEMORY);
}

/* ---- Runs ---- */

typedef struct gft_run {
    gft_fault *fault;
    int threads;                /* 1 to GFT_MOST_BLAS_THREADS */
    gft_team team;              /* of one process, unless the caller changes it */
    const volatile int *cancel; /* or NULL */
    /* NULL, or told of `done` and `total`, on one thread at a time. False cancels the run. */
    bool (*observe)(void *context, double done, double total);
    void *context;
    double done, total;
    double unit; /* what one unit of work adds to `done` */
    pthread_mutex_t lock;
} gft_run;

/* Debian's OpenBLAS has 128 buffers, of which its own threads may hold 63. More callers overrun
 * them. */
enum {
    GFT_MOST_BLAS_THREADS = 64
};

/* With a total and a unit of 1. `threads` is 0 for one a core. */
void gft_run_start(gft_run *run, int threads, gft_fault *fault);

/* Each is for any thread, and is false once the run has failed or been cancelled. */
bool gft_run_ok(gft_run *run);
bool gft_run_advance(gft_run *run, double work);

typedef enum gft_workers {
    GFT_THIS_THREAD,
    GFT_ALL_THREADS,
    GFT_WHOLE_TEAM /* each process does its share, and the caller merges the results */
} gft_workers;

/* Does jobs 0 to count - 1, but starts none after a failure. Returns gft_run_ok. */
bool gft_run_jobs(gft_run *run, gft_workers workers, size_t count, gft_job *job, void *context);

#endif
