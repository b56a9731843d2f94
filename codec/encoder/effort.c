#include "codec/encoder/effort.h"

#include "codec/base/bits.h"

#include <math.h>

/* The efforts are as they stand at the usual step. Fine steps take more time, and gain less by a
 * wide search, so it narrows toward them. */
static const float USUAL_STEP = 20, FINEST_STEP = 8, COARSEST_STEP = 48;

const gft_effort *gft_effort_of(int level, int format)
{
    /* clang-format off */
    static const gft_effort efforts[GFT_MODEL_VERSION][GFT_MAX_EFFORT] = {{
        {{0.9F,   0.9F},   1, 0,  false, .split = {40, 1.5F}},
        {{0.4F,   0.6F},   1, 0,  false, .split = {30, 2}},
        {{0.28F,  0.4F},   1, 0,  false, .split = {22, 2.5F}},
        {{0.16F,  0.25F},  1, 0,  false, .split = {16, 2.5F}},
        {{0.12F,  0.2F},   2, 6,  true,  .split = {14, 2.5F}},
        {{0.06F,  0.1F},   2, 8,  true,  .split = {10, 2.5F}},
        {{0.02F,  0.03F},  4, 12, true,  .split = {8,  6}},
        {{0.006F, 0.01F},  6, 16, true,  .split = {4,  10}},
        {{0.001F, 0.001F}, 8, 30, true,  .split = {0,  32}},
    }, {
        {{2,       2},       1,  0,  false, .tree = {1.5F,  0}},
        {{0.7F,    0.9F},    1,  0,  false, .tree = {0.5F,  0}},
        {{0.35F,   0.6F},    2,  4,  false, .tree = {-0.5F, 0}},
        {{0.2F,    0.35F},   2,  6,  false, .tree = {-1.3F, 2}},
        {{0.1F,    0.2F},    2,  7,  true,  .tree = {-2,    4}},
        {{0.05F,   0.1F},    3,  6,  true,  .tree = {-3,    6}},
        {{0.02F,   0.03F},   4,  9,  true,  .tree = {-4.5F, 10}},
        {{0.005F,  0.008F},  6,  14, true,  .tree = {-7,    16}},
        {{0.0001F, 0.0001F}, 16, 30, true,  .tree = {-16,   40}},
    }};
    /* clang-format on */
    return &efforts[format - 1][level - 1];
}

gft_effort gft_effort_for(const gft_effort *effort, const gft_view *view, double step)
{
    int sizes = 0;
    for (int index = 0; index < GFT_SIZES; index++)
        sizes += view->sets[index].classes > 0;
    const int spare = GFT_SIZES / gft_max(sizes, 1);
    const bool first_format = view->model->version == 1;
    const float ease =
        first_format ? 1 : fminf(fmaxf((float)step, FINEST_STEP), COARSEST_STEP) / USUAL_STEP;
    gft_effort wider = *effort;
    for (int layer = 0; layer < GFT_LAYERS; layer++)
        wider.shortlist[layer] /= (float)(spare * spare) * ease;
    wider.finalists = gft_min(wider.finalists * spare, first_format ? 8 : GFT_MAX_FINALISTS);
    wider.margin *= (float)spare;
    wider.tree.least_prospect -= gft_fast_log2(ease);
    return wider;
}
