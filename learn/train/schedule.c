#include "learn/train/trainer.h"

#include "codec/base/bits.h"

#include <math.h>

/* The default rounds were set on grey photographs, pages of text, depth maps and MRI slices, about
 * 20 of each: they are about the fewest that code other such images as well as 720 visits did. */
enum {
    SMALL_CORPUS = 32, /* crops */
    LARGE_CORPUS = 96,
    SMALL_CROP = 100000, /* pixels */
    ROUNDS_A_PASS = 4,   /* over a large corpus */
    BATCH = 4,           /* visits, unless there would be more batches than these */
    MOST_BATCHES = 3,
    QUICK_ROUNDS = 18 /* at most */
};

/* The hints learn from what the shortlist lets through, so it is wide for the rest of the effort.
 */
static const gft_effort training_effort = {.shortlist = {0.03F, 0.05F},
                                           .finalists = 3,
                                           .margin = 5,
                                           .tree = {.least_payoff = -5, .slack = 10},
                                           .split = {.bits = 25, .cut_bits = 6}};

/* While classes are still rough, a search of half the time sorts their blocks as well. */
static const gft_effort quick_effort = {.shortlist = {0.075F, 0.125F},
                                        .finalists = 2,
                                        .margin = 5,
                                        .tree = {.least_payoff = -3.5F, .slack = 6},
                                        .split = {.bits = 25, .cut_bits = 6}};

static double crops_in(const gft_corpus *corpus)
{
    return fmax(ceil(corpus->pixels / (GFT_CROP_SIDE * GFT_CROP_SIDE)), (double)corpus->count);
}

/* More and smaller rounds converge sooner, until the fits take longer than the coding. */
static int fewest_visits(const gft_corpus *corpus)
{
    return corpus->pixels / crops_in(corpus) < SMALL_CROP ? 3 * BATCH : 2 * BATCH;
}

/* Later rounds fit a small corpus ever better, and other images hardly so. */
int gft_default_rounds(const gft_recipe *recipe, const gft_corpus *corpus)
{
    const int fewest = (recipe->base ? 60 : 228) / fewest_visits(corpus);
    const int most = recipe->base ? 20 : 60;
    const double size = (crops_in(corpus) - SMALL_CORPUS) / (LARGE_CORPUS - SMALL_CORPUS);
    return fewest + (int)((most - fewest) * fmin(fmax(size, 0), 1));
}

static size_t visits_a_round(const gft_corpus *corpus)
{
    const double crops = crops_in(corpus);
    return (size_t)fmax(ceil(crops / ROUNDS_A_PASS), fmin(4 * crops, fewest_visits(corpus)));
}

gft_round_plan gft_plan_round(const gft_recipe *recipe, const gft_corpus *corpus, int round)
{
    const int rounds = recipe->rounds, settling = rounds < 4 ? 0 : gft_clamp(rounds / 9, 1, 10);
    const int last_fit = rounds - settling - 1;
    const int hold = gft_clamp(rounds / 20, 1, 3); /* the rounds that a split takes */
    const double progress = (double)round / rounds;
    const bool young = !recipe->base && progress < 0.65; /* classes may still be born */
    const bool is_rough = progress < (recipe->base ? 0.5 : 0.65) && round < QUICK_ROUNDS;
    const size_t visits = visits_a_round(corpus);
    gft_round_plan plan = {
        .visits = visits,
        .batches = (int)fmin(floor((double)visits / BATCH), MOST_BATCHES),
        .effort = is_rough ? quick_effort : training_effort,
        .regions = !is_rough,
        .memory = fmin(fmax(progress + (recipe->base ? 0.2 : 0), round / (round + 12.0)), 0.9),
        .settled = gft_max(round - last_fit, 0),
        .fit_classes = round <= last_fit,
        .begin_splits = young && round >= 2 && round % (2 * hold) == 0,
        .end_splits = round % (2 * hold) >= hold - 1,
        .fit_filters = round >= rounds - gft_max(settling, recipe->base ? 1 : 2)};

    plan.effort.explores = young;
    if (round == last_fit)
        plan.sparse_order = GFT_MAX_PIXELS;
    else if (round > last_fit - settling && recipe->solver != GFT_SOLVER_PROJ_LASSO)
        plan.sparse_order = 64;
    return plan;
}

/* While the tables settle, a falling pace averages the batches. */
double gft_table_pace(const gft_round_plan *plan, int batch)
{
    return plan->settled ? 1 / ((plan->settled - 1) * plan->batches + batch + 1.5) : 1;
}
