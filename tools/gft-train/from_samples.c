#include "tools/gft-train/jobs.h"

#include "codec/gftbase.h"
#include "tools/gft-train/summary.h"
#include "tools/lib/cli/blas.h"
#include "tools/lib/cli/input.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/cli/output.h"
#include "tools/lib/cli/progress.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>

static bool read_labels(const char *path, size_t count, int *labels)
{
    const char *name = input_name(path);
    table read;
    if (!table_read(path, NULL, &read))
        return false;
    bool ok =
        (read.rows * read.columns == count && (read.rows == 1 || read.columns == 1)) ||
        cli_error(name, "it holds %zu x %zu labels for %zu blocks", read.rows, read.columns, count);
    for (size_t i = 0; i < count && ok; i++) {
        double label = read.values[i];
        ok = (fabs(label) <= INT_MAX && label == floor(label)) ||
             cli_error(name, "the label at index %zu is %g, not the number of a class", i, label);
        labels[i] = ok ? (int)label : 0;
    }
    table_free(&read);
    return ok;
}

static bool train(const train_settings *settings, const table *blocks, int *labels)
{
    const double start = progress_clock();
    if (blocks->dimensions != 3)
        return cli_error(input_name(settings->samples),
                         "it has %zu dimensions, not count x height x width", blocks->dimensions);
    if ((settings->labels && !read_labels(settings->labels, blocks->rows, labels)) ||
        !output_check(settings->output) || !blas_reserve(settings->call.threads))
        return false;
    const gft_train_blocks samples = {.count = blocks->rows,
                                      .height = blocks->shape[1],
                                      .width = blocks->shape[2],
                                      .values = blocks->values,
                                      .labels = settings->labels ? labels : NULL};
    train_summary summary = {.samples = blocks->rows};
    gft_model *model;
    if (gft_train_on_blocks(&samples, &settings->options, &model, &summary.report) != GFT_OK)
        return train_error(settings, &summary.report);
    summary.seconds = progress_clock() - start;
    bool ok = train_deliver(settings, model, &summary);
    gft_model_close(model);
    return ok;
}

bool train_from_samples(const train_settings *settings)
{
    table blocks;
    if (!table_read(settings->samples, NULL, &blocks))
        return false;
    int *labels = gft_alloc(blocks.rows, sizeof *labels);
    bool ok = labels ? train(settings, &blocks, labels)
                     : cli_out_of_memory(input_name(settings->samples));
    free(labels);
    table_free(&blocks);
    return ok;
}
