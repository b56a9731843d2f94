/* The cone of matrices whose first eigenvectors are the prior's.
 *
 * With U the prior and V a basis of its complement, the ordered spectrum of a symmetric B is the
 * list of u_k'Bu_k followed by the eigenvalues of V'BV, with adjacent violators pooled. */
#ifndef GFT_GRAPH_CONE_H
#define GFT_GRAPH_CONE_H

#include "learn/gftlearn.h"

#include <stdbool.h>

typedef struct gft_cone {
    size_t n, count;
    double *prior;     /* count x n */
    double *values;    /* the rest is scratch */
    double *images;    /* count x n */
    double *square[2]; /* n x n */
    double *real_work;
    int *integer_work;
    size_t ties; /* in the last matrix ordered, the eigenvalues of V'BV that joined the prior's */
    const double *tied; /* their vectors */
} gft_cone;

/* Close the cone whatever this returns. */
gft_learn_status gft_cone_open(gft_cone *cone, const gft_prior *prior, const double *covariance,
                               size_t n);
void gft_cone_close(gft_cone *cone);

/* Upper. Gives b the prior as eigenvectors and its falling ordered spectrum as eigenvalues: the
 * nearest matrix that could be the inverse of one in the cone, if it is definite. */
void gft_cone_order_falling(gft_cone *cone, double *b);

/* Copies the prior, and the vectors that tied with it in the last matrix ordered. Returns their
 * number. */
size_t gft_cone_pinned(const gft_cone *cone, double *vectors);

/* Like gft_cone_order_falling, with the rising spectrum, on the whole matrix: the nearest one in
 * the cone, if that is semidefinite. */
void gft_cone_order_rising(gft_cone *cone, double *b);

/* The rising ordered spectrum of b, and its vectors. Among the vectors that tie with the prior's
 * last, a covariance (or NULL) puts those of most variance first. False if memory runs out. */
bool gft_cone_basis(gft_cone *cone, const double *b, const double *covariance, double *values,
                    double *basis);

#endif
