/* A prospect is log2 of the bits that a trial is expected to save, less log2 of its time, which
 * doubles with the side. The weights are a regression on exhaustive searches of training images. */
#include "codec/encoder/prospects.h"

#include "codec/format1/format1.h"

#include <math.h>

/* In bits. At its full price, a cut that has grown rare would never be tried again. */
#define DEAREST_CUT 3
/* A half seldom costs less than this share of its two quarters, less this many bits. */
#define HALF_SHARE 0.92F
#define HALF_SAVING 4
/* Adds to gft_effort.tree.slack, for each bit of the whole block. */
#define SLACK_A_BIT 0.03F

gft_outlook gft_open_outlook(gft_search *search, int layer, const gft_area *area)
{
    gft_site *site = &search->sites[gft_area_depth(area)];
    gft_outlook seen = {.site = site,
                        .bits = {0, INFINITY, INFINITY, INFINITY},
                        .costs = {INFINITY, INFINITY, INFINITY, INFINITY}};
    gft_site_locate(site, search->coder, layer, area);
    search->slants[site->set->size_index] = 0;
    if (site->set->classes == 0) {
        seen.bits[GFT_CUT_NONE] = INFINITY;
        seen.bits[GFT_CUT_SQUARES] = 0;
    } else if (gft_site_can_split(site)) {
        gft_choice choice;
        gft_site_choice(&choice, search->coder, site, GFT_TABLE_SPLIT, NULL);
        for (int cut = 0; cut < choice.table->symbols; cut++)
            seen.bits[cut] = gft_choice_bits(&choice, cut);
    }
    return seen;
}

void gft_note_whole(gft_search *search, gft_outlook *seen, gft_trial *whole)
{
    const gft_set *set = seen->site->set;
    seen->whole = whole;
    seen->costs[GFT_CUT_NONE] = whole->cost + search->lambda * seen->bits[GFT_CUT_NONE];
    if (set->directional)
        search->slants[set->size_index] = gft_block_direction(set, &whole->block);
}

static float log_of(float bits)
{
    return gft_fast_log2(1 + (bits > 0 ? bits : 0));
}

static float size_of(const gft_outlook *seen)
{
    return (float)seen->site->set->size_index;
}

/* In bits. */
static float error_of(const gft_search *search, const gft_trial *whole)
{
    return whole->cost / search->lambda - whole->bits;
}

bool gft_whole_is_promising(const gft_search *search, const gft_outlook *seen)
{
    if (isinf(seen->bits[GFT_CUT_NONE]))
        return false;
    return search->frozen || isinf(seen->bits[GFT_CUT_SQUARES]) ||
           3.8F - 1.2F * size_of(seen) - 0.75F * seen->bits[GFT_CUT_NONE] >
               search->effort.tree.least_payoff;
}

bool gft_quarters_are_promising(const gft_search *search, const gft_outlook *seen)
{
    const gft_effort *effort = &search->effort;
    const float *bits = seen->bits;
    if (!seen->whole || isinf(bits[GFT_CUT_SQUARES]))
        return isfinite(bits[GFT_CUT_SQUARES]);
    if (search->frozen)
        return gft_format1_tries_quarters(effort, seen->whole->bits, bits[GFT_CUT_SQUARES]);
    return -9.8F - 1.27F * size_of(seen) + log_of(seen->whole->bits) +
               0.8F * log_of(error_of(search, seen->whole)) -
               0.19F * (bits[GFT_CUT_SQUARES] - bits[GFT_CUT_NONE]) +
               4.7F * gft_busiest_quarter(search, seen->site) >
           effort->tree.least_payoff;
}

/* Halves seldom win unless the whole and the quarters came close to each other. */
bool gft_halves_are_promising(const gft_search *search, const gft_outlook *seen, int cut)
{
    if (!seen->whole || isinf(seen->bits[cut]) || isinf(seen->costs[GFT_CUT_SQUARES]))
        return false;
    const float *q = seen->squares;
    const float gap = fabsf(seen->costs[GFT_CUT_SQUARES] - seen->costs[GFT_CUT_NONE]);
    const float layered = (fabsf(q[0] + q[1] - q[2] - q[3]) - fabsf(q[0] + q[2] - q[1] - q[3])) /
                          (q[0] + q[1] + q[2] + q[3] + search->lambda);
    return -4.0F - 2.24F * size_of(seen) + 0.6F * (float)seen->site->layer +
               0.76F * log_of(seen->whole->bits) + 0.66F * log_of(error_of(search, seen->whole)) -
               0.35F * fminf(seen->bits[cut] - seen->bits[GFT_CUT_NONE], DEAREST_CUT) -
               1.57F * log_of(gap / (4 * search->lambda)) +
               (cut == GFT_CUT_WIDE ? 3 : -3) * layered >
           search->effort.tree.least_payoff;
}

float gft_quarters_slack(const gft_search *search, const gft_outlook *seen)
{
    if (!seen->whole || isinf(seen->bits[GFT_CUT_WIDE]))
        return 0;
    return search->lambda * (search->effort.tree.slack + SLACK_A_BIT * seen->whole->bits);
}

float gft_second_half_floor(const gft_search *search, const gft_outlook *seen, int cut)
{
    const float quarters = seen->squares[3] + seen->squares[cut == GFT_CUT_WIDE ? 2 : 1];
    return fmaxf(HALF_SHARE * quarters - HALF_SAVING * search->lambda, 0);
}
