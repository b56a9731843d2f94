#include "learn/train/request.h"

#include "codec/base/bits.h"
#include "codec/format1/format1.h"
#include "codec/model/graph.h"

#include <string.h>

_Static_assert(GFT_TRAIN_MAX_CLASSES <= GFT_MAX_CLASSES, "a model holds what the options allow");

/* Small blocks hold most of the bits, and their classes take the fewest bytes. Luma's squares have
 * the first row unless the options say otherwise; the other rows are limits. Luma's
 * halves of 32x32 saved under 0.1%. */
static const int default_classes[GFT_SIZES] = {56, 56, 16, 2};
static const int most_halves[GFT_SIZES] = {0, GFT_MAX_CLASSES, 16, 0};
static const int most_chroma[GFT_SIZES] = {12, 10, 4, 2},
                 most_chroma_halves[GFT_SIZES] = {0, 8, 4, 2};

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
static bool classes_asked(int classes[GFT_SIZES], gft_request *request)
{
    const gft_train_options *o = &request->options;
    const int sides = o->blocks[0] ? list_length(o->blocks) : GFT_SIZES;
    const int counts = list_length(o->classes);
    if (counts > 1 && counts != sides)
        return GFT_REFUSE(&request->fault, GFT_SUBJECT_OPTIONS,
                          "classes takes one number, or one for each block size");
    for (int i = 0; i < sides; i++) {
        const int index = o->blocks[0] ? size_index(o->blocks[i]) : i;
        if (index < 0 || classes[index])
            return GFT_REFUSE(&request->fault, GFT_SUBJECT_OPTIONS,
                              "blocks takes each of 4, 8, 16 and 32 once at most, not %d",
                              o->blocks[i]);
        classes[index] = counts ? o->classes[i % counts] : default_classes[index];
        if (classes[index] < 1 || classes[index] > GFT_TRAIN_MAX_CLASSES)
            return GFT_REFUSE(&request->fault, GFT_SUBJECT_OPTIONS,
                              "classes must be from 1 to %d, not %d", GFT_TRAIN_MAX_CLASSES,
                              classes[index]);
    }
    return true;
}

static bool adopt_base(gft_model *header, const int classes[GFT_SIZES], gft_request *request)
{
    const gft_train_options *o = &request->options;
    if (!gft_model_can_code(o->base))
        return gft_fail(&request->fault, GFT_SUBJECT_BASE, GFT_MODEL_CANNOT_CODE);
    for (int index = 0; index < GFT_SIZES; index++) {
        const gft_shape *shape = &o->base->shapes[index];
        if ((o->blocks[0] && !shape->classes != !classes[index]) ||
            (shape->classes && o->classes[0] && shape->classes != classes[index]) ||
            (shape->classes && o->predictor == (shape->rank ? GFT_PREDICT_DC : GFT_PREDICT_GRAPH)))
            return GFT_REFUSE(&request->fault, GFT_SUBJECT_BASE,
                              "its blocks, classes or prediction are not those asked for, and "
                              "adapting cannot change them");
    }
    header->version = o->base->version;
    memcpy(header->shapes, o->base->shapes, sizeof header->shapes);
    return true;
}

static gft_shape square(int size_index, int classes, int halves, int rank)
{
    return (gft_shape){.classes = (uint16_t)classes,
                       .width = (uint8_t)(4 << size_index),
                       .height = (uint8_t)(4 << size_index),
                       .rank = (uint8_t)rank,
                       .halves = (uint16_t)halves};
}

static gft_shape usual_chroma(const gft_model *header, int index)
{
    const gft_shape *luma = &header->shapes[index];
    const int halves = index ? gft_min(luma->classes, luma[-1].classes) : 0;
    return luma->classes ? square(index, gft_min(luma->classes, most_chroma[index]),
                                  gft_min(halves, most_chroma_halves[index]), luma->rank)
                         : (gft_shape){0};
}

/* One class of 8x8 and one of 16x16. A model that has neither size gets one of each of its own. */
static gft_shape least_chroma(const gft_model *header, int index)
{
    const gft_shape *luma = header->shapes;
    const bool is_needed = index == 1 || index == 2 || !(luma[1].classes || luma[2].classes);
    return luma[index].classes && is_needed ? square(index, 1, 0, luma[index].rank)
                                            : (gft_shape){0};
}

void gft_suit_chroma(gft_model *header, bool has_colour)
{
    gft_shape least[GFT_SIZES], *chroma = header->shapes + GFT_SIZES;
    /* Without directions, chroma's tables depend on luma's classes, and the layers cannot part. */
    if (!gft_model_format(header->version)->directions)
        return;
    for (int index = 0; index < GFT_SIZES; index++)
        least[index] = least_chroma(header, index);
    if (has_colour && memcmp(chroma, least, sizeof least) != 0)
        return;
    for (int index = 0; index < GFT_SIZES; index++)
        chroma[index] = has_colour ? usual_chroma(header, index) : least[index];
}

bool gft_shapes_for_images(gft_model *header, gft_request *request)
{
    const int rank = request->options.predictor == GFT_PREDICT_DC ? 0 : 16;
    int classes[GFT_SIZES] = {0};
    if (!classes_asked(classes, request))
        return false;
    if (request->options.base)
        return adopt_base(header, classes, request);
    header->version = GFT_MODEL_VERSION;
    for (int index = 0; index < GFT_SIZES; index++) {
        const int own = classes[index], halves = index ? gft_min(own, classes[index - 1]) : 0;
        if (own == 0)
            continue;
        header->shapes[index] = square(index, own, gft_min(halves, most_halves[index]), rank);
        header->shapes[GFT_SIZES + index] = usual_chroma(header, index);
    }
    return true;
}

/* Another codec wants one whole basis for each label, which is what format 1 holds. */
void gft_shapes_for_blocks(gft_model *header, int width, int height, int classes)
{
    const int index = width == height ? size_index(width) : -1;
    header->version = gft_format1.model_version;
    if (index < 0) {
        header->shapes[GFT_FREE_SHAPE] = (gft_shape){
            .classes = (uint16_t)classes, .width = (uint8_t)width, .height = (uint8_t)height};
        return;
    }
    header->shapes[index] = square(index, classes, 0, 0);
    header->shapes[GFT_SIZES + index] = square(index, 1, 0, 0);
    header->shapes[GFT_SIZES + index].separable = width >= 16;
}

size_t gft_largest_graph(const gft_model *header, size_t limit)
{
    size_t largest = 0;
    gft_view view;
    gft_model_shape(header, &view);
    for (const gft_set *set = view.sets; set < view.sets + GFT_SETS; set++) {
        const size_t order = (size_t)gft_graph_order(set);
        largest = order > largest && order <= limit ? order : largest;
    }
    return largest;
}

double gft_count_classes(const gft_model *model, gft_train_report *report)
{
    double pixels = 0;
    gft_view view;
    gft_model_view(model, &view);
    gft_count_edges(&view, report);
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
