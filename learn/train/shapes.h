/* Which sets a new model has. Of the files behind gfttrain.h, only this one knows their layout. */
#ifndef GFT_TRAIN_SHAPES_H
#define GFT_TRAIN_SHAPES_H

#include "codec/model/model.h"
#include "learn/train/report.h"

/* From the reporter's options, to which it tells why it failed. */
bool gft_shapes_for_images(gft_model *header, gft_reporter *reporter);

/* The same sizes and classes, with format 1's ranks and graphs. */
void gft_shapes_to_format_1(gft_model *header);

/* Blocks of a size that the codec has make a model that it can use. */
void gft_shapes_for_blocks(gft_model *header, int width, int height, int classes);

/* The most nodes, up to `limit`, that a graph of this model has; 0 if there is none. */
size_t gft_largest_graph(const gft_model *header, size_t limit);

/* Counts a trained model's classes into the report. Returns the pixels that give each luma class
 * as many blocks as its graph has nodes. */
double gft_count_classes(const gft_model *model, gft_train_report *report);

#endif
