/* The options of one design or scoring. */
#ifndef GFT_DESIGN_OPTIONS_H
#define GFT_DESIGN_OPTIONS_H

#include "learn/design/budget.h"
#include "learn/gftlearn.h"

typedef enum gft_kernel_kind {
    GFT_KIND_GRAPH,
    GFT_KIND_KLT,
    GFT_KIND_FREE
} gft_kernel_kind;

typedef struct gft_design_options {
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
} gft_design_options;

/* Call gft_design_options_free whatever it returns. `text` is JSON, or NULL. */
bool gft_design_options_read(gft_design_options *options, const gft_design_target *target,
                             const char *text, gft_fault *fault);
void gft_design_options_free(gft_design_options *options);

#endif
