/* Which ways of coding a square are worth the time of trying them. */
#ifndef GFT_ENCODER_PRUNING_H
#define GFT_ENCODER_PRUNING_H

#include "codec/encoder/search.h"

/* What the search has learned of a square so far. A cost is infinite until it is known. */
typedef struct gft_cut_costs {
    gft_site *site;
    gft_trial *whole;     /* NULL if it was not tried as one block */
    float bits[GFT_CUTS]; /* of saying each cut; infinite for those that it cannot have */
    float uncut, quartered;
    float quarters[4]; /* the cost of each, as far as they were tried; then 0 */
} gft_cut_costs;

/* Locates a square, and prices its cuts. */
void gft_price_cuts(gft_cut_costs *costs, gft_search *search, int layer, const gft_area *area);

/* Notes the square's best class, which also hints at those of its parts. */
void gft_note_whole(gft_search *search, gft_cut_costs *costs, gft_trial *whole, float cost);

/* Each needs what the one before it would have found. */
bool gft_whole_is_promising(const gft_search *search, const gft_cut_costs *costs);
bool gft_quarters_are_promising(const gft_search *search, const gft_cut_costs *costs);
bool gft_halves_are_promising(const gft_search *search, const gft_cut_costs *costs, int cut);

bool gft_transforms_may_beat_regions(const gft_search *search, const gft_cut_costs *costs,
                                     float regions_cost);
bool gft_smaller_regions_are_promising(const gft_search *search, const gft_cut_costs *costs,
                                       float regions_cost);

/* Quarters that lose by less than this are tried to the end: they show the way to halves. */
float gft_quarters_slack(const gft_search *search, const gft_cut_costs *costs);

/* What the second half of a cut will seldom cost less than. */
float gft_second_half_floor(const gft_search *search, const gft_cut_costs *costs, int cut);

#endif
