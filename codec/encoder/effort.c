#include "codec/encoder/effort.h"

#include "codec/base/bits.h"

#include <math.h>

/* The efforts are as they stand at the usual step. Fine steps take more time, so the search narrows
 * toward them, by as much as keeps the default's time in step with that of avifenc -s 6. */
static const float USUAL_STEP = 20, FINEST_STEP = 11, COARSEST_STEP = 40;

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
        {{1.2F,     1.5F},     1,  0,  false, .tree = {0.5F,   0}},
        {{0.6F,     0.9F},     1,  0,  false, .tree = {0,      0}},
        {{0.25F,    0.45F},    2,  4,  false, .tree = {-1,     0}},
        {{0.15F,    0.3F},     2,  5,  false, .tree = {-1.6F,  2}},
        {{0.07F,    0.14F},    3,  6,  false, .tree = {-2.5F,  4}},
        {{0.03F,    0.06F},    4,  6,  false, .tree = {-3.75F, 6}},
        {{0.025F,   0.05F},    4,  8,  true,  .tree = {-4.2F,  7},  .beam = {2, 5, 2, 6, 1}},
        {{0.012F,   0.024F},   6,  10, true,  .tree = {-5,     9},  .beam = {4, 6, 2, 6, 2}},
        {{0.004F,   0.008F},   8,  12, true,  .tree = {-6,     10}, .beam = {10, 7, 3, 5, 3}},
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
    const float coarseness =
        first_format ? 1 : fminf(fmaxf((float)step, FINEST_STEP), COARSEST_STEP) / USUAL_STEP;
    const float ease = coarseness * coarseness;
    gft_effort wider = *effort;
    for (int layer = 0; layer < GFT_LAYERS; layer++)
        wider.shortlist[layer] /= (float)(spare * spare) * ease;
    wider.finalists = gft_min(wider.finalists * spare, first_format ? 8 : GFT_MAX_FINALISTS);
    wider.margin *= (float)spare;
    wider.tree.least_prospect -= gft_fast_log2(ease);
    return wider;
}
