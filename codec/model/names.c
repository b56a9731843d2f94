#include "codec/model/names.h"

#include <stdio.h>

const char *gft_layer_name(int layer)
{
    return layer == GFT_LUMA ? "luma" : "chroma";
}

gft_name gft_set_name(const gft_set *set)
{
    gft_name name;
    const int side = set->width;
    if (side == set->height && side >= 4 && (side & (side - 1)) == 0)
        snprintf(name.text, sizeof name.text, "%s%d", gft_layer_name(set->layer), side);
    else
        snprintf(name.text, sizeof name.text, "%s%dx%d", gft_layer_name(set->layer), set->height,
                 set->width);
    return name;
}

const char *gft_graph_suffix(const gft_set *set, int graph)
{
    if (set->secondary)
        return "_core";
    return !set->separable ? "" : graph == 0 ? "_vertical" : "_horizontal";
}

bool gft_set_is_shown(const gft_view *view, int index)
{
    const gft_set *set = &view->sets[index];
    return set->classes > 0 && !(view->images == 0 && set->layer == GFT_CHROMA &&
                                 set->classes == 1 && set->notes[0].blocks == 0);
}
