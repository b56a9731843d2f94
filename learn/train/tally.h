/* All the statistics of a round, as one array of doubles.
 *
 * Only whole numbers are ever added to it, and the sums stay under 2^53. So they are exact, and
 * neither threads nor ranks can change a bit by adding in another order. */
#ifndef GFT_TRAIN_TALLY_H
#define GFT_TRAIN_TALLY_H

#include "learn/train/moments.h"

enum {
    GFT_TALLY_ONE = 1024,  /* of the entries before `small`, which are sums of fractions */
    GFT_MOMENT_ONE = 128,  /* of a sample in the moments */
    GFT_MOMENT_PEAK = 8192 /* so 2^27 blocks of one class in one round are still exact */
};

/* A least-squares record: the upper triangle of X'X, then X'y, then the count. */
#define GFT_RECORD_LENGTH(n) ((n) * (n) + (n) + 1)

/* Offsets into the array. */
typedef struct gft_tally_layout {
    size_t pixels;                                /* that were coded */
    size_t tables[GFT_FREE_SET][GFT_TABLE_KINDS]; /* observed, then expected, for each logit */
    size_t mixers[GFT_FREE_SET];                  /* a record for each class and zone */
    size_t odds;                                  /* zeros and ones, for each of the model's odds */
    size_t edges;                                 /* a record for each kind of edge and distance */
    size_t filters;                               /* a record for each filter */
    size_t small;                                 /* the length of all the above */
    size_t moments[GFT_FREE_SET];                 /* of class after class */
    size_t length;
} gft_tally_layout;

gft_tally_layout gft_tally_lay_out(const gft_view *view);

static inline gft_moments gft_tally_moments(const gft_tally_layout *layout, double *tally,
                                            const gft_view *view, int set_index, int class_index)
{
    const gft_set *set = &view->sets[set_index];
    return gft_moments_at(set, tally + layout->moments[set_index] +
                                   (size_t)class_index * gft_moments_length(set));
}

#endif
