/* The columns of the paper's tables, with its published values. */
#ifndef GFT_TOOLS_PAPER_METHODS_H
#define GFT_TOOLS_PAPER_METHODS_H

#include "learn/gftlearn.h"
#include "tools/gft-paper/draw.h"

enum {
    METRICS = 3 /* relative error, DeltaCon, lambda-distance */
};

typedef struct method {
    const char *name; /* NULL ends a list */
    gft_solver solver;
    gft_prior_kind prior; /* GFT_PRIOR_VECTORS takes the true eigenvectors */
    size_t count;
    double published[METRICS]; /* zeros if the paper has no such column */
} method;

extern const method TABLE_1[], TABLE_2[], FIGURE[];

typedef struct penalties {
    double rho;
    double alpha, beta; /* GL-SigRep's */
} penalties;

/* Learns one draw's graph. Reports a failure, and a run left unfinished by any solver but the
 * paper's heuristic. Free the graph either way. */
bool method_learn(const method *how, const penalties *given, const draw *data, gft_graph *graph);

typedef struct estimate {
    double mean, error; /* the standard error */
} estimate;

bool method_score(const method *how, const penalties *given, const draw *draws, size_t count,
                  estimate scores[METRICS]);

/* The paper gives no alpha or beta: takes those with the least relative error on these draws. */
bool method_tune_sigrep(const draw *draws, size_t count, penalties *best);

#endif
