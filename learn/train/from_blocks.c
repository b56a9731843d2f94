/* The public course of training on blocks that the caller made. */
#include "codec/base/bits.h"
#include "learn/train/request.h"

#include <math.h>

enum {
    FOUND_CLASSES = 8,
    LONGEST_SIDE = UINT8_MAX
};

/* A model keeps variances and Laplacians as floats, in the samples' own units. */
static const double least_peak = 1e-9, most_peak = 1e11;

static bool check_blocks(const gft_train_blocks *blocks, gft_request *request)
{
    if (!blocks || !blocks->values || !blocks->count || !blocks->height || !blocks->width ||
        blocks->reserved[0] || blocks->reserved[1])
        return GFT_REFUSE(&request->fault, GFT_SUBJECT_BLOCKS, "there are no blocks");
    const size_t area = blocks->height * blocks->width;
    if (blocks->height > LONGEST_SIDE || blocks->width > LONGEST_SIDE || area > GFT_MAX_PIXELS)
        return GFT_REFUSE(&request->fault, GFT_SUBJECT_BLOCKS,
                          "blocks of %zu x %zu are over the limit of %d samples, %d on a side",
                          blocks->height, blocks->width, GFT_MAX_PIXELS, LONGEST_SIDE);
    double peak = 0;
    for (size_t i = 0; i < blocks->count * area; i++) {
        if (!isfinite(blocks->values[i]))
            return GFT_REFUSE(&request->fault, GFT_SUBJECT_BLOCKS,
                              "the block at index %zu holds %g", i / area, blocks->values[i]);
        peak = fmax(peak, fabs(blocks->values[i]));
    }
    return (peak <= most_peak && (peak == 0 || peak >= least_peak)) ||
           GFT_REFUSE(&request->fault, GFT_SUBJECT_BLOCKS,
                      "its largest value is %g: scale it to between %g and %g", peak, least_peak,
                      most_peak);
}

static bool count_classes(const gft_train_blocks *blocks, gft_request *request, int *classes)
{
    const int *asked = request->options.classes;
    if (asked[0] < 0 || asked[0] > GFT_TRAIN_MAX_CLASSES || (asked[0] && asked[1]))
        return GFT_REFUSE(&request->fault, GFT_SUBJECT_OPTIONS,
                          "classes takes one number from 1 to %d", GFT_TRAIN_MAX_CLASSES);
    const int limit = asked[0] ? asked[0] : GFT_TRAIN_MAX_CLASSES;
    *classes = asked[0] || blocks->labels ? asked[0] : FOUND_CLASSES;
    for (size_t i = 0; blocks->labels && i < blocks->count; i++) {
        const int label = blocks->labels[i];
        if (label < 0 || label >= limit)
            return GFT_REFUSE(&request->fault, GFT_SUBJECT_LABELS,
                              "the label at index %zu is %d, not a whole number from 0 to %d", i,
                              label, limit - 1);
        *classes = gft_max(*classes, label + 1);
    }
    return true;
}

gft_status gft_train_on_blocks(const gft_train_blocks *blocks, const gft_train_options *options,
                               gft_model **model, gft_train_report *report)
{

    gft_request request;
    gft_recipe recipe;
    int classes = 0;
    gft_request_start(&request, options, report);
    if (!model) {
        gft_fail(&request.fault, GFT_SUBJECT_RUN, GFT_BAD_ARGUMENT);
        return gft_request_status(&request);
    }
    *model = NULL;
    if (check_blocks(blocks, &request) && count_classes(blocks, &request, &classes) &&
        gft_recipe_for_blocks(&recipe, (int)blocks->width, (int)blocks->height, classes, &request))
        *model = gft_train_on_samples(
            &recipe, &(gft_block_samples){blocks->values, blocks->count, blocks->labels});
    if (*model)
        gft_count_classes(*model, request.report);
    return gft_request_status(&request);
}
