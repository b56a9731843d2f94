/* The Gaussian Markov random field: each sample's conditional mean, given its coded neighbours in
 * this plane and in those before, and the scale of the error about that mean.
 *
 * Both sides fit three regressions as they go. One gives the mean for the whole plane, from many
 * neighbours. One for each column of runs corrects it, from the nearest. One gives the scale. */
#ifndef GFT_BOUNDED_FIELD_H
#define GFT_BOUNDED_FIELD_H

#include "codec/base/bits.h"
#include "codec/bounded/planes.h"
#include "codec/bounded/regression.h"

#include <stdlib.h>

enum {
    GFT_LIVE_TERMS = 3, /* terms 1 to this need the samples just before, in the same run */
    GFT_LAYOUTS = 4     /* lists of neighbours: for 0, 1, 2 and more planes before */
};

/* The field's own rows. One of levels for each plane before comes last. */
enum {
    GFT_ZERO_ROW,
    GFT_STEP_ROW,
    GFT_TRAIL_ROW,
    GFT_GAP_ROW, /* the row above, less the same in the plane before */
    GFT_LEVEL_ROWS
};

typedef struct gft_markov_field {
    /* For the run in hand. The first two leave out the live terms. */
    _Alignas(GFT_CACHE_LINE) gft_term means;
    gft_term scales;
    gft_term errors, used_scales; /* 0 for a sample that is not to teach */
    int32_t weights[GFT_MAX_TERMS];
    gft_term terms[GFT_MAX_TERMS], scale_terms[GFT_FEW_TERMS];

    gft_local_fit scale;
    gft_regression whole;
    gft_local_fit *columns; /* with an empty one at each end */

    gft_difference differences[GFT_MAX_TERMS], scale_differences[GFT_FEW_TERMS];
    int32_t *rows;
    const gft_planes *planes;
    const gft_dsp *dsp;
    int32_t step;
    int ridge_grade, runs;
    bool aimed; /* the differences are those of the row in hand */
} gft_markov_field;

typedef struct gft_forecast {
    int32_t mean, scale;
} gft_forecast;

/* The field must be all zero. False if memory runs out; release it in any case. */
bool gft_field_open(gft_markov_field *field, const gft_planes *planes, const gft_dsp *dsp,
                    int32_t step);
void gft_field_release(gft_markov_field *field);

void gft_field_start_plane(gft_markov_field *field, int plane);
/* These bracket each run that needs a forecast. `x` is its first column. */
void gft_field_start_run(gft_markov_field *field, int x);
void gft_field_end_run(gft_markov_field *field, int x);

/* terms.c: points the differences at the row in hand. */
void gft_aim_terms(gft_markov_field *field);
int gft_term_count(const gft_planes *planes);

static inline int32_t *gft_field_row(const gft_markov_field *field, int index)
{
    return field->rows + index * field->planes->stride + GFT_ROW_MARGIN;
}

/* For sample i of the run. The pointers are at its column. */
GFT_INLINE gft_forecast gft_field_forecast(const gft_markov_field *field, ptrdiff_t i,
                                           const int32_t *row, const int32_t *above,
                                           const int32_t *errors, int32_t top)
{
    const int32_t *w = field->weights, *v = field->scale.weights;
    const int64_t mean = (int64_t)w[1] * (row[-1] - above[0]) +
                         (int64_t)w[2] * (row[-2] - row[-1]) + (int64_t)w[3] * (row[-3] - row[-2]);
    const int64_t scale = (int64_t)v[1] * errors[-1] + (int64_t)v[2] * errors[-2] +
                          (int64_t)v[3] * abs(row[-1] - above[-1]);
    return (gft_forecast){
        (int32_t)gft_clamp_long((mean >> GFT_WEIGHT_BITS) + above[0] + field->means[i], 0, top),
        (int32_t)gft_clamp_long((scale >> GFT_WEIGHT_BITS) + (uint32_t)field->scales[i] + 1, 1,
                                top)};
}

#endif
