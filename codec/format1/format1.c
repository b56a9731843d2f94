#include "codec/format1/format1.h"

const gft_format gft_format1 = {.model_version = 1,
                                .stream_version = 1,
                                .free_shape = true,
                                .stores_edges = true,
                                .filter_taps = GFT_FILTER_TAPS,
                                .filter_one = GFT_FILTER_ONE,
                                .frozen_search = true};

void gft_format1_shapes(gft_model *header)
{
    header->version = gft_format1.model_version;
    for (int index = 0; index < GFT_FREE_SHAPE; index++) {
        gft_shape *shape = &header->shapes[index];
        shape->halves = 0;
        shape->separable = shape->width >= (index < GFT_SIZES ? 32 : 16);
        shape->rank = shape->rank && shape->width >= 16 && index < GFT_SIZES ? 32 : shape->rank;
    }
}
