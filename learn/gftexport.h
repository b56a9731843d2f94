/* libgftlearn: a model's graphs and bases as real matrices, and any basis as integers.
 * Matrices are n x n, row by row, and a basis has one vector a row. */
#ifndef GFTEXPORT_H
#define GFTEXPORT_H

#include "gft.h"

#ifdef __cplusplus
extern "C" {
#endif

/* ---- A model's graphs ---- */

/* Graphs that do one job, one for each class of a block shape. Their nodes are the pixels; or
 * with "_core" the 8x8 picture that the lowest DCT coefficients form; or with "_vertical" and
 * "_horizontal" the rows and the columns. */
typedef struct gft_graph_family {
    char name[48];     /* as gft-inspect names its files: "luma8", "luma16_core" */
    int width, height; /* of the blocks */
    int classes, nodes;
    int node_width;      /* the nodes form rows of so many */
    int has_covariances; /* 1 if gft_model_covariance gives the classes' own */
    uint64_t reserved[3];
} gft_graph_family;

/* Families count from 0. GFT_BAD_ARGUMENT past the last. */
GFT_API gft_status gft_model_family(const gft_model *model, int index, gft_graph_family *family);

/* The basis is the graph's; in format 2 the codec follows it with one rotation. `variances` has
 * that of each coefficient that the codec sends. Any of the three may be NULL. */
GFT_API gft_status gft_model_graph(const gft_model *model, int family, int class_index,
                                   double *laplacian, double *basis, double *variances);

/* The covariance that a class was last fitted to, and about how many distinct blocks were behind
 * it. `unrotated` is the same with the final rotation undone, as the graph saw it. A model without
 * `has_covariances`, such as the built-in one, gives the covariance that has the right variances
 * in its basis and no correlations between them. Any of the three may be NULL. */
GFT_API gft_status gft_model_covariance(const gft_model *model, int family, int class_index,
                                        double *covariance, double *unrotated, double *count);

/* ---- Integers ---- */

#define GFT_INTEGER_MIN_BITS 6
#define GFT_INTEGER_MAX_BITS 16

/* Scales a basis of unit vectors by 2^shift, the most up to 2^14 that fits `bits` with the sign. A
 * vector that sums to zero still does so, which keeps a flat block in one coefficient. */
GFT_API gft_status gft_integer_round(const double *basis, int n, int bits, int16_t *integers,
                                     int *shift);

typedef struct gft_integer_cost {
    double orthogonality_error; /* the largest entry of |M M' - I|, with M = integers / 2^shift */
    double gain_loss;           /* of coding gain, in dB; infinite if M is singular */
    uint64_t reserved[4];
} gft_integer_cost;

/* For a source whose coefficients in `basis` are uncorrelated, with these variances. */
GFT_API gft_status gft_integer_assess(const double *basis, const double *variances, int n,
                                      const int16_t *integers, int shift, gft_integer_cost *cost);

#ifdef __cplusplus
}
#endif

#endif
