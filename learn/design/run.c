#include "learn/design/run.h"

#include <math.h>

static const double WHOLE = 0x1p40;

void gft_run_start(gft_run *run, const gft_design_options *options, gft_fault *fault)
{
    *run = (gft_run){.options = *options, .fault = fault, .caller = pthread_self()};
}

bool gft_run_advance(gft_run *run, double amount)
{
    const uint64_t step = (uint64_t)(amount * run->share * WHOLE);
    const uint64_t done = atomic_fetch_add(&run->done, step) + step;
    if (run->progress && pthread_equal(pthread_self(), run->caller) &&
        !atomic_load(&run->cancelled) && run->progress(run->context, fmin(1, (double)done / WHOLE)))
        atomic_store(&run->cancelled, true);
    return !atomic_load(&run->cancelled);
}

bool gft_run_survived(gft_run *run)
{
    return gft_run_advance(run, 0) || GFT_FAIL(run->fault, GFT_DESIGN_CANCELLED, "cancelled");
}
