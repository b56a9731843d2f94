#include "codec/format1/format1.h"

static const gft_format format2 = {.model_version = 2,
                                   .stream_version = 2,
                                   .halves = true,
                                   .transposes = true,
                                   .directions = true,
                                   .shape_contexts = true,
                                   .final_rotation = true,
                                   .secondary = true,
                                   .diffusion = true,
                                   .filter_taps = GFT_DIFFUSION_TAPS,
                                   .filter_one = GFT_DIFFUSION_ONE,
                                   .regions = true};

/* By stream version. */
static const gft_format *const formats[GFT_STREAM_VERSION] = {&gft_format1, &format2};

const gft_format *gft_model_format(uint32_t model_version)
{
    for (int i = 0; i < GFT_STREAM_VERSION; i++)
        if (formats[i]->model_version == model_version)
            return formats[i];
    return NULL;
}

const gft_format *gft_stream_format(int stream_version)
{
    return stream_version >= 1 && stream_version <= GFT_STREAM_VERSION ? formats[stream_version - 1]
                                                                       : NULL;
}
