#include "learn/train/shapes.h"

#include "codec/base/bits.h"
#include "learn/train/train.h"

#include <string.h>

enum {
    CHROMA_CLASSES = 8, /* at most, at each size */
    DENSE_UP_TO = 16    /* luma's blocks; chroma's are dense up to half of this */
};

_Static_assert(GFT_TRAIN_MAX_CLASSES <= GFT_MAX_CLASSES, "a model holds what the options allow");

static const int default_classes[GFT_SIZES] = {48, 120, 16, 8};

static int list_length(const int list[GFT_TRAIN_MAX_SIZES])
{
    int length = 0;
    while (length < GFT_TRAIN_MAX_SIZES && list[length] != 0)
        length++;
    return length;
}

/* -1 for a side that the codec lacks. */
static int size_index(int side)
{
    int index = GFT_SIZES - 1;
    while (index >= 0 && side != 4 << index)
        index--;
    return index;
}

/* Of luma, by size index; 0 for a size that is not used. */
static bool classes_asked(int classes[GFT_SIZES], gft_reporter *reporter)
{
    const gft_train_options *o = reporter->options;
    const int sides = o->blocks[0] ? list_length(o->blocks) : GFT_SIZES;
    const int counts = list_length(o->classes);
    if (counts > 1 && counts != sides)
        return gft_refuse(reporter, GFT_ABOUT_OPTIONS,
                          "classes takes one number, or one for each block size");
    for (int i = 0; i < sides; i++) {
        const int index = o->blocks[0] ? size_index(o->blocks[i]) : i;
        if (index < 0 || classes[index])
            return gft_refuse(reporter, GFT_ABOUT_OPTIONS,
                              "blocks takes each of 4, 8, 16 and 32 once at most, not %d",
                              o->blocks[i]);
        classes[index] = counts ? o->classes[i % counts] : default_classes[index];
        if (classes[index] < 1 || classes[index] > GFT_TRAIN_MAX_CLASSES)
            return gft_refuse(reporter, GFT_ABOUT_OPTIONS, "classes must be from 1 to %d, not %d",
                              GFT_TRAIN_MAX_CLASSES, classes[index]);
    }
    return true;
}

static bool adopt_base(gft_model *header, const int classes[GFT_SIZES], gft_reporter *reporter)
{
    const gft_train_options *o = reporter->options;
    if (!gft_model_can_code(o->base))
        return gft_fail(reporter, GFT_ABOUT_BASE, GFT_MODEL_CANNOT_CODE);
    for (int index = 0; index < GFT_SIZES; index++) {
        const gft_shape *shape = &o->base->shapes[index];
        if ((o->blocks[0] && !shape->classes != !classes[index]) ||
            (shape->classes && o->classes[0] && shape->classes != classes[index]) ||
            (shape->classes && o->predictor == (shape->rank ? GFT_PREDICT_DC : GFT_PREDICT_GRAPH)))
            return gft_refuse(reporter, GFT_ABOUT_BASE,
                              "its blocks, classes or prediction are not those asked for, and "
                              "adapting cannot change them");
    }
    memcpy(header->shapes, o->base->shapes, sizeof header->shapes);
    return true;
}

bool gft_shapes_for_images(gft_model *header, gft_reporter *reporter)
{
    const bool predict = reporter->options->predictor != GFT_PREDICT_DC;
    int classes[GFT_SIZES] = {0};
    if (!classes_asked(classes, reporter))
        return false;
    if (reporter->options->base)
        return adopt_base(header, classes, reporter);
    for (int index = 0; index < GFT_SIZES; index++) {
        const int size = 4 << index;
        if (classes[index] == 0)
            continue;
        header->shapes[index] = gft_codec_shape(size, classes[index], predict, size <= DENSE_UP_TO);
        header->shapes[GFT_SIZES + index] = gft_codec_shape(
            size, gft_min(classes[index], CHROMA_CLASSES), predict, 2 * size <= DENSE_UP_TO);
    }
    return true;
}

void gft_shapes_for_blocks(gft_model *header, int width, int height, int classes)
{
    const int index = width == height ? size_index(width) : -1;
    if (index < 0) {
        header->shapes[GFT_FREE_SET] = (gft_shape){
            .classes = (uint16_t)classes, .width = (uint8_t)width, .height = (uint8_t)height};
        return;
    }
    header->shapes[index] = gft_codec_shape(width, classes, false, true);
    header->shapes[GFT_SIZES + index] = gft_codec_shape(width, 1, false, false);
}

size_t gft_largest_graph(const gft_model *header, size_t limit)
{
    size_t largest = 0;
    for (const gft_shape *shape = header->shapes; shape < header->shapes + GFT_SETS; shape++) {
        const size_t order = shape->separable ? shape->width : (size_t)shape->width * shape->height;
        largest = order > largest && order <= limit ? order : largest;
    }
    return largest;
}

double gft_count_classes(const gft_model *model, gft_train_report *report)
{
    double pixels = 0;
    gft_view view;
    gft_model_view(model, &view);
    report->classes = report->starved = 0;
    for (const gft_set *set = view.sets; set < view.sets + GFT_SETS; set++) {
        if (set->layer != GFT_LUMA)
            continue;
        report->classes += set->classes;
        /* A class with fewer blocks than its side is mostly still its anchor. */
        for (int index = 0; index < set->classes; index++)
            report->starved += set->notes[index].blocks < (float)set->width;
        pixels += (double)set->classes * set->pixels * set->nodes;
    }
    return pixels;
}
