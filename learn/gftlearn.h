/* libgftlearn: learns a sparse graph Laplacian whose first eigenvectors are chosen in advance.
 *
 * From a covariance S of N variables and K orthonormal vectors u_1..u_K (the prior), it minimises
 *
 *     Tr(LS) - log det L + rho sum |L_ij|
 *
 * over the cone of matrices L whose first K eigenvectors, by rising eigenvalue, are u_1..u_K.
 *
 * Matrices are N x N arrays of doubles, row by row, and a set of vectors has one vector a row.
 * The library never prints, exits or keeps global state, and any number of threads may call it.
 * It leaves OpenBLAS's thread count alone; with a count of 1, results repeat bit for bit. */
#ifndef GFTLEARN_H
#define GFTLEARN_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#define GFT_LEARN_API __attribute__((visibility("default")))
#else
#define GFT_LEARN_API
#endif

/* The largest N, since LAPACK counts its workspace in 32 bits. */
#define GFT_LEARN_MAX_SIZE 32000

/* How far from orthonormal a prior may be: enough for vectors saved with five decimals. */
#define GFT_PRIOR_TOLERANCE 1e-4

typedef enum gft_learn_status {
    GFT_LEARN_OK = 0,
    GFT_LEARN_UNFINISHED, /* there is a result, but its gap is above the tolerance */
    GFT_LEARN_BAD_ARGUMENT,
    GFT_LEARN_OUT_OF_MEMORY,
    GFT_LEARN_NOT_FINITE,
    GFT_LEARN_NOT_SYMMETRIC,
    GFT_LEARN_INDEFINITE, /* by more than rounding explains, or than rho makes up for */
    GFT_LEARN_SINGULAR,   /* no minimum exists: raise rho, or penalise the diagonal */
    GFT_LEARN_PRIOR_SIZE, /* K is above N, or the block's width does not divide N */
    GFT_LEARN_NOT_ORTHONORMAL,
    GFT_LEARN_CANCELLED,
    GFT_LEARN_DISCONNECTED /* CGL needs edges that join all the nodes */
} gft_learn_status;

/* A static string, in lower case and without a full stop. */
GFT_LEARN_API const char *gft_learn_status_text(gft_learn_status status);

/* ---- Priors ---- */

typedef enum gft_prior_kind {
    GFT_PRIOR_NONE,
    GFT_PRIOR_CONSTANT,
    GFT_PRIOR_DCT,    /* DCT-II, in zigzag order */
    GFT_PRIOR_ADST,   /* DST-VII, in zigzag order */
    GFT_PRIOR_GIVENS, /* the rows of most variance in a fast transform of the covariance */
    GFT_PRIOR_VECTORS
} gft_prior_kind;

typedef struct gft_prior {
    gft_prior_kind kind;
    size_t count; /* K; ignored for NONE and CONSTANT */
    /* Of the block, for DCT and ADST, for a grid of edges, and for breaking ties. It is N for a
     * path. 0 means a square if N is one, and otherwise a path. */
    size_t width;
    size_t rotations;      /* GIVENS: 0 for N log2 N */
    const double *vectors; /* VECTORS: K x N, borrowed */
} gft_prior;

/* Reads "none", "constant", "dct:K", "adst:K" or "givens:K". Anything else is a bad argument. */
GFT_LEARN_API gft_learn_status gft_prior_parse(const char *name, gft_prior *prior);

/* ---- Learning ---- */

typedef enum gft_solver {
    GFT_SOLVER_EXACT,
    GFT_SOLVER_PROJ_LASSO, /* the paper's heuristic; its gap rarely closes */
    /* The paper's baselines, which ignore the prior. The last two have objectives of their own. */
    GFT_SOLVER_GLASSO,
    GFT_SOLVER_DDGL,
    GFT_SOLVER_SIGREP,
    /* Egilmez, Pavez and Ortega's, which ignore it too. As with DDGL, no edge is negative. */
    GFT_SOLVER_GGL, /* with loops of either sign */
    GFT_SOLVER_CGL  /* without loops, so that L is singular */
} gft_solver;

/* Reads "exact", "proj-lasso", "glasso", "ddgl", "gl-sigrep", "ggl" or "cgl". */
GFT_LEARN_API gft_learn_status gft_solver_parse(const char *name, gft_solver *solver);

typedef enum gft_structure_kind {
    GFT_STRUCTURE_4, /* each node of the block to those beside, above and below it */
    GFT_STRUCTURE_8, /* and to the diagonal ones */
    GFT_STRUCTURE_MASK
} gft_structure_kind;

/* The pairs of nodes that an edge may join. Only DDGL, GGL and CGL take one. */
typedef struct gft_structure {
    gft_structure_kind kind;
    size_t size;               /* MASK: N */
    const unsigned char *mask; /* MASK: N x N, borrowed; a pair may if either entry is not 0 */
} gft_structure;

/* Start from gft_learn_defaults. */
typedef struct gft_learn_settings {
    gft_solver solver;
    gft_prior prior;            /* constant by default */
    double rho;                 /* absolute, in the units of the covariance; 0 by default */
    int penalise_diagonal;      /* 1 by default; R and scikit-learn users may expect 0 */
    double tolerance;           /* the gap to reach; 0, the default, aims lower but accepts 1e-4 */
    int max_iterations;         /* 10000 by default */
    const double *warm_start;   /* NULL, or the dual of a graph of this size, for any S and rho */
    double smoothing;           /* GL-SigRep's alpha, 1 by default; its beta is rho, above 0 */
    const volatile int *cancel; /* NULL, or a flag that another thread sets to stop the work */
    const gft_structure *structure; /* NULL for all pairs */
    uint64_t reserved[2];
} gft_learn_settings;

typedef struct gft_graph {
    size_t size;         /* N */
    double *laplacian;   /* an absent edge is exactly zero */
    double *eigenvalues; /* N of them, rising */
    double *basis;       /* the eigenvectors in that order; the prior's vectors come first */
    double *dual;        /* Y / rho, in [-1, 1], where S + Y certifies the gap */
} gft_graph;

typedef struct gft_learn_info {
    double objective;
    double gap; /* the objective is at most this far from the minimum */
    size_t edges;
    int iterations;
    /* Of the correlation matrix, if that is indefinite; otherwise 0. Set after a failure too. */
    double least_eigenvalue;
    /* The vectors that the graph leaves open, since their eigenvalues tie. They are chosen without
     * the data, as near the block's DCT as they can be. */
    uint64_t ties;
    uint64_t reserved[2];
} gft_learn_info;

GFT_LEARN_API gft_learn_settings gft_learn_defaults(void);

/* A covariance may be as indefinite as rounding to two digits can make it: its correlation matrix
 * may have eigenvalues down to -GFT_ROUNDING_MARGIN sqrt N. */
#define GFT_ROUNDING_MARGIN 0.01

/* With GFT_LEARN_OK or GFT_LEARN_UNFINISHED, free the graph with gft_graph_free; any other status
 * leaves it zeroed. `info` may be NULL. */
GFT_LEARN_API gft_learn_status gft_learn(const double *covariance, size_t size,
                                         const gft_learn_settings *settings, gft_graph *graph,
                                         gft_learn_info *info);
GFT_LEARN_API void gft_graph_free(gft_graph *graph);

/* The number of pairs with a non-zero entry. */
GFT_LEARN_API size_t gft_graph_edges(const gft_graph *graph);

/* Explains GFT_LEARN_NOT_SYMMETRIC: the index i N + j of the first entry that differs from its
 * mirror image by more than rounding, or 0 if none does. */
GFT_LEARN_API size_t gft_find_asymmetry(const double *matrix, size_t size);

/* ---- Samples, and the choice of rho ---- */

/* The covariance of `count` samples, one a row, divided by count. With `centre` it is taken about
 * their mean, and otherwise about zero. */
GFT_LEARN_API gft_learn_status gft_covariance(const double *samples, size_t count, size_t size,
                                              int centre, double *covariance);

/* Finds each variable j that is constant, or a linear combination of earlier ones but for 1e-6 of
 * its variance. In the N x N flags, row j then marks j and those earlier ones. `rank` is the most
 * that the samples allow (their number, less 1 if centred), beyond which only constants and
 * multiples of one variable are marked. */
GFT_LEARN_API gft_learn_status gft_find_dependence(const double *covariance, size_t size,
                                                   size_t rank, unsigned char *flags);

typedef struct gft_rho_search {
    size_t size, count;       /* N, and the number of samples */
    const double *covariance; /* of all the samples */
    const double *samples;    /* to score by five-fold held-out likelihood; NULL for extended BIC */
    int centre;
    int threads; /* for the folds; 0 for one a core */
    /* NULL, or told of each rho tried, from the largest down. A lower score is better. */
    void (*observe)(void *context, double rho, double score);
    void *context;
} gft_rho_search;

/* Follows a warm-started path, and sets settings->rho to its best point. Not for GL-SigRep.
 * The score leaves out what gft_find_dependence finds, whose likelihood has no bound. */
GFT_LEARN_API gft_learn_status gft_choose_rho(const gft_rho_search *search,
                                              gft_learn_settings *settings);

/* ---- Projection and comparison ---- */

typedef enum gft_projection {
    GFT_PROJECT_EXACT,  /* the nearest matrix in the cone, in the Frobenius norm */
    GFT_PROJECT_GREEDY, /* the paper's operator, for a positive definite matrix */
    GFT_PROJECT_NONE    /* the matrix as it is, for its basis; of the prior only the width counts */
} gft_projection;

/* Free the graph with gft_graph_free; its dual is zero. A failure leaves it zeroed. */
GFT_LEARN_API gft_learn_status gft_project(const double *matrix, size_t size,
                                           const gft_prior *prior, gft_projection method,
                                           gft_graph *graph);

typedef struct gft_graph_metrics {
    double relative_error;  /* |L - reference| / |reference|, in the Frobenius norm */
    double deltacon;        /* a similarity: 1 for the same edges, falling towards 0 */
    double lambda_distance; /* the 2-norm between the sorted spectra */
} gft_graph_metrics;

GFT_LEARN_API gft_learn_status gft_compare_graphs(const double *reference, const double *laplacian,
                                                  size_t size, gft_graph_metrics *metrics);

/* ---- The fast transform ---- */

/* Replaces x[first] and x[second] by cosine x[first] + sine x[second] and
 * cosine x[second] - sine x[first]. */
typedef struct gft_rotation {
    size_t first, second;
    double cosine, sine;
    double error; /* off-diagonal norm left after this rotation, over the norm of the matrix */
} gft_rotation;

/* Chooses `count` Givens rotations greedily, to nearly diagonalise a symmetric matrix. `basis`
 * receives their product, with rows by rising Rayleigh quotient. Either output may be NULL. */
GFT_LEARN_API gft_learn_status gft_fast_transform(const double *matrix, size_t size, size_t count,
                                                  gft_rotation *rotations, double *basis);

#ifdef __cplusplus
}
#endif

#endif
