/* Which ways of coding a square are worth the time of trying them. */
#ifndef GFT_ENCODER_PROSPECTS_H
#define GFT_ENCODER_PROSPECTS_H

#include "codec/encoder/search.h"

/* What the search has learned of an area so far. */
typedef struct gft_outlook {
    gft_site *site;
    gft_trial *whole;      /* NULL if it was not tried as one block */
    float bits[GFT_CUTS];  /* of saying each cut; infinite for those that it cannot have */
    float costs[GFT_CUTS]; /* infinite for a cut that was not tried to the end */
    float squares[4];      /* the costs of its quarters, as far as they were tried; then 0 */
} gft_outlook;

/* Locates a square, and prices its cuts. */
gft_outlook gft_open_outlook(gft_search *search, int layer, const gft_area *area);

/* Notes the square's best class, which also hints at those of its parts. */
void gft_note_whole(gft_search *search, gft_outlook *seen, gft_trial *whole);

/* Each needs what the one before it would have found. */
bool gft_whole_is_promising(const gft_search *search, const gft_outlook *seen);
bool gft_quarters_are_promising(const gft_search *search, const gft_outlook *seen);
bool gft_halves_are_promising(const gft_search *search, const gft_outlook *seen, int cut);

/* Quarters that lose by less than this are tried to the end: they show the way to halves. */
float gft_quarters_slack(const gft_search *search, const gft_outlook *seen);

/* What the second half of a cut will seldom cost less than. */
float gft_second_half_floor(const gft_search *search, const gft_outlook *seen, int cut);

#endif
