#include "learn/route/run.h"

#include "codec/base/bits.h"
#include "codec/base/parallel.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

bool gft_fault_raise(gft_fault *fault, gft_status status, gft_subject subject, const char *format,
                     ...)
{
    if (atomic_exchange(&fault->raised, true))
        return false;
    va_list values;
    va_start(values, format);
    vsnprintf(fault->text, sizeof fault->text, format, values);
    va_end(values);
    fault->status = status;
    fault->subject = subject;
    return true;
}

void gft_run_start(gft_run *run, int threads, gft_fault *fault)
{
    *run = (gft_run){.fault = fault,
                     .threads = gft_min(gft_thread_count(threads), GFT_MOST_BLAS_THREADS),
                     .team = {.size = 1},
                     .total = 1,
                     .unit = 1,
                     .lock = PTHREAD_MUTEX_INITIALIZER};
}

bool gft_run_ok(gft_run *run)
{
    if (gft_is_cancelled(run->cancel))
        return gft_fail(run->fault, GFT_SUBJECT_RUN, GFT_CANCELLED);
    return !atomic_load(&run->fault->raised);
}

bool gft_run_advance(gft_run *run, double work)
{
    pthread_mutex_lock(&run->lock);
    run->done = fmin(run->done + work * run->unit, run->total);
    if (run->observe && !atomic_load(&run->fault->raised) &&
        !run->observe(run->context, run->done, run->total))
        gft_fail(run->fault, GFT_SUBJECT_RUN, GFT_CANCELLED);
    pthread_mutex_unlock(&run->lock);
    return gft_run_ok(run);
}

typedef struct job_share {
    gft_run *run;
    size_t rank, size;
    gft_job *job;
    void *context;
} job_share;

static void do_if_due(void *context, size_t index, int worker)
{
    const job_share *share = context;
    if (index % share->size == share->rank && gft_run_ok(share->run))
        share->job(share->context, index, worker);
}

bool gft_run_jobs(gft_run *run, gft_workers workers, size_t count, gft_job *job, void *context)
{
    const bool shared = workers == GFT_WHOLE_TEAM;
    job_share share = {.run = run,
                       .rank = shared ? (size_t)run->team.rank : 0,
                       .size = shared ? (size_t)run->team.size : 1,
                       .job = job,
                       .context = context};
    gft_parallel_for(workers == GFT_THIS_THREAD ? 1 : run->threads, count, do_if_due, &share);
    return gft_run_ok(run);
}
