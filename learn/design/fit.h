/* From a covariance to a kernel's graph and basis.
 *
 * Covariances are nodes x nodes, over what the codec has at the nodes: coefficients of its primary
 * transform, or samples. Laplacians are over the picture that those stand for. A basis is
 * inputs x inputs and orthonormal, and its first rows are the kernel. */
#ifndef GFT_DESIGN_FIT_H
#define GFT_DESIGN_FIT_H

#include "learn/design/target.h"
#include "learn/route/route.h"

typedef struct gft_domain {
    gft_place place;
    size_t nodes, inputs, outputs;
    bool is_line;
    double limit;     /* of an entry's magnitude, for the table's bits to hold it */
    double *analysis; /* nodes x nodes, from the picture to the nodes */
    double *work;
} gft_domain;

/* False if memory runs out. Close it either way. */
bool gft_domain_open(gft_domain *domain, const gft_design_target *target, int kernel);
void gft_domain_close(gft_domain *domain);

/* The basis to start from without data. Each kernel of a set has its own. */
bool gft_fit_plain(const gft_domain *domain, double *basis);

/* The basis nearest to `count` rows of nodes, taken in order. */
void gft_fit_rows(const gft_domain *domain, const float *rows, size_t count, double *basis);

/* A covariance as like `covariance` as its first eigenvectors, the kernel of `basis`, allow. */
bool gft_fit_reshape(const gft_domain *domain, const double *basis, const double *covariance,
                     double *reshaped);

/* With a rho below zero the graph is complete, and the basis is the inputs' KLT under the prior.
 * Otherwise rho is over the mean variance, and a line's graph is a path. The Laplacian is for a
 * mean variance of 1. The kernel is kept within the limit, if need be by leaving the graph. */
gft_learn_status gft_fit_graph(const gft_domain *domain, const double *covariance, gft_prior prior,
                               double rho, double *basis, double *laplacian);

/* The covariance of the inputs that a Laplacian models. */
void gft_fit_model(const gft_domain *domain, const double *laplacian, double *covariance);

#endif
