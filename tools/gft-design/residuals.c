/* Gives a designer the target and the residuals that the command line names. */
#include "codec/gftbase.h"
#include "tools/gft-design/design.h"
#include "tools/lib/cli/input.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/cli/output.h"
#include "tools/lib/kernels/folder.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

bool design_load_target(gft_designer *designer, const design_request *request)
{
    const char *name = request->target;
    const char *text = gft_design_target_text(name);
    input_bytes file = {0};
    if (!text && !strpbrk(name, "./") && strcmp(name, "-") != 0 && access(name, F_OK) != 0)
        cli_usage_error("--target %s is not a file, nor vvc-lfnst, vvc-mts, ecm-nspt or av2-ist",
                        name);
    if (!text && !input_read(name, &file))
        return false;
    text = text ? text : (const char *)file.data;
    const bool ok = gft_designer_set_target(designer, text) == GFT_DESIGN_OK ||
                    cli_error(input_name(name), "%s", gft_designer_error(designer));
    if (ok && request->print_target)
        fputs(text, output_results());
    free(file.data);
    return ok;
}

typedef struct loader {
    gft_designer *designer;
    const design_request *request;
    table labels;
    size_t files, array_blocks; /* so far */
} loader;

static bool take_labels(const loader *job, size_t count, int32_t *labels)
{
    const char *name = input_name(job->request->labels);
    const size_t total = job->labels.rows * job->labels.columns;
    if (job->array_blocks + count > total)
        return cli_error(name, "it holds %zu labels, but there are %zu blocks or more", total,
                         job->array_blocks + count);
    for (size_t i = 0; i < count; i++) {
        const double label = job->labels.values[job->array_blocks + i];
        if (label != floor(label) || fabs(label) > INT32_MAX)
            return cli_error(name, "label %zu is %g, not a whole number", job->array_blocks + i + 1,
                             label);
        labels[i] = (int32_t)label;
    }
    return true;
}

static bool add_table(loader *job, const char *path, const table *blocks)
{
    const design_request *request = job->request;
    int32_t *labels = gft_alloc(blocks->rows, sizeof *labels);
    double *steps = gft_alloc(blocks->rows, sizeof *steps);
    bool ok = (labels && steps) || cli_out_of_memory(path);
    for (size_t i = 0; ok && i < blocks->rows; i++)
        steps[i] = request->step;
    ok = ok && (!request->labels || take_labels(job, blocks->rows, labels));
    if (ok && gft_designer_add_blocks(job->designer, path, blocks->values, blocks->rows,
                                      blocks->shape[1], blocks->shape[2], labels,
                                      isnan(request->step) ? NULL : steps) != GFT_DESIGN_OK)
        ok = cli_error(NULL, "%s", gft_designer_error(job->designer));
    job->array_blocks += blocks->rows;
    free(labels);
    free(steps);
    return ok;
}

static bool add_file(void *context, const char *path)
{
    loader *job = context;
    job->files++;
    if (!path_has_ending(path, ".npy"))
        return input_protect(path) &&
               (gft_designer_add_file(job->designer, strcmp(path, "-") ? path : "/dev/stdin") ==
                    GFT_DESIGN_OK ||
                cli_error(NULL, "%s", gft_designer_error(job->designer)));
    table blocks;
    if (!table_read(path, NULL, &blocks))
        return false;
    const bool ok = blocks.dimensions == 3
                        ? add_table(job, path, &blocks)
                        : cli_error(path, "it has %zu dimensions, not count x height x width",
                                    blocks.dimensions);
    table_free(&blocks);
    return ok;
}

static bool is_folder(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool design_load_residuals(gft_designer *designer, const design_request *request)
{
    loader job = {.designer = designer, .request = request};
    bool ok = !request->labels || table_read(request->labels, NULL, &job.labels);
    gft_designer_limit_memory(designer, (size_t)request->max_memory << 20);
    for (size_t i = 0; ok && i < request->call.operand_count; i++) {
        const char *path = request->call.operands[i];
        const size_t before = job.files;
        if (is_folder(path))
            ok =
                record_folder_walk(path, add_file, &job) &&
                (job.files > before || cli_error(path, "the folder holds no record files (.gftr)"));
        else
            ok = add_file(&job, path);
    }
    if (ok && request->labels && job.labels.rows * job.labels.columns != job.array_blocks)
        ok = cli_error(input_name(request->labels), "it holds %zu labels for %zu .npy blocks",
                       job.labels.rows * job.labels.columns, job.array_blocks);
    if (ok && !isnan(request->step) && job.array_blocks == 0)
        cli_warning("--step", "record files hold their own steps, so it is ignored");
    table_free(&job.labels);
    return ok;
}
