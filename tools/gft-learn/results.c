/* The files and the report of gft-learn. */
#include "tools/gft-learn/job.h"
#include "tools/lib/cli/json.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/cli/output.h"

#include <string.h>

enum {
    ROTATION_COLUMNS = 5
};

static bool write_table(const learn_job *job, learn_output which, const table *matrix)
{
    const char *path = job->request.outputs[which];
    return !path || table_write(path, (table_format)job->request.format, matrix);
}

static bool write_rotations(const learn_job *job)
{
    size_t count = (size_t)job->request.fast;
    if (!job->request.outputs[LEARN_FAST_ROTATIONS])
        return true;
    table list;
    if (!table_make(count, ROTATION_COLUMNS, &list))
        return cli_out_of_memory(NULL);
    for (size_t j = 0; j < count; j++) {
        const gft_rotation *r = &job->rotations[j];
        const double row[] = {(double)r->first + 1, (double)r->second + 1, r->cosine, r->sine,
                              r->error};
        memcpy(list.values + j * ROTATION_COLUMNS, row, sizeof row);
    }
    bool ok = write_table(job, LEARN_FAST_ROTATIONS, &list);
    table_free(&list);
    return ok;
}

static void write_node(FILE *file, const learn_job *job, size_t node)
{
    const char *name = job->input.names ? job->input.names[node] : "";
    if (!*name)
        fprintf(file, "%zu", node + 1);
    else
        table_write_name(file, name);
    putc(',', file);
}

static bool write_edges(const learn_job *job)
{
    const char *path = job->request.outputs[LEARN_EDGES];
    FILE *file = path ? output_open(path) : NULL;
    if (!file)
        return !path;
    size_t n = job->size;
    fputs("source,target,weight\n", file);
    for (size_t i = 0; i < n; i++) {
        for (size_t j = i + 1; j < n; j++) {
            if (job->graph.laplacian[i * n + j] == 0)
                continue;
            write_node(file, job, i);
            write_node(file, job, j);
            fprintf(file, "%.17g\n", -job->graph.laplacian[i * n + j]);
        }
    }
    return output_close(file);
}

bool learn_write(const learn_job *job)
{
    const gft_graph *graph = &job->graph;
    size_t n = job->size;
    return write_table(job, LEARN_LAPLACIAN, &(table){n, n, .values = graph->laplacian}) &&
           write_table(job, LEARN_BASIS, &(table){n, n, .values = graph->basis}) &&
           write_table(job, LEARN_EIGENVALUES,
                       &(table){n, 1, graph->eigenvalues, .dimensions = 1}) &&
           write_table(job, LEARN_FAST_BASIS, &(table){n, n, .values = job->fast_basis}) &&
           write_rotations(job) && write_edges(job);
}

/* The report lists the fast transform's error after 1, 2, 4... rotations, and after the last. */
static int next_listed_count(const learn_job *job, int done)
{
    if (done >= job->request.fast)
        return 0;
    return 2 * done < job->request.fast ? (done ? 2 * done : 1) : job->request.fast;
}

static const char *criterion_of(const learn_request *request)
{
    return request->by_ebic ? "ebic" : "held-out";
}

static void add_solution(cJSON *root, const learn_job *job)
{
    const learn_request *request = &job->request;
    json_text(root, "solver", request->solver);
    json_number(root, "rho", request->settings.rho);
    json_number(root, "objective", job->info.objective);
    json_number(root, "gap", job->info.gap);
    json_count(root, "ties", job->info.ties);
    if (request->structure)
        json_text(root, "structure", request->structure);
    json_count(root, "iterations", (uint64_t)job->info.iterations);
    if (job->info.least_eigenvalue < 0)
        json_number(root, "least_eigenvalue", job->info.least_eigenvalue);
    if (!request->auto_rho)
        return;
    json_text(root, "criterion", criterion_of(request));
    cJSON *path = json_array(root, "path");
    for (size_t k = 0; k < job->path_length; k++) {
        cJSON *point = json_object(path, NULL);
        json_number(point, "rho", job->path[k].rho);
        json_number(point, "score", job->path[k].score);
    }
}

static bool report_json(const learn_job *job, FILE *file)
{
    const learn_request *request = &job->request;
    cJSON *root = json_new();
    json_text(root, "status", job->status);
    json_count(root, "variables", job->size);
    if (request->count)
        json_count(root, "samples", request->count);
    json_text(root, "prior", request->prior);
    json_count(root, "edges", job->info.edges);
    if (request->source != LEARN_FROM_LAPLACIAN)
        add_solution(root, job);
    if (request->reference) {
        json_number(root, "relative_error", job->metrics.relative_error);
        json_number(root, "deltacon", job->metrics.deltacon);
        json_number(root, "lambda_distance", job->metrics.lambda_distance);
    }
    cJSON *fast = request->fast ? json_array(root, "fast") : NULL;
    for (int j = next_listed_count(job, 0); j; j = next_listed_count(job, j)) {
        cJSON *point = json_object(fast, NULL);
        json_count(point, "rotations", (uint64_t)j);
        json_number(point, "error", job->rotations[j - 1].error);
    }
    return json_print(root, file);
}

static void report_text(const learn_job *job, FILE *file)
{
    const learn_request *request = &job->request;
    fprintf(file, "status           %s\nvariables        %zu\n", job->status, job->size);
    if (request->count)
        fprintf(file, "samples          %llu\n", (unsigned long long)request->count);
    fprintf(file, "edges            %zu of %zu\n", job->info.edges,
            job->size * (job->size - 1) / 2);
    if (job->info.ties)
        fprintf(file, "ties             %llu vectors, which follow the DCT\n",
                (unsigned long long)job->info.ties);
    if (request->source != LEARN_FROM_LAPLACIAN) {
        fprintf(file, "rho              %.6g", request->settings.rho);
        if (!request->has_rho)
            fprintf(file, " (%s)", request->auto_rho ? criterion_of(request) : "default");
        fprintf(file, "\nobjective        %.10g\ngap              %.2g\niterations       %d\n",
                job->info.objective, job->info.gap, job->info.iterations);
    }
    if (request->reference)
        fprintf(file, "relative error   %.6g\nDeltaCon         %.6g\nlambda-distance  %.6g\n",
                job->metrics.relative_error, job->metrics.deltacon, job->metrics.lambda_distance);
    if (request->fast)
        fputs("\nrotations        error\n", file);
    for (int j = next_listed_count(job, 0); j; j = next_listed_count(job, j))
        fprintf(file, "%-16d %.3g\n", j, job->rotations[j - 1].error);
}

bool learn_report(const learn_job *job)
{
    if (job->request.call.json)
        return report_json(job, output_results());
    report_text(job, output_results());
    return true;
}
