#include "tools/gft-train/jobs.h"

#include "codec/base/bits.h"
#include "codec/gftbase.h"
#include "tools/gft-train/summary.h"
#include "tools/lib/cli/blas.h"
#include "tools/lib/cli/input.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/cli/output.h"
#include "tools/lib/cli/progress.h"

#include <stdlib.h>

enum {
    FOUND_CLASSES = 8,
    LONGEST_SIDE = UINT8_MAX
};

/* A model keeps variances and Laplacians as floats, in the samples' own units. */
static const double least_peak = 1e-9, most_peak = 1e11;

static bool check_blocks(const char *name, const table *blocks)
{
    if (blocks->dimensions != 3)
        return cli_error(name, "it has %zu dimensions, not count x height x width",
                         blocks->dimensions);
    if (blocks->columns > GFT_MAX_PIXELS || blocks->shape[1] > LONGEST_SIDE ||
        blocks->shape[2] > LONGEST_SIDE)
        return cli_error(name, "blocks of %zu x %zu are over the limit of %d samples, %d on a side",
                         blocks->shape[1], blocks->shape[2], GFT_MAX_PIXELS, LONGEST_SIDE);
    double peak = 0;
    for (size_t i = 0; i < blocks->rows * blocks->columns; i++)
        peak = fmax(peak, fabs(blocks->values[i]));
    if (peak > most_peak || (peak > 0 && peak < least_peak))
        return cli_error(name, "its largest value is %g: scale it to between %g and %g", peak,
                         least_peak, most_peak);
    return true;
}

/* Raises `classes` to cover the labels, unless it was given. */
static bool read_labels(const train_settings *settings, size_t count, int *labels, int *classes)
{
    const char *name = input_name(settings->labels);
    const int limit = settings->classes_given ? *classes : GFT_MAX_CLASSES;
    table read;
    if (!table_read(settings->labels, NULL, &read))
        return false;
    bool ok =
        (read.rows * read.columns == count && (read.rows == 1 || read.columns == 1)) ||
        cli_error(name, "it holds %zu x %zu labels for %zu blocks", read.rows, read.columns, count);
    for (size_t i = 0; i < count && ok; i++) {
        double label = read.values[i];
        ok = (label >= 0 && label < limit && label == floor(label)) ||
             cli_error(name, "the label at index %zu is %g, not a whole number from 0 to %d", i,
                       label, limit - 1);
        labels[i] = ok ? (int)label : 0;
        *classes = gft_max(*classes, labels[i] + 1);
    }
    table_free(&read);
    return ok;
}

/* Blocks of a size that the codec has make a model that it can use. */
static void set_shapes(gft_shape *shapes, int height, int width, int classes)
{
    for (int index = 0; index < GFT_SIZES; index++)
        if (width == 4 << index && height == width) {
            shapes[index] = gft_codec_shape(width, classes, false, true);
            shapes[GFT_SIZES + index] = gft_codec_shape(width, 1, false, false);
            return;
        }
    shapes[GFT_FREE_SET] = (gft_shape){(uint16_t)classes, (uint8_t)width, (uint8_t)height, 0, 0, 0};
}

static bool train(train_settings *settings, const table *blocks, int *labels)
{
    const double start = progress_clock();
    int classes = settings->classes_given ? settings->classes[0]
                  : settings->labels      ? 1
                                          : FOUND_CLASSES;
    if (settings->labels && !read_labels(settings, blocks->rows, labels, &classes))
        return false;
    set_shapes(settings->recipe.header.shapes, (int)blocks->shape[1], (int)blocks->shape[2],
               classes);
    if (!train_settings_finish(settings) || !output_check(settings->output) ||
        !blas_reserve(settings->call.threads))
        return false;
    const gft_block_samples samples = {blocks->values, blocks->rows,
                                       settings->labels ? labels : NULL};
    gft_model *model;
    gft_status status = gft_train_on_samples(&settings->recipe, &samples, &model);
    if (status != GFT_OK)
        return cli_error(input_name(settings->samples), "%s", gft_status_text(status));
    bool ok = train_deliver(
        settings, model,
        &(train_summary){.samples = blocks->rows, .seconds = progress_clock() - start});
    gft_model_close(model);
    return ok;
}

bool train_from_samples(train_settings *settings)
{
    table blocks;
    if (!table_read(settings->samples, NULL, &blocks))
        return false;
    int *labels = gft_alloc(blocks.rows, sizeof *labels);
    bool ok = labels ? check_blocks(input_name(settings->samples), &blocks) &&
                           train(settings, &blocks, labels)
                     : cli_out_of_memory(input_name(settings->samples));
    free(labels);
    table_free(&blocks);
    return ok;
}
