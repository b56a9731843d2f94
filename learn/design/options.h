/* The options of one design or scoring. */
#ifndef GFT_DESIGN_OPTIONS_H
#define GFT_DESIGN_OPTIONS_H

#include "learn/design/target.h"
#include "learn/gftlearn.h"

#define GFT_KERNEL_KINDS "gft|klt|free"
#define GFT_FITS "cost|likelihood"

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
    bool has_family;   /* otherwise the target keeps its own */
    gft_family family;
    gft_budget budget;
    bool sweep;
    double holdout;
    int effort, threads;
    uint64_t seed;
} gft_design_options;

gft_design_options gft_design_defaults(void);

/* Borrows the prior's vectors, which are `size` long. Any other prior goes by `name`. */
void gft_design_options_set_prior(gft_design_options *options, gft_prior prior, const char *name,
                                  size_t size);

/* From JSON, or NULL for the defaults. Call gft_design_options_free whatever it returns. */
bool gft_design_options_read(gft_design_options *options, const char *text, gft_fault *fault);
void gft_design_options_free(gft_design_options *options);

#endif
