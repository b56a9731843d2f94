/* The encoder's choices. A cost is squared error, in quantiser units, plus lambda times bits. */
#ifndef GFT_ENCODER_SEARCH_H
#define GFT_ENCODER_SEARCH_H

#include "codec/block/coder.h"
#include "codec/encoder/drawing.h"
#include "codec/encoder/effort.h"
#include "codec/encoder/rates.h"
#include "codec/picture/colour.h"

/* Sums of gx^2 - gy^2, 2 gx gy and gx^2 + gy^2 over a square of the source. */
typedef struct gft_tensor {
    float axial, diagonal, energy;
} gft_tensor;

/* The hint table's groups, after those for the detail of a block and of its quarters. */
enum {
    GFT_HINT_PARENT = 5,
    GFT_HINT_BORDER,
    GFT_HINT_AMOUNT
};

/* One class tried on one block. */
typedef struct gft_trial {
    gft_block block;
    float cost, bits;
    float side_bits; /* of the class and the slopes */
    gft_samples prediction, values;
    int16_t packed[2][GFT_MAX_PIXELS];
    float coefficients[2][GFT_MAX_PIXELS]; /* by place if the set has places, else by position */
    int shift[2];
    int known[2];  /* coefficients computed; a large dense basis stops early */
    float rest[2]; /* the energy of the others */
} gft_trial;

typedef struct gft_step_store gft_step_store;

/* One thread's search. */
typedef struct gft_search {
    gft_coder *coder;
    gft_effort effort;
    bool frozen; /* see gft_format */
    float lambda;
    const gft_drawing *drawing; /* of the superblock, if it is searched for regions; else NULL */
    gft_rates rates[GFT_PLANES];
    float prices[GFT_FREE_SET][GFT_MAX_PIXELS]; /* the rough cost of coding each coefficient */

    int32_t source[GFT_PLANES][GFT_MAX_PIXELS];            /* the superblock */
    gft_tensor tensors[GFT_SIZES + 1][GFT_MAX_PIXELS / 4]; /* of squares of 2 to 32 */
    gft_step_store *steps;                                 /* see paths.c */
    gft_site sites[GFT_DEPTHS];
    int directions[GFT_SIZES + 1]; /* of the best class for the last square of each size; or 0 */
    gft_samples targets[2]; /* the block being tried, less its border's mean; and that transposed */
    /* At that block: the first plane's, then the second's after each slope of the first. */
    float slope_bits[1 + GFT_SLOPES][GFT_SLOPES + 1]; /* the last only fills a vector */
    uint32_t slope_bits_known;                        /* a bit for each row */
    gft_trial trials[]; /* for each depth, the finalists and one more */
} gft_search;

/* ---- tree.c ---- */

/* NULL if memory runs out. */
gft_search *gft_search_create(const gft_view *view, const gft_effort *effort, float lambda);
void gft_search_destroy(gft_search *search);

/* Takes the prices of levels from the coder's odds, and its other odds as they go on adapting. */
void gft_search_follow(gft_search *search, gft_coder *coder, int planes);

/* Chooses a layer of the superblock at x of that coder's row, and puts it there. Luma is first.
 * Returns its cost. */
float gft_search_layer(gft_search *search, const gft_source *source, int x, int layer,
                       gft_plan *plan);

/* ---- texture.c ---- */

void gft_measure_texture(gft_search *search, int layer);
/* The largest share that a quarter has of a square's detail. */
float gft_busiest_quarter(const gft_search *search, const gft_site *site);
/* How far a square is from a tilted plane: the variance of its gradients, in quantiser units. */
float gft_roughness(const gft_search *search, const gft_site *site);
gft_context gft_texture_hint(const gft_search *search, const gft_site *site);
/* The row for how well the block goes on from its border. It needs the targets. */
int gft_border_hint(const gft_search *search, const gft_site *site);

/* ---- screen.c ---- */

void gft_set_prices(float *prices, const gft_set *set, float lambda);

/* Predicts and transforms with the trial's class, and adds a rough cost to the trial's. Gives up
 * once that passes `bound`. */
void gft_screen_class(gft_search *search, const gft_site *site, gft_trial *trial, float bound);

/* Computes what screening left out and quantisation may need. */
void gft_complete_transform(gft_search *search, const gft_site *site, gft_trial *trial, int plane);

/* ---- classes.c ---- */

/* The best trials so far, by rising rough cost, and after them one that is free. */
typedef struct gft_finalists {
    gft_trial *trials[GFT_MAX_FINALISTS + 1];
    int count, most;
    float margin;
} gft_finalists;

/* The best way to code a located site as one block. `finalists` gets it and its rivals, of which
 * those within the beam's slack have their true costs. They last until this depth is tried again.
 */
gft_trial *gft_choose_class(gft_search *search, gft_site *site, gft_finalists *finalists);

/* The same among a few class symbols, with the beam's own limits. */
gft_trial *gft_choose_among(gft_search *search, gft_site *site, gft_finalists *finalists,
                            const int *symbols, int count);

/* Gives a finalist the levels of another rank in its first plane. */
void gft_requantise(gft_search *search, const gft_site *site, gft_trial *trial, int rank);

/* ---- trellis.c ---- */

/* Chooses the levels of one plane of a trial, and adds their cost and bits to the trial's. They are
 * the trellis's best if `rank` is 0, its next best if that is 1, and so on. */
void gft_quantise(gft_search *search, const gft_site *site, gft_trial *trial, int plane, int rank);

/* ---- forward.c ---- */

static inline float gft_packed_unit(int shift)
{
    return (float)(1 << shift) / GFT_UNIT;
}

/* Sets all of them by place or, if the set has no places, `count` from position `first`. */
void gft_forward(float *out, const gft_dsp *dsp, const gft_set *set, int class_index,
                 const int16_t *packed, int shift, int first, int count);

#endif
