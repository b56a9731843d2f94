/* Which ways of coding a square are worth the time of trying them. */
#ifndef GFT_ENCODER_PROSPECTS_H
#define GFT_ENCODER_PROSPECTS_H

#include "codec/encoder/search.h"

/* What the search has learned of an area so far. */
typedef struct gft_outlook {
    const gft_site *site;
    gft_trial *whole;      /* NULL if it was not tried as one block */
    float bits[GFT_CUTS];  /* of saying each cut; infinite for those that it cannot have */
    float costs[GFT_CUTS]; /* infinite for a cut that was not tried to the end */
    float squares[4];      /* the costs of its quarters, as far as they were tried; then 0 */
} gft_outlook;

/* Each needs what the one before it would have found. */
bool gft_whole_is_promising(const gft_search *search, const gft_outlook *seen);
bool gft_quarters_are_promising(const gft_search *search, const gft_outlook *seen);
bool gft_halves_are_promising(const gft_search *search, const gft_outlook *seen, int cut);

#endif
