#include "codec/gftbase.h"
#include "tools/gft-learn/job.h"
#include "tools/lib/cli/input.h"
#include "tools/lib/cli/message.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_NAMED = 8, /* columns in one combination */
    MAX_WARNINGS = 10,
    TEXT_SIZE = 64 * (MAX_NAMED + 2)
};

static void append_column(const learn_job *job, const char *before, size_t column, char *text)
{
    const char *name = job->input.names ? job->input.names[column] : "";
    size_t used = strlen(text);
    if (*name)
        snprintf(text + used, TEXT_SIZE - used, "%s'%.40s'", before, name);
    else
        snprintf(text + used, TEXT_SIZE - used, "%s%zu", before, column + 1);
}

/* `flags` is the column's row from gft_find_dependence. */
static void describe(const learn_job *job, size_t column, const unsigned char *flags, char *text)
{
    size_t count = 0;
    for (size_t i = 0; i < column; i++)
        count += flags[i];
    *text = 0;
    append_column(job, "column ", column, text);
    const char *before =
        count == 1 ? " is a copy or a multiple of column " : " is a linear combination of columns ";
    for (size_t i = 0, named = 0; i < column && named < MAX_NAMED; i++) {
        if (!flags[i])
            continue;
        append_column(job, before, i, text);
        before = ++named + 1 == count ? " and " : ", ";
    }
    size_t used = strlen(text);
    if (count == 0)
        snprintf(text + used, TEXT_SIZE - used, " is constant");
    else if (count > MAX_NAMED)
        snprintf(text + used, TEXT_SIZE - used, " and %zu more", count - MAX_NAMED);
}

/* Returns flags to free, or NULL if memory runs out. */
static unsigned char *find_dependence(const learn_job *job)
{
    const learn_request *request = &job->request;
    size_t rank = request->count ? (size_t)request->count - !request->no_centre : SIZE_MAX;
    unsigned char *flags = gft_alloc(job->size, job->size);
    if (!gft_find_dependence(learn_covariance(job), job->size, rank, flags))
        return flags;
    free(flags);
    return NULL;
}

bool explain_dependence(const learn_job *job)
{
    const char *name = input_name(job->request.input);
    unsigned char *flags = find_dependence(job);
    if (!flags)
        return cli_out_of_memory(name);
    size_t count = 0;
    for (size_t j = 0; j < job->size; j++) {
        char text[TEXT_SIZE];
        if (!flags[j * job->size + j] || ++count > MAX_WARNINGS)
            continue;
        describe(job, j, flags + j * job->size, text);
        cli_warning(name, "%s, so rho is chosen by the other columns", text);
    }
    if (count > MAX_WARNINGS)
        cli_warning(name, "%zu more columns are constant or follow from others",
                    count - MAX_WARNINGS);
    free(flags);
    return true;
}

static bool explain_singular(const learn_job *job, const char *name)
{
    const gft_learn_settings *settings = &job->request.settings;
    size_t n = job->size;
    for (size_t i = 0; i < n; i++)
        if (learn_covariance(job)[i * n + i] == 0 && !settings->penalise_diagonal)
            return cli_error(name,
                             "column %zu is constant, so the problem is singular with "
                             "--no-diagonal-penalty; drop the column or that option",
                             i + 1);
    char cause[TEXT_SIZE] = "";
    unsigned char *flags = find_dependence(job);
    for (size_t j = 0; flags && j < n && !*cause; j++)
        if (flags[j * n + j])
            describe(job, j, flags + j * n, cause);
    free(flags);
    return cli_error(name,
                     "the covariance is singular, or too nearly so for rho = %g%s%s; raise --rho",
                     settings->rho, *cause ? ": " : "", cause);
}

static bool explain_indefinite(const learn_job *job, const char *name)
{
    double least = job->info.least_eigenvalue;
    if (job->request.projects)
        return cli_error(
            name, "the greedy projection needs a positive definite matrix; try --project exact");
    bool is_rounding = least >= -GFT_ROUNDING_MARGIN * sqrt((double)job->size);
    return cli_error(
        name, "the matrix is indefinite: its correlations have an eigenvalue of %.2g, %s", least,
        is_rounding
            ? "which rho is too small to make up for; raise --rho, or save more digits"
            : "more than rounding explains; check that it is a covariance, or pass --samples");
}

bool explain(const learn_job *job, gft_learn_status status)
{
    const char *name = input_name(job->request.input);
    if (status == GFT_LEARN_SINGULAR)
        return explain_singular(job, name);
    if (status == GFT_LEARN_DISCONNECTED)
        name = input_name(job->request.structure);
    if (status == GFT_LEARN_INDEFINITE)
        return explain_indefinite(job, name);
    if (status == GFT_LEARN_BAD_ARGUMENT && job->request.settings.solver == GFT_SOLVER_SIGREP &&
        job->size == 1)
        return cli_error(name, "gl-sigrep needs at least two variables");
    return !status || cli_error(name, "%s", gft_learn_status_text(status));
}
