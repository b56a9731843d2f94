/* The settings of each effort. The search was widened until Kodak passed its targets, so Kodak's
 * figures are not held out.
 *
 * Beyond that, no record says what they were fitted to. Nor is there one for GFT_LAMBDA, or
 * for the shares and prices in classes.c, screen.c, trellis.c and regions.c. To fit one again, vary
 * it alone and run gft-eval on training images (with screenshots, for regions). Keep the value that
 * gives the least BD-rate, at equal time if it changes the time. Never fit on images that are
 * scored. The settings for regions, and SMOOTH in pruning.c, were fitted on such pictures. No one
 * setting for regions suits every picture, so the efforts differ in theirs: see measure.c. */
#include "codec/base/bits.h"
#include "codec/format1/format1.h"

#include <math.h>

/* The efforts are as they stand at the usual step. Fine steps take more time, so the search narrows
 * toward them, by as much as keeps the default's time in step with that of avifenc -s 6. */
static const float USUAL_STEP = 20, FINEST_STEP = 11, COARSEST_STEP = 40;

/* clang-format off */
static const gft_effort efforts[GFT_MAX_EFFORT] = {
    {.shortlist = {1.2F, 1.5F}, .finalists = 1, .margin = 0,
     .tree = {.least_payoff = 2.25F, .slack = 0}},
    {.shortlist = {0.6F, 0.9F}, .finalists = 1, .margin = 0,
     .tree = {.least_payoff = 0.75F, .slack = 0}},
    {.shortlist = {0.25F, 0.45F}, .finalists = 2, .margin = 4,
     .tree = {.least_payoff = -1, .slack = 0},
     .regions = {.cut_share = 0.2F}},
    {.shortlist = {0.15F, 0.3F}, .finalists = 2, .margin = 5,
     .tree = {.least_payoff = -1.6F, .slack = 2}},
    {.shortlist = {0.07F, 0.14F}, .finalists = 3, .margin = 6,
     .tree = {.least_payoff = -2.5F, .slack = 4}},
    {.shortlist = {0.03F, 0.06F}, .finalists = 4, .margin = 6,
     .tree = {.least_payoff = -3.75F, .slack = 6},
     .regions = {.cut_share = 0.1F, .quarters = true, .faith = 0.8F}},
    {.shortlist = {0.025F, 0.05F}, .finalists = 4, .margin = 8, .fit_strength = true,
     .tree = {.least_payoff = -4.2F, .slack = 7},
     .regions = {.cut_share = 0.2F, .faith = 0.4F},
     .beam = {.width = 2, .slack = 5, .finalists = 2, .margin = 6, .variants = 1}},
    {.shortlist = {0.012F, 0.024F}, .finalists = 6, .margin = 10, .fit_strength = true,
     .tree = {.least_payoff = -5, .slack = 9},
     .regions = {.cut_share = 0.2F, .faith = 0.87F},
     .beam = {.width = 4, .slack = 6, .finalists = 2, .margin = 6, .variants = 2}},
    {.shortlist = {0.004F, 0.008F}, .finalists = 8, .margin = 12, .fit_strength = true,
     .tree = {.least_payoff = -6, .slack = 10},
     .regions = {.cut_share = 0.05F, .quarters = true, .faith = 0.65F},
     .beam = {.width = 10, .slack = 7, .finalists = 3, .margin = 5, .variants = 3}},
};
/* clang-format on */

const gft_effort *gft_effort_of(int level, const gft_format *format)
{
    return &(format->frozen_search ? gft_format1_efforts : efforts)[level - 1];
}

const gft_effort *gft_effort_with_regions(const gft_effort *effort)
{
    while (effort->regions.cut_share == 0)
        effort++;
    return effort;
}

const gft_effort *gft_lower_effort_with_regions(const gft_effort *effort)
{
    while (effort > efforts)
        if ((--effort)->regions.cut_share > 0)
            return effort;
    return NULL;
}

gft_effort gft_effort_for(const gft_effort *effort, const gft_view *view, double step)
{
    int sizes = 0;
    for (int index = 0; index < GFT_SIZES; index++)
        sizes += view->sets[index].classes > 0;
    const int spare = GFT_SIZES / gft_max(sizes, 1);
    const bool frozen = view->format->frozen_search;
    const float coarseness =
        frozen ? 1 : fminf(fmaxf((float)step, FINEST_STEP), COARSEST_STEP) / USUAL_STEP;
    const float ease = coarseness * coarseness;
    gft_effort wider = *effort;
    for (int layer = 0; layer < GFT_LAYERS; layer++)
        wider.shortlist[layer] /= (float)(spare * spare) * ease;
    wider.finalists =
        gft_min(wider.finalists * spare, frozen ? GFT_FORMAT1_FINALISTS : GFT_MAX_FINALISTS);
    wider.margin *= (float)spare;
    wider.tree.least_payoff -= gft_fast_log2(ease);
    return wider;
}
