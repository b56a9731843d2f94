/* A trial's payoff is log2 of the bits that it is expected to save, less log2 of its time, which
 * doubles with the side. It is tried if that passes the effort's least_payoff.
 *
 * The weights are a regression on exhaustive searches of training images in format 2. Which images,
 * which steps and which loss were not recorded, and the program was not kept. To fit new ones:
 * 1. Encode training images at several steps, with least_payoff at -INFINITY and a large slack.
 * 2. At each of the three tests below, log its terms, and the bits by which the trial then beat the
 *    square's best other way (0 if it lost).
 * 3. Fit the mean saving as 2^(a weighted sum of the terms), by Poisson regression. Take 1 from the
 *    weight of the size, and log2 of the trial's time in a 4x4 square from the constant.
 * 4. Set each effort's least_payoff again, for its time, on other training images.
 * The shares and slacks in this file have no record either. Vary one at a time, and keep what gives
 * the least BD-rate at equal time. */
#include "codec/encoder/pruning.h"

#include "codec/format1/format1.h"

#include <math.h>

/* In bits. At its full price, a cut that has grown rare would never be tried again. */
#define DEAREST_CUT 3
/* A half seldom costs less than this share of its two quarters, less this many bits. */
#define HALF_SHARE 0.92F
#define HALF_SAVING 4
/* Adds to gft_effort.tree.slack, for each bit of the whole block. */
#define SLACK_A_BIT 0.03F
/* A superblock with less gft_roughness is tried whole. Each halving of the side allows 8 times
 * more. */
#define SMOOTH 1.0F

void gft_price_cuts(gft_cut_costs *costs, gft_search *search, int layer, const gft_area *area)
{
    gft_site *site = &search->sites[gft_area_depth(area)];
    *costs = (gft_cut_costs){.site = site,
                             .bits = {0, INFINITY, INFINITY, INFINITY},
                             .uncut = INFINITY,
                             .quartered = INFINITY};
    gft_site_locate(site, search->coder, layer, area);
    search->directions[site->set->size_index] = 0;
    if (site->set->classes == 0) {
        costs->bits[GFT_CUT_NONE] = INFINITY;
        costs->bits[GFT_CUT_SQUARES] = 0;
    } else if (gft_site_can_split(site)) {
        gft_choice choice;
        gft_site_choice(&choice, search->coder, site, GFT_TABLE_SPLIT, NULL);
        for (int cut = 0; cut < choice.table->symbols; cut++)
            costs->bits[cut] = gft_choice_bits(&choice, cut);
    }
}

void gft_note_whole(gft_search *search, gft_cut_costs *costs, gft_trial *whole, float cost)
{
    const gft_set *set = costs->site->set;
    costs->whole = whole;
    costs->uncut = cost;
    if (set->directional)
        search->directions[set->size_index] = gft_block_direction(set, &whole->block);
}

static float log_of(float bits)
{
    return gft_fast_log2(1 + (bits > 0 ? bits : 0));
}

static float size_of(const gft_cut_costs *costs)
{
    return (float)costs->site->set->size_index;
}

/* In bits. */
static float error_of(const gft_search *search, const gft_trial *whole)
{
    return whole->cost / search->lambda - whole->bits;
}

/* The odds of a cut learn from the search's own choices, so they alone would shut a size out for
 * good. Where quarters may be regions alone, the whole shows whether transforms have a chance. */
bool gft_whole_is_promising(const gft_search *search, const gft_cut_costs *costs)
{
    if (isinf(costs->bits[GFT_CUT_NONE]))
        return false;
    if (search->frozen || isinf(costs->bits[GFT_CUT_SQUARES]) ||
        (search->drawing && search->effort.regions.quarters) ||
        3.8F - 1.2F * size_of(costs) - 0.75F * costs->bits[GFT_CUT_NONE] >
            search->effort.tree.least_payoff)
        return true;
    const int halvings = GFT_SIZES - 1 - costs->site->set->size_index;
    return gft_roughness(search, costs->site) < SMOOTH * (float)(1 << 3 * halvings);
}

bool gft_quarters_are_promising(const gft_search *search, const gft_cut_costs *costs)
{
    const gft_effort *effort = &search->effort;
    const float *bits = costs->bits;
    if (!costs->whole || isinf(bits[GFT_CUT_SQUARES]))
        return isfinite(bits[GFT_CUT_SQUARES]);
    if (search->frozen)
        return gft_format1_tries_quarters(effort, costs->whole->bits, bits[GFT_CUT_SQUARES]);
    return -9.8F - 1.27F * size_of(costs) + log_of(costs->whole->bits) +
               0.8F * log_of(error_of(search, costs->whole)) -
               0.19F * (bits[GFT_CUT_SQUARES] - bits[GFT_CUT_NONE]) +
               4.7F * gft_busiest_quarter(search, costs->site) >
           effort->tree.least_payoff;
}

/* Halves seldom win unless the whole and the quarters came close to each other. */
bool gft_halves_are_promising(const gft_search *search, const gft_cut_costs *costs, int cut)
{
    if (!costs->whole || isinf(costs->bits[cut]) || isinf(costs->quartered))
        return false;
    const float *q = costs->quarters;
    const float gap = fabsf(costs->quartered - costs->uncut);
    const float layered = (fabsf(q[0] + q[1] - q[2] - q[3]) - fabsf(q[0] + q[2] - q[1] - q[3])) /
                          (q[0] + q[1] + q[2] + q[3] + search->lambda);
    return -4.0F - 2.24F * size_of(costs) + 0.6F * (float)costs->site->layer +
               0.76F * log_of(costs->whole->bits) + 0.66F * log_of(error_of(search, costs->whole)) -
               0.35F * fminf(costs->bits[cut] - costs->bits[GFT_CUT_NONE], DEAREST_CUT) -
               1.57F * log_of(gap / (4 * search->lambda)) +
               (cut == GFT_CUT_WIDE ? 3 : -3) * layered >
           search->effort.tree.least_payoff;
}

/* Smaller ones seldom beat regions that are nearly free, or far cheaper than one transform. */
bool gft_transforms_may_beat_regions(const gft_search *search, const gft_cut_costs *costs,
                                     float regions_cost)
{
    return !costs->whole || regions_cost > fmaxf(10 * search->lambda,
                                                 search->effort.regions.cut_share * costs->uncut);
}

bool gft_smaller_regions_are_promising(const gft_search *search, const gft_cut_costs *costs,
                                       float regions_cost)
{
    return search->effort.regions.quarters && costs->site->area.width > GFT_PART_SIDE &&
           regions_cost > 40 * search->lambda;
}

float gft_quarters_slack(const gft_search *search, const gft_cut_costs *costs)
{
    if (!costs->whole || isinf(costs->bits[GFT_CUT_WIDE]))
        return 0;
    return search->lambda * (search->effort.tree.slack + SLACK_A_BIT * costs->whole->bits);
}

float gft_second_half_floor(const gft_search *search, const gft_cut_costs *costs, int cut)
{
    const float quarters = costs->quarters[3] + costs->quarters[cut == GFT_CUT_WIDE ? 2 : 1];
    return fmaxf(HALF_SHARE * quarters - HALF_SAVING * search->lambda, 0);
}
