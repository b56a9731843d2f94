/* One run of gft-learn: what was asked for, what was read, and what came of it. */
#ifndef GFT_TOOLS_LEARN_JOB_H
#define GFT_TOOLS_LEARN_JOB_H

#include "learn/gftlearn.h"
#include "tools/lib/cli/options.h"
#include "tools/lib/table/structure_file.h"
#include "tools/lib/table/write.h"

enum {
    LEARN_MAX_PATH = 64
};

typedef enum learn_output {
    LEARN_LAPLACIAN,
    LEARN_BASIS,
    LEARN_EIGENVALUES,
    LEARN_FAST_BASIS,
    LEARN_FAST_ROTATIONS,
    LEARN_EDGES, /* always CSV */
    LEARN_OUTPUTS
} learn_output;

typedef enum learn_source {
    LEARN_FROM_COVARIANCE,
    LEARN_FROM_SAMPLES,
    LEARN_FROM_LAPLACIAN,
    LEARN_SOURCES
} learn_source;

typedef struct learn_request {
    cli_call call;
    learn_source source;
    const char *input, *reference;
    table_options layout;
    bool no_centre;
    uint64_t count; /* of samples; 0 if unknown */

    const char *prior, *solver, *structure;
    int width, givens_rotations;
    gft_learn_settings settings; /* without the prior */
    bool has_rho, auto_rho, by_ebic, keep_unfinished;
    bool projects;
    int projection;

    const char *outputs[LEARN_OUTPUTS];
    int format;
    int fast; /* rotations; 0 for no fast transform */
} learn_request;

typedef struct learn_job {
    learn_request request;
    table input, reference, prior_vectors;
    gft_structure structure;
    size_t size;
    double *covariance; /* of samples */

    struct {
        double rho, score;
    } path[LEARN_MAX_PATH];
    size_t path_length;
    gft_graph graph;
    gft_learn_info info;
    const char *status;
    gft_graph_metrics metrics;
    gft_rotation *rotations;
    double *fast_basis;
} learn_job;

static inline const double *learn_covariance(const learn_job *job)
{
    return job->covariance ? job->covariance : job->input.values;
}

/* ---- request.c ---- */

/* Exits on a wrong call. */
learn_request learn_parse(int argc, char **argv);

/* ---- read.c, compute.c and results.c ----
 * Each reports its errors. */

bool learn_read(learn_job *job);
bool learn_compute(learn_job *job);
bool learn_write(const learn_job *job);
bool learn_report(const learn_job *job);

/* ---- explain.c ----
 * What the library's findings mean to a user. */

/* Reports a failure. True if all is well. */
bool explain(const learn_job *job, gft_learn_status status);

/* Warns of the columns that the choice of rho leaves out. False if memory runs out. */
bool explain_dependence(const learn_job *job);

#endif
