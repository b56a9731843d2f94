/* How hard the encoder searches. */
#ifndef GFT_ENCODER_EFFORT_H
#define GFT_ENCODER_EFFORT_H

#include "codec/model/model.h"

enum {
    GFT_DEFAULT_EFFORT = 6,
    GFT_MAX_EFFORT = 9,
    GFT_MAX_FINALISTS = 8
};

typedef struct gft_effort {
    /* For each layer: the classes screened are those whose hinted odds are at least this share of
     * the likeliest one's. */
    float shortlist[GFT_LAYERS];
    int finalists;     /* the most screened classes that are quantised */
    float margin;      /* in bits: a finalist's rough cost is within this of the best */
    float split_bits;  /* a block that takes fewer bits is not split */
    float split_doubt; /* nor one under four times that, whose split takes more bits to signal */
    float half_bits, half_doubt; /* the same two, for halving */
    float half_slack; /* in bits: a square is halved only if quartering it lost by less than this */
    float tee_bits;   /* a half is cut if its squares, as quarters, cost less than this much more */
    int passes;       /* of the trellis, in format 2 */
    bool fit_strength; /* of the last filter, to the image */
} gft_effort;

/* For 1 to GFT_MAX_EFFORT. */
const gft_effort *gft_effort_of(int level);

/* A model with fewer block sizes leaves time for a wider search among the classes of each. */
gft_effort gft_effort_for(const gft_effort *effort, const gft_view *view);

#endif
