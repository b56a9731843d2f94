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

/* basis.c: stores graph, basis and notes, given each graph's whole covariance. */
bool gft_fit_basis(const gft_class_fit *fit, const double *covariances);

/* scan.c: orders the stored basis's coefficients, given each graph's eigenvalues. */
bool gft_fit_scan(const gft_set *set, int class_index, const double *eigenvalues);

#endif
