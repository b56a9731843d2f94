/* Fits one class, which is one Markov random field, to its moments: the conditional mean is the
 * predictor, and the graph of what remains gives the basis, the scan and the entropy prior. */
#ifndef GFT_TRAIN_FIT_H
#define GFT_TRAIN_FIT_H

#include "codec/model/graph.h"
#include "learn/train/train.h"

/* ---- moments.c: the second moments of one class's blocks and their borders ---- */

/* Sums over blocks, side by side in one array. Symmetric ones are kept in their upper triangle. */
typedef struct gft_moments {
    int inputs; /* 0 for a set that does not predict */
    double *count;
    double *border; /* inputs x inputs */
    double *cross;  /* inputs x pixels */
    /* order x order for each graph; a separable set's are summed over lines. A secondary set's go
     * on with the square of every frequency. */
    double *block;
} gft_moments;

size_t gft_block_moments_length(const gft_set *set);
size_t gft_moments_length(const gft_set *set);
gft_moments gft_moments_at(const gft_set *set, double *start);

/* Adds `count` samples, each its inputs and then its pixels. */
void gft_moments_add(const gft_moments *moments, const gft_set *set, const double *samples,
                     int count);

/* Adds weight * (a'b + b'a) / 2 to block moments, for `count` blocks in each of a and b. */
void gft_add_block_products(double *block, const gft_set *set, const double *a, const double *b,
                            int count, int stride, double weight);

/* ---- primary.c: the DCT under a secondary set, whose moments are of frequencies ---- */

/* Each does nothing unless the set is secondary. */

void gft_store_primary(const gft_set *set);

/* Converts `count` blocks, one after another, in place. */
void gft_to_frequencies(const gft_set *set, double *blocks, int count);
void gft_to_pixels(const gft_set *set, double *blocks, int count);

/* ---- Fitting ---- */

typedef struct gft_class_fit {
    const gft_recipe *recipe;
    const gft_set *set;
    int index;
    double blocks; /* distinct ones behind the moments, which may count a block many times */
    const gft_set *anchor; /* where the class stays without data, or NULL */
    double anchor_blocks;  /* what the anchor is worth */
    bool sparse;           /* solve with rho; otherwise the closed form at rho = 0 */
    bool interim;          /* a later fit replaces this one */
} gft_class_fit;

/* James and Stein's rule: the share to believe of a change from the anchor with this sum of
 * squares, when sampling alone would give `noise`. Blocks of one image are not quite independent.
 */
static inline double gft_signal_share(const gft_class_fit *fit, double squares, double noise)
{
    const double dependence = 1.2;
    if (fit->recipe->images_line_up)
        return 1;
    return squares > dependence * noise ? 1 - dependence * noise / squares : 0;
}

/* Each returns false if memory runs out, or the run is cancelled. */

/* fit.c: all of the below, with the anchor's covariance mixed in. */
bool gft_fit_class(const gft_class_fit *fit, const gft_moments *moments);

/* predictor.c: stores the predictor, and takes what it explains from `block`, which starts as a
 * copy of the block moments. */
bool gft_fit_predictor(const gft_class_fit *fit, const gft_moments *moments, double *block);

/* transform.c: stores graph, basis and notes, given each graph's whole covariance and, in a
 * secondary set, then the variance of each frequency. */
bool gft_fit_basis(const gft_class_fit *fit, const double *covariances);

/* direction.c: the direction of the detail in a class with this covariance of its graph's nodes. */
int gft_class_direction(const gft_set *set, const double *covariance);

/* scan.c: orders the stored basis's coefficients, given each graph's eigenvalues or, in a
 * secondary set, each place's. */
bool gft_fit_scan(const gft_set *set, int class_index, const double *eigenvalues);

#endif
