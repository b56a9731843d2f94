/* How hard the encoder searches. */
#ifndef GFT_ENCODER_EFFORT_H
#define GFT_ENCODER_EFFORT_H

#include "codec/model/model.h"

enum {
    GFT_DEFAULT_EFFORT = 6,
    GFT_MAX_EFFORT = 9,
    GFT_MAX_FINALISTS = 16,
    GFT_WIDEST_BEAM = 16
};

typedef struct gft_effort {
    /* For each layer: the classes screened are those whose hinted odds are at least this share of
     * the likeliest one's. It is scaled to the block, unless the search is frozen. */
    float shortlist[GFT_LAYERS];
    int finalists;     /* the most screened classes that are quantised */
    float margin;      /* in bits: a finalist's rough cost is within this of the best */
    bool fit_strength; /* of the last filter, to the image */
    bool explores;     /* shortlists rare classes at lower odds, or training would starve them */

    struct {
        float least_payoff; /* see pruning.c */
        float slack; /* in bits: a square is halved only if quartering it lost by less than this */
    } tree;
    struct {
        float bits;     /* a block that takes fewer is not split */
        float cut_bits; /* nor one under four times that, whose split takes more bits to signal */
    } split;            /* a frozen search has this in place of `tree` */
    struct {
        int width;     /* the paths that are kept: see tree.c; 0 counts as 1 */
        float slack;   /* in bits: each is within this of the best */
        int finalists; /* as above, and no more, for all paths but the best */
        float margin;
        int variants; /* other levels that are tried for the best class after each path */
    } beam;
    struct {
        float cut_share; /* see gft_transforms_may_beat_regions; 0 for no search of its own */
        bool quarters;   /* are tried as regions even where transforms have no chance */
        float faith;     /* the share of their bits that labels which recur are expected to repay */
    } regions;
} gft_effort;

/* For 1 to GFT_MAX_EFFORT. */
const gft_effort *gft_effort_of(int level, const gft_format *format);

/* Of efforts from gft_effort_of, in a format with regions. The first gives the least effort from
 * this one up that has a search for regions, and the second the next below that has, or NULL. */
const gft_effort *gft_effort_with_regions(const gft_effort *effort);
const gft_effort *gft_lower_effort_with_regions(const gft_effort *effort);

/* A model with fewer block sizes leaves time for a wider search among the classes of each.
 * `step` is in 8-bit units of the levels in use. */
gft_effort gft_effort_for(const gft_effort *effort, const gft_view *view, double step);

#endif
