/* Learns the graphs that the encoder sends with a chunk. */
#include "learn/gftstacktrain.h"
#include "learn/stack/classes.h"

#include <math.h>
#include <stdlib.h>

enum {
    SAMPLED = 2039 /* energies; a prime, so that they are of all frequencies */
};

/* The share of the vectors that lies below each bracket. The strong are few and differ most. */
static const double bracket_starts[GFT_BRACKETS] = {0, 0.6, 0.88, 0.975};

static int compare_floats(const void *a, const void *b)
{
    const float first = *(const float *)a, second = *(const float *)b;
    return (first > second) - (first < second);
}

static bool measure_brackets(const gft_learned *learned, const gft_plane_classes *c)
{
    const size_t n = (size_t)c->details->order, total = (size_t)c->details->patches * GFT_PATCH;
    float sorted[SAMPLED];
    for (size_t i = 0; i < SAMPLED; i++)
        sorted[i] = c->energies[i * total / SAMPLED];
    qsort(sorted, SAMPLED, sizeof *sorted, compare_floats);
    double bounds[GFT_BRACKETS + 1] = {[GFT_BRACKETS] = INFINITY}, *sum = c->spectra[0].work;
    for (int bracket = 1; bracket < GFT_BRACKETS; bracket++)
        bounds[bracket] = sorted[(size_t)(bracket_starts[bracket] * SAMPLED)];
    for (int i = 0; i < c->count * GFT_BRACKETS; i++) {
        const double *own = bounds + i % GFT_BRACKETS;
        const int count = gft_sum_details(sum, c, i / GFT_BRACKETS, own[0], own[1], false);
        if (count < 0)
            return false;
        learned->shares[i] = (float)count / (float)total;
        for (size_t at = 0; at < n * n; at++)
            learned->moments[(size_t)i * n * n + at] = (float)(sum[at] / fmax(count, 1));
    }
    return true;
}

static gft_status learn(const gft_learned *learned, const gft_details *details, gft_across across,
                        int threads, const volatile int *cancel)
{
    gft_fault fault = {0};
    gft_run run;
    gft_run_start(&run, threads, &fault);
    run.cancel = cancel;
    /* These graphs serve the very regions that they are learned from, so they need no anchor but
     * for an empty class. */
    gft_plane_classes classes = {.details = details,
                                 .run = &run,
                                 .count = learned->classes,
                                 .method =
                                     across == GFT_ACROSS_KLT ? GFT_METHOD_KLT : GFT_METHOD_GRAPH,
                                 .rho = -1,
                                 .levelling = learned->levelling,
                                 .anchor_weight = 1};
    if (gft_find_plane_classes(&classes) && !measure_brackets(learned, &classes))
        gft_fail_memory(&fault);
    for (int index = 0; index < classes.count && fault.status == GFT_OK; index++)
        gft_round_plane_basis(learned->bases + index * details->order * details->order,
                              &classes.spectra[index]);
    gft_plane_classes_close(&classes);
    return fault.status;
}

const gft_stack_learner *gft_learner_for_stacks(void)
{
    static const gft_stack_learner learner = {learn};
    return &learner;
}
