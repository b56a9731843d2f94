/* The route that every transform takes. docs/route.md draws it.
 *
 *     blocks -> classes -> moments -> graph -> basis -> integers
 *
 * Matrices are row by row, and a basis has one vector a row. */
#ifndef GFT_ROUTE_ROUTE_H
#define GFT_ROUTE_ROUTE_H

#include "learn/gftlearn.h"
#include "learn/route/run.h"

/* ---- blocks.c: which are kept back from training ---- */

/* `kept` of `count` units (images, files or runs of blocks), spread evenly over the list. */
typedef struct gft_holdout {
    size_t kept, count;
    size_t phase; /* under `count`: at 0 a kept unit ends its stretch, at count / 2 it is central */
} gft_holdout;

bool gft_is_kept_back(gft_holdout holdout, size_t unit);

/* The place of a unit that is not kept back among the others that are not. */
size_t gft_training_place(gft_holdout holdout, size_t unit);

/* ---- classes.c: Lloyd's algorithm ---- */

/* A step that fails raises the run's fault, and the later steps are then left out. */
typedef struct gft_lloyd {
    gft_run *run;
    gft_workers workers; /* that share the refits */
    void *context;
    /* Each block chooses its class. Returns the number of classes to refit. */
    size_t (*assign)(void *context, int round);
    gft_job *refit;                           /* one class, to the moments of its blocks */
    void (*finish)(void *context, int round); /* NULL, or what follows from all the classes */
} gft_lloyd;

/* Rounds first to end - 1. Returns gft_run_ok. */
bool gft_lloyd_run(const gft_lloyd *lloyd, int first, int end);

/* ---- moments.c: from a class's blocks to its covariance ---- */

/* `count` vectors of `order` numbers: the rows of a matrix, or its columns. */
typedef struct gft_vectors {
    const double *values;
    int order, count, stride;
    bool columns;
} gft_vectors;

/* Adds weight * (a b' + b a') / 2 to an upper triangle, for each vector a and the vector b that
 * lies at the same place in `others`. */
void gft_add_products(double *sum, gft_vectors vectors, const double *others, double weight);

/* Replaces this share of `count` moments by `scale` times their anchor's. An anchor is where
 * a class stays without data. */
void gft_pull_moments(double *moments, const double *anchor, size_t count, double share,
                      double scale);

/* Keeps a covariance of few or flat blocks definite. */
#define GFT_RIDGE 1e-6 /* of the mean variance */
void gft_add_ridge(double *covariance, size_t order);

/* ---- basis.c: from a covariance to a graph and its basis ---- */

typedef enum gft_basis_method {
    GFT_METHOD_GRAPH, /* by any solver of learn/graph */
    GFT_METHOD_DCT,   /* the two controls get the Laplacian that fits them best */
    GFT_METHOD_KLT,
    GFT_METHOD_PATH, /* joins each node to the next; of the priors, only the constant */
    GFT_METHOD_OWN   /* the caller's Laplacian or basis */
} gft_basis_method;

typedef struct gft_basis_options {
    gft_basis_method method;
    gft_learn_settings graph; /* with rho in the covariance's unit */
    bool final_rotation;      /* follows a basis whose first vector is constant */
    bool constant_first;      /* where variance sets the order, a constant vector still leads */

    /* For GFT_METHOD_OWN. The class lacks only its covariance and its shape. */
    const gft_own_transform *own;
    gft_train_class fitted;
    bool expects_constant; /* a guess at its first vector, which saves a call if it is right */
} gft_basis_options;

/* A covariance, and the last basis that was found for it. */
typedef struct gft_spectrum {
    const double *covariance;
    size_t order, width; /* the nodes form rows of this width */

    double *laplacian, *eigenvalues, gap;
    /* Rising, for the scan and the entropy prior: the eigenvalues, if the graph was fitted as a
     * whole Gaussian, and otherwise what the covariance shows along each vector. */
    double *precisions;
    double *basis;        /* by rising eigenvalue, and after any final rotation */
    double *first_vector; /* before that rotation */
    double *variances;    /* of each coefficient, after gft_measure_variances */
    size_t ties;          /* the vectors that the graph left to the DCT */

    gft_answer answer; /* of GFT_METHOD_OWN */
    char flaw[128];    /* what is wrong with that answer, if anything */

    /* The ends of the final rotation, and the covariance with it undone. They are found once. */
    double *constant, *main_axis, *unrotated;
    double *work;
} gft_spectrum;

/* False if memory runs out. Close it either way. */
bool gft_spectrum_open(gft_spectrum *spectrum, const double *covariance, size_t order,
                       size_t width);
void gft_spectrum_close(gft_spectrum *spectrum);

/* A solver that stops short of its tolerance still gives GFT_LEARN_OK, and its gap. A caller's
 * answer without a matrix gives GFT_LEARN_BAD_ARGUMENT. */
gft_learn_status gft_find_basis(gft_spectrum *spectrum, const gft_basis_options *options);

void gft_measure_variances(gft_spectrum *spectrum);

/* True for a unit vector that is constant, as nearly as a model's integers can say. */
bool gft_is_constant(const double *vector, size_t order);

/* ---- own.c: checks on a caller's matrix ---- */

/* Writes any flaw into the spectrum. A basis that passes is made exactly orthonormal. */
gft_learn_status gft_check_answer(gft_spectrum *spectrum, double *matrix);

/* ---- correlations.c: a covariance as a model keeps it ---- */

/* Fills order (order - 1) / 2 bytes with what the basis and the variances leave open. False if
 * memory runs out. */
bool gft_pack_correlations(const gft_spectrum *spectrum, int8_t *bytes);

/* Spoils the basis. NULL for the bytes means no correlations. */
void gft_unpack_covariance(const int8_t *bytes, const float *variances, double *basis, size_t order,
                           double *covariance);

/* ---- integers.c: from a basis to integers ---- */

typedef enum gft_refinement {
    GFT_NEAREST,
    GFT_KEEP_ZERO_SUMS,  /* a vector that sums to zero still does, so a flat block stays compact */
    GFT_KEEP_ORTHONORMAL /* single entries move while that helps; a row may change its sign */
} gft_refinement;

typedef struct gft_rounding {
    double scale;
    int least, most;
    gft_refinement refinement;
} gft_rounding;

/* Rotates an orthonormal basis of order n a little, until no entry of its first `rows` rows passes
 * `limit`, so that rounding clips none. The first `fixed` rows stay. A limit that is out of reach
 * is only approached. False if memory runs out. */
bool gft_confine_basis(double *basis, size_t n, size_t fixed, size_t rows, double limit);

/* False if memory runs out, which only GFT_KEEP_ORTHONORMAL needs. */
bool gft_round_basis(const gft_rounding *rounding, const double *basis, int rows, int columns,
                     int16_t *integers);

/* The nearest number in 16 bits of fixed point, in which `one` stands for 1. */
int16_t gft_round_fixed(double value, double one);

#endif
