/* The paper's experiment: random graphs, the methods that learn them, and its figure. */
#ifndef GFT_TOOLS_PAPER_H
#define GFT_TOOLS_PAPER_H

#include "learn/gftlearn.h"

#include <stdbool.h>

/* ---- draw.c ----
 * The paper's synthetic graphs, and samples from them. */

enum {
    NODES = 20,
    SIGNALS = 20,
    ENTRIES = NODES * NODES
};

typedef struct random_draw {
    double laplacian[ENTRIES];
    double eigenvectors[ENTRIES]; /* by rising eigenvalue */
    double covariance[ENTRIES];   /* of the signals */
} random_draw;

/* `random` is the state of erand48, whose sequence POSIX fixes. False if memory runs out. */
bool draw_make(unsigned short *random, random_draw *result);

/* ---- methods.c ----
 * The columns of the paper's tables, with its published values. */

enum {
    METRICS = 3 /* relative error, DeltaCon, lambda-distance */
};

typedef struct paper_method {
    const char *name; /* NULL ends a list */
    gft_solver solver;
    gft_prior_kind prior; /* GFT_PRIOR_VECTORS takes the true eigenvectors */
    size_t count;
    double published[METRICS]; /* zeros if the paper has no such column */
} paper_method;

extern const paper_method TABLE_1[], TABLE_2[], FIGURE[];

typedef struct penalties {
    double rho;
    double alpha, beta; /* GL-SigRep's */
} penalties;

/* Learns one draw's graph. Reports a failure, and a run left unfinished by any solver but the
 * paper's heuristic. Free the graph either way. */
bool method_learn(const paper_method *method, const penalties *given, const random_draw *draw,
                  gft_graph *graph);

typedef struct estimate {
    double mean, error; /* the standard error */
} estimate;

bool method_score(const paper_method *method, const penalties *given, const random_draw *draws,
                  size_t count, estimate scores[METRICS]);

/* The paper gives no alpha or beta: takes those with the least relative error on these draws. */
bool method_tune_sigrep(const random_draw *draws, size_t count, penalties *best);

/* ---- figure.c ----
 * The paper's figure: one draw's true Laplacian beside the learned ones. */

/* Writes a PNG with a row of panels for each set of penalties, and reports its errors. */
bool figure_write(const char *path, const random_draw *draw, const penalties *rows,
                  size_t row_count);

#endif
