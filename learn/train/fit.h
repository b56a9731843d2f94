/* Fits one class, which is one Markov random field, to its moments: the conditional mean is the
 * predictor, and the graph of what remains gives the basis, the scan and the entropy prior. */
#ifndef GFT_TRAIN_FIT_H
#define GFT_TRAIN_FIT_H

#include "learn/train/moments.h"
#include "learn/train/train.h"

typedef struct gft_class_fit {
    const gft_recipe *recipe;
    const gft_set *set;
    int index;
    double blocks; /* distinct ones behind the moments, which may count a block many times */
    const gft_set *anchor; /* where the class stays without data, or NULL */
    double anchor_blocks;  /* what the anchor is worth */
    bool sparse;           /* solve with rho; otherwise the closed form at rho = 0 */
} gft_class_fit;

/* Each returns false if memory runs out. */

/* fit.c: all of the below, with the anchor's covariance mixed in. */
bool gft_fit_class(const gft_class_fit *fit, const gft_moments *moments);

/* predictor.c: stores the predictor, and takes what it explains from `block`, which starts as a
 * copy of the block moments. */
bool gft_fit_predictor(const gft_class_fit *fit, const gft_moments *moments, double *block);

/* basis.c: stores graph, basis and notes, given each graph's whole covariance and, in a
 * secondary set, then the variance of each frequency. */
bool gft_fit_basis(const gft_class_fit *fit, const double *covariances);

/* lean.c, for format 2. */

/* The first vector of a graph, and that of the codec. */
typedef struct gft_lean_ends {
    double upright[GFT_CORE], leaned[GFT_CORE];
} gft_lean_ends;

/* Finds the lean from the constant vector to the covariance's main axis, and takes it out of the
 * covariance: `upright` then has the constant as its first eigenvector. */
bool gft_find_lean(gft_lean_ends *ends, double *upright, const double *covariance, int order);

/* The direction of the detail in a class with this covariance of its graph's nodes. */
int gft_class_direction(const gft_set *set, const double *covariance);

/* scan.c: orders the stored basis's coefficients, given each graph's eigenvalues or, in a
 * secondary set, each place's. */
bool gft_fit_scan(const gft_set *set, int class_index, const double *eigenvalues);

#endif
