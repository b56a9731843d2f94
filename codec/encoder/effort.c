#include "codec/encoder/effort.h"

#include "codec/base/bits.h"

const gft_effort *gft_effort_of(int level)
{
    /* clang-format off */
    static const gft_effort efforts[GFT_MAX_EFFORT] = {
        {{0.9F,   0.9F},   1, 0,  40, 1.5F, 1e9F, 0, 0, -1e9F, 1, false},
        {{0.4F,   0.6F},   1, 0,  30, 2,    1e9F, 0, 0, -1e9F, 1, false},
        {{0.28F,  0.4F},   1, 0,  22, 2.5F, 30, 2.5F, 0, -1e9F, 1, false},
        {{0.16F,  0.25F},  1, 0,  16, 2.5F, 30, 2.5F, 0, -1e9F, 1, false},
        {{0.12F,  0.2F},   2, 6,  14, 2.5F, 10, 3, 6, -1e9F, 1, true},
        {{0.06F,  0.1F},   2, 8,  10, 2.5F, 10, 3, 6, -1e9F, 1, true},
        {{0.02F,  0.03F},  4, 12, 8,  6,    8, 6, 10, -2, 2, true},
        {{0.006F, 0.01F},  6, 16, 4,  10,   4, 10, 16, 0, 2, true},
        {{0.001F, 0.001F}, 8, 30, 0,  32,   0, 32, 30, 3, 2, true},
    };
    /* clang-format on */
    return &efforts[level - 1];
}

gft_effort gft_effort_for(const gft_effort *effort, const gft_view *view)
{
    int sizes = 0;
    for (int index = 0; index < GFT_SIZES; index++)
        sizes += view->sets[index].classes > 0;
    const int spare = GFT_SIZES / gft_max(sizes, 1);
    gft_effort wider = *effort;
    for (int layer = 0; layer < GFT_LAYERS; layer++)
        wider.shortlist[layer] /= (float)(spare * spare);
    wider.finalists = gft_min(effort->finalists * spare, GFT_MAX_FINALISTS);
    wider.margin *= (float)spare;
    return wider;
}
