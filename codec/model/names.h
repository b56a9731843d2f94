/* What reports and exports call the parts of a model. */
#ifndef GFT_MODEL_NAMES_H
#define GFT_MODEL_NAMES_H

#include "codec/model/model.h"

typedef struct gft_name {
    char text[24];
} gft_name;

const char *gft_layer_name(int layer);

/* "luma8" for the squares that the codec has, otherwise height by width,
 * as in "luma4x8". */
gft_name gft_set_name(const gft_set *set);

/* "" for a dense class's one graph, "_core" for a secondary one's, otherwise "_vertical" or
 * "_horizontal". */
const char *gft_graph_suffix(const gft_set *set, int graph);

/* False for an absent set, and for the untrained chroma class that a model learned from blocks
 * holds only so that it can code colour. */
bool gft_set_is_shown(const gft_view *view, int index);

#endif
