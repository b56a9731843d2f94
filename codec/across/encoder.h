/* The encoder's choices for a chunk. A cost is squared error, in quantiser units, plus lambda times
 * bits, as in the picture codec's search. */
#ifndef GFT_ACROSS_ENCODER_H
#define GFT_ACROSS_ENCODER_H

#include "codec/across/column.h"
#include "codec/across/learner.h"

enum {
    GFT_LONGEST_PART = 16 /* of the leaves that the encoder tries, beside that of all the planes */
};

typedef struct gft_searcher gft_searcher;
typedef struct gft_memo gft_memo;

typedef struct gft_across_encoder {
    gft_across_state *state;
    gft_chunk source; /* a copy, with its missing samples filled */
    int32_t lows[GFT_CHUNK_PLANES], highs[GFT_CHUNK_PLANES];
    double means[GFT_CHUNK_PLANES];
    float lambda;
    gft_memo *memo;
    gft_searcher *searchers[GFT_MOST_LANES]; /* one for each of gft_lane_threads */
} gft_across_encoder;

/* The quantiser's unit in levels. */
static inline double gft_unit_of(const gft_layout *layout)
{
    return (double)layout->unit / (1 << GFT_UNIT_BITS);
}

/* ---- scale.c: from levels to samples ---- */

/* Sets the layout's unit and centre, and lambda, for the coding's step. */
void gft_choose_unit(gft_across_encoder *encoder);

/* For a chunk that mostly takes this basis across all its planes. It may move the centre. */
gft_status gft_choose_offsets(gft_across_encoder *encoder, const int32_t *basis);

/* Whether no component of a leaf of this length can be too large for the picture codec. */
bool gft_has_room(const gft_across_encoder *encoder, int length);

/* ---- search.c: a column's leaves and components ---- */

/* NULL if memory runs out. */
gft_searcher *gft_searcher_create(const gft_across_encoder *encoder);
void gft_searcher_destroy(gft_searcher *searcher);

gft_column_writer gft_search_writer(gft_across_encoder *encoder);

typedef void gft_column_trial(const gft_across_encoder *encoder, gft_column *column,
                              float costs[2]);

/* Both costs are that of a lone column's best tree. */
gft_column_trial gft_price_column;

/* The costs of a lone column, less its mean, as one leaf and as the best shorter ones. The second
 * is infinite where it is clearly the greater. */
gft_column_trial gft_compare_lengths;

/* ---- pilot.c: a trial of a few columns ---- */

enum {
    GFT_MOST_PILOTS = 16
};

typedef struct gft_pilot {
    int count;
    double weight; /* the columns that each stands for */
    float costs[GFT_MOST_PILOTS][2];
} gft_pilot;

gft_status gft_run_pilot(gft_pilot *pilot, const gft_across_encoder *encoder,
                         gft_column_trial *trial);

/* The cost of all the columns with the layout as it is, going by a pilot. */
gft_status gft_price_chunk(const gft_across_encoder *encoder, double *cost);

/* ---- sets.c: the classes that a chunk has ---- */

/* Sets the layout's classes and offsets, after its unit. */
gft_status gft_choose_sets(gft_across_encoder *encoder);

/* ---- graphs.c: one set's learned bases ---- */

/* One allocation, released with free(). */
gft_memo *gft_memo_create(int planes);

typedef struct gft_set_request {
    int length;
    int most;       /* classes; 0 asks for a quick guess at one */
    double vectors; /* across the planes, that they are expected to serve */
    int threads;
} gft_set_request;

/* Gives a set its classes, with the reflections that pay. `bits` gets the cost of sending them.
 * Sets of different lengths may be learned at once. */
gft_status gft_learn_set(const gft_across_encoder *encoder, gft_set_request wanted, double *bits);

/* ---- reflect.c ---- */

/* The share of the bits that a richer basis must promise. The estimate flatters it, since it was
 * fitted to the same vectors and takes them for Gaussians. */
#define GFT_LEAST_GAIN 0.015

typedef struct gft_basis_cost {
    double sending, coding; /* in bits; the second has the error too, at lambda's rate */
} gft_basis_cost;

/* Chooses the reflections for one learned class, after their seed. False if memory runs out. */
bool gft_choose_reflections(gft_reflections *reflections, gft_basis_cost *cost,
                            const gft_learned *learned, int class_index, double unit,
                            double vectors);

/* ---- smoothing.c ---- */

/* Fits the filter across planes to the decoded ones, and keeps it if it pays. */
gft_status gft_fit_smoothing(const gft_across_encoder *encoder);

#endif
