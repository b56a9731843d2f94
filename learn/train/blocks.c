/* The public course of training on blocks that the caller made. */
#include "codec/base/bits.h"
#include "learn/train/options.h"
#include "learn/train/shapes.h"

#include <math.h>

enum {
    FOUND_CLASSES = 8,
    LONGEST_SIDE = UINT8_MAX
};

/* A model keeps variances and Laplacians as floats, in the samples' own units. */
static const double least_peak = 1e-9, most_peak = 1e11;

static bool check_blocks(const gft_train_blocks *blocks, gft_reporter *reporter)
{
    if (!blocks || !blocks->values || !blocks->count || !blocks->height || !blocks->width ||
        blocks->reserved[0] || blocks->reserved[1])
        return gft_refuse(reporter, GFT_ABOUT_BLOCKS, "there are no blocks");
    const size_t area = blocks->height * blocks->width;
    if (blocks->height > LONGEST_SIDE || blocks->width > LONGEST_SIDE || area > GFT_MAX_PIXELS)
        return gft_refuse(reporter, GFT_ABOUT_BLOCKS,
                          "blocks of %zu x %zu are over the limit of %d samples, %d on a side",
                          blocks->height, blocks->width, GFT_MAX_PIXELS, LONGEST_SIDE);
    double peak = 0;
    for (size_t i = 0; i < blocks->count * area; i++) {
        if (!isfinite(blocks->values[i]))
            return gft_refuse(reporter, GFT_ABOUT_BLOCKS, "the block at index %zu holds %g",
                              i / area, blocks->values[i]);
        peak = fmax(peak, fabs(blocks->values[i]));
    }
    return (peak <= most_peak && (peak == 0 || peak >= least_peak)) ||
           gft_refuse(reporter, GFT_ABOUT_BLOCKS,
                      "its largest value is %g: scale it to between %g and %g", peak, least_peak,
                      most_peak);
}

static bool count_classes(const gft_train_blocks *blocks, gft_reporter *reporter, int *classes)
{
    const int *asked = reporter->options->classes;
    if (asked[0] < 0 || asked[0] > GFT_TRAIN_MAX_CLASSES || (asked[0] && asked[1]))
        return gft_refuse(reporter, GFT_ABOUT_OPTIONS, "classes takes one number from 1 to %d",
                          GFT_TRAIN_MAX_CLASSES);
    const int limit = asked[0] ? asked[0] : GFT_TRAIN_MAX_CLASSES;
    *classes = asked[0] || blocks->labels ? asked[0] : FOUND_CLASSES;
    for (size_t i = 0; blocks->labels && i < blocks->count; i++) {
        const int label = blocks->labels[i];
        if (label < 0 || label >= limit)
            return gft_refuse(reporter, GFT_ABOUT_LABELS,
                              "the label at index %zu is %d, not a whole number from 0 to %d", i,
                              label, limit - 1);
        *classes = gft_max(*classes, label + 1);
    }
    return true;
}

gft_status gft_train_on_blocks(const gft_train_blocks *blocks, const gft_train_options *options,
                               gft_model **model, gft_train_report *report)
{
    const gft_train_options defaults = gft_train_defaults();
    gft_reporter reporter;
    gft_recipe recipe;
    int classes = 0;
    gft_reporter_start(&reporter, options ? options : &defaults, report);
    if (!model) {
        gft_fail(&reporter, GFT_ABOUT_TRAINING, GFT_BAD_ARGUMENT);
        return reporter.status;
    }
    *model = NULL;
    if (!check_blocks(blocks, &reporter) || !count_classes(blocks, &reporter, &classes) ||
        !gft_recipe_for_blocks(&recipe, (int)blocks->width, (int)blocks->height, classes,
                               &reporter))
        return reporter.status;
    const gft_block_samples samples = {blocks->values, blocks->count, blocks->labels};
    gft_status status = gft_train_on_samples(&recipe, &samples, model);
    if (status == GFT_OK)
        gft_count_classes(*model, reporter.report);
    else
        gft_fail(&reporter, GFT_ABOUT_BLOCKS, status);
    return status;
}
