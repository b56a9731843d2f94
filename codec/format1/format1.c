#include "codec/format1/format1.h"

const gft_format gft_format1 = {.model_version = 1,
                                .stream_version = 1,
                                .free_shape = true,
                                .stores_edges = true,
                                .filter_taps = GFT_FILTER_TAPS,
                                .filter_one = GFT_FILTER_ONE,
                                .frozen_search = true};
