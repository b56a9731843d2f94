/* The calls that gft-learn makes to the library. */
#include "codec/gftbase.h"
#include "tools/gft-learn/job.h"
#include "tools/lib/cli/input.h"
#include "tools/lib/cli/message.h"

#include <stdio.h>
#include <unistd.h>

static const double DEFAULT_RELATIVE_RHO = 0.01;

static void note_point(void *context, double rho, double score)
{
    learn_job *job = context;
    if (job->path_length < LEARN_MAX_PATH) {
        job->path[job->path_length].rho = rho;
        job->path[job->path_length++].score = score;
    }
    char text[80];
    snprintf(text, sizeof text, "choosing rho: %.3g scores %.6g", rho, score);
    if (isatty(STDERR_FILENO))
        cli_status(text);
}

static bool choose_rho(learn_job *job)
{
    learn_request *request = &job->request;
    if (request->auto_rho) {
        const gft_rho_search search = {.size = job->size,
                                       .count = (size_t)request->count,
                                       .covariance = learn_covariance(job),
                                       .samples = request->by_ebic ? NULL : job->input.values,
                                       .centre = !request->no_centre,
                                       .threads = request->call.threads,
                                       .observe = note_point,
                                       .context = job};
        gft_learn_status status = gft_choose_rho(&search, &request->settings);
        cli_status("");
        if (status == GFT_LEARN_SINGULAR && !request->by_ebic)
            return cli_error(input_name(request->input),
                             "the covariance of a fold is singular, as when a "
                             "column is constant there; drop --no-diagonal-penalty or that column");
        /* gft_learn refuses an indefinite matrix too, and says by how much. */
        return status == GFT_LEARN_INDEFINITE || (explain(job, status) && explain_dependence(job));
    }
    if (!request->has_rho) {
        double mean = 0;
        for (size_t i = 0; i < job->size; i++)
            mean += learn_covariance(job)[i * job->size + i] / (double)job->size;
        request->settings.rho = DEFAULT_RELATIVE_RHO * (mean > 0 ? mean : 1);
    }
    return true;
}

/* Proj-Lasso ends by a rule of its own, short of the minimum. */
static bool accept_unfinished(learn_job *job)
{
    const learn_request *request = &job->request;
    const char *name = input_name(request->input);
    bool capped = job->info.iterations >= request->settings.max_iterations;
    if (request->settings.solver == GFT_SOLVER_PROJ_LASSO && !capped) {
        job->status = "inexact";
        return true;
    }
    job->status = "unfinished";
    if (request->keep_unfinished) {
        cli_warning(name, "unfinished: the gap is still %.2g", job->info.gap);
        return true;
    }
    return cli_error(name,
                     "unfinished: the gap is still %.2g after %d iterations; raise %s, or pass "
                     "--keep-unfinished",
                     job->info.gap, job->info.iterations,
                     capped ? "--max-iterations" : "--tolerance or --rho");
}

static bool learn(learn_job *job)
{
    if (!choose_rho(job))
        return false;
    gft_learn_status status = gft_learn(learn_covariance(job), job->size, &job->request.settings,
                                        &job->graph, &job->info);
    job->status = "solved";
    if (status <= GFT_LEARN_UNFINISHED && job->info.least_eigenvalue < 0)
        cli_note(input_name(job->request.input),
                 "its correlations have an eigenvalue of %.2g, as rounding can leave; rho makes up "
                 "for it",
                 job->info.least_eigenvalue);
    return status == GFT_LEARN_UNFINISHED ? accept_unfinished(job) : explain(job, status);
}

static bool take_laplacian(learn_job *job)
{
    const learn_request *request = &job->request;
    gft_projection method =
        request->projects ? (gft_projection)request->projection : GFT_PROJECT_NONE;
    gft_learn_status status =
        gft_project(job->input.values, job->size, &request->settings.prior, method, &job->graph);
    job->status = request->projects ? "projected" : "given";
    job->info.edges = gft_graph_edges(&job->graph);
    return explain(job, status);
}

static bool find_fast_transform(learn_job *job)
{
    size_t count = (size_t)job->request.fast;
    job->rotations = gft_alloc(count, sizeof *job->rotations);
    job->fast_basis = gft_alloc(job->size * job->size, sizeof *job->fast_basis);
    if (!job->rotations || !job->fast_basis)
        return explain(job, GFT_LEARN_OUT_OF_MEMORY);
    return explain(job, gft_fast_transform(job->graph.laplacian, job->size, count, job->rotations,
                                           job->fast_basis));
}

bool learn_compute(learn_job *job)
{
    const learn_request *request = &job->request;
    bool ok = request->source == LEARN_FROM_LAPLACIAN ? take_laplacian(job) : learn(job);
    if (ok && request->reference)
        ok = explain(job, gft_compare_graphs(job->reference.values, job->graph.laplacian, job->size,
                                             &job->metrics));
    return ok && (!request->fast || find_fast_transform(job));
}
