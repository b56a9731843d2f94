#include "learn/train/trainer.h"

#include "codec/base/bits.h"

#include <math.h>

enum {

    ROUNDS_A_PASS = 4, /* over a large corpus */
    FEW_VISITS = 12
};

/* The hints learn from what the shortlist lets through, so it is wide for the rest of the effort.
 */
static const gft_effort training_effort = {.shortlist = {0.03F, 0.05F},
                                           .finalists = 3,
                                           .margin = 5,
                                           .tree = {.least_payoff = -5, .slack = 10},
                                           .split = {.bits = 25, .cut_bits = 6}};

static size_t visits_a_round(const gft_corpus *corpus)
{
    double crops =
        fmax(ceil(corpus->pixels / (GFT_CROP_SIDE * GFT_CROP_SIDE)), (double)corpus->count);
    return (size_t)fmax(ceil(crops / ROUNDS_A_PASS), fmin(4 * crops, FEW_VISITS));
}

gft_round_plan gft_plan_round(const gft_recipe *recipe, const gft_corpus *corpus, int round)
{
    const int rounds = recipe->rounds, settling = gft_min((rounds + 2) / 6, 10);
    const int last_fit = rounds - settling - 1;
    const int hold = gft_clamp(rounds / 20, 1, 3); /* the rounds that a split takes */
    const double progress = (double)round / rounds;
    const bool young = !recipe->base && progress < 0.65; /* classes may still be born */
    gft_round_plan plan = {.visits = (size_t)(float)visits_a_round(corpus),
                           .effort = training_effort,
                           .memory = fmin(fmax(0.2 + progress, round / (round + 12.0)), 0.9),
                           .pace = round > last_fit ? 1.0 / (1 + round - last_fit) + 0.1 : 1,
                           .fit_classes = round <= last_fit,
                           .begin_splits = young && round >= 2 && round % (2 * hold) == 0,
                           .end_splits = round % (2 * hold) >= hold - 1,
                           .fit_filters = round >= rounds - gft_max(settling, 3)};

    plan.effort.explores = young;
    if (round == last_fit)
        plan.sparse_order = GFT_MAX_PIXELS;
    else if (round >= rounds * 2 / 3 && recipe->solver == GFT_SOLVER_EXACT)
        plan.sparse_order = 64;
    return plan;
}
