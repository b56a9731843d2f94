/* Fits the filter across planes by least squares. */
#include "codec/across/encoder.h"

#include <math.h>
#include <stdlib.h>

enum {
    WEIGHTS = GFT_SMOOTHING_WEIGHTS,
    TERMS = WEIGHTS + 1, /* the last is the error */
    BATCH = 512,
    MOST_BATCHES = 256,
    ERROR_LIMIT = 1024,
    BITS_A_WEIGHT = 6
};

typedef int64_t moments[TERMS][TERMS]; /* below the diagonal and on it */

typedef struct fit {
    const gft_across_encoder *encoder;
    uint64_t total, count; /* the chunk's samples, and those that are looked at */
    moments sums[GFT_MOST_LANES];
} fit;

/* In the filter's unit, and rounded. */
static int16_t error_at(const gft_across_encoder *e, int plane, ptrdiff_t index)
{
    const gft_layout *layout = &e->state->layout;
    const double scale = GFT_UNIT / gft_unit_of(layout);
    const double decoded =
        e->state->chunk->samples[index] + layout->offsets[plane] * layout->offset_unit;
    const double error = (e->source.samples[index] - layout->centre) * scale - decoded;
    /* The step to levels clamps, so a sample that is beyond an end has no error to mend. */
    const bool clamped = (e->source.samples[index] == e->source.low && error > 0) ||
                         (e->source.samples[index] == e->source.high && error < 0);
    return (int16_t)(clamped ? 0
                             : lrint(fmin(fmax(error / (1 << GFT_SMOOTHING_SHIFT), -ERROR_LIMIT),
                                          ERROR_LIMIT)));
}

static void add_batch(void *context, size_t batch, int worker)
{
    fit *f = context;
    const gft_across_state *state = f->encoder->state;
    const gft_chunk *chunk = state->chunk;
    int16_t terms[TERMS][BATCH] = {{0}};
    for (uint64_t i = batch * BATCH; i < (batch + 1) * BATCH && i < f->count; i++) {
        const uint64_t first = i * f->total / f->count, end = (i + 1) * f->total / f->count;
        const int index =
            (int)(first + ((uint64_t)(uint32_t)(i * 2654435769U) * (end - first) >> 32));
        const int line = index / chunk->width, plane = line / chunk->height;
        const int16_t *lines[GFT_SMOOTHING_PLANES];
        int32_t taps[WEIGHTS];
        if (chunk->missing && chunk->missing[index])
            continue;
        gft_low_lines(lines, state, plane, line % chunk->height);
        gft_smoothing_taps(taps, lines, gft_low_stride(chunk), index % chunk->width);
        for (int term = 0; term < WEIGHTS; term++)
            terms[term][i % BATCH] = (int16_t)taps[term];
        terms[WEIGHTS][i % BATCH] = error_at(f->encoder, plane, index);
    }
    for (int row = 0; row < TERMS; row++)
        for (int column = 0; column <= row; column++)
            f->sums[worker][row][column] +=
                state->coding->dsp->dot(terms[row], terms[column], BATCH);
}

/* Each weight is rounded before the earlier ones are solved for, so they make up for its error.
 * Returns the squared error that the weights remove. */
static double solve(int16_t *weights, moments sums)
{
    double factor[TERMS][TERMS], gain = 0;
    for (int row = 0; row < TERMS; row++)
        for (int column = 0; column <= gft_min(row, WEIGHTS - 1); column++) {
            double sum = (double)sums[row][column];
            sum += row == column ? 1e-4 * sum + 1000 : 0;
            for (int k = 0; k < column; k++)
                sum -= factor[row][k] * factor[column][k];
            factor[row][column] = row == column ? sqrt(sum) : sum / factor[column][column];
        }
    for (int k = WEIGHTS - 1; k >= 0; k--) {
        const double wanted = factor[WEIGHTS][k];
        double rest = wanted;
        for (int later = k + 1; later < WEIGHTS; later++)
            rest -= factor[later][k] * weights[later] / GFT_SMOOTHING_ONE;
        weights[k] =
            (int16_t)lrint(fmin(fmax(rest / factor[k][k] * GFT_SMOOTHING_ONE, -GFT_MOST_SMOOTHING),
                                GFT_MOST_SMOOTHING));
        rest -= factor[k][k] * weights[k] / GFT_SMOOTHING_ONE;
        gain += wanted * wanted - rest * rest;
    }
    return gain;
}

gft_status gft_fit_smoothing(const gft_across_encoder *encoder)
{
    gft_across_state *state = encoder->state;
    const gft_chunk *chunk = state->chunk;
    if (gft_min(chunk->width, chunk->height) < GFT_LEAST_SMOOTHED)
        return GFT_OK;
    fit *f = gft_alloc(1, sizeof *f);
    if (!f || gft_keep_low_planes(state) != GFT_OK) {
        free(f);
        return GFT_OUT_OF_MEMORY;
    }
    f->encoder = encoder;
    f->total = (uint64_t)gft_sample_index(chunk, chunk->planes, 0, 0);
    f->count = (uint64_t)gft_min((int)f->total, MOST_BATCHES * BATCH);
    gft_parallel_for(gft_lane_threads(state), (f->count + BATCH - 1) / BATCH, add_batch, f);
    for (int worker = 1; worker < GFT_MOST_LANES; worker++)
        for (int i = 0; i < TERMS * TERMS; i++)
            f->sums[0][i / TERMS][i % TERMS] += f->sums[worker][i / TERMS][i % TERMS];
    /* Each weight removes one sample's worth of error by chance. A filter that removes under a
     * thousandth is not worth the decoder's time. */
    const double error = (double)f->sums[0][WEIGHTS][WEIGHTS], count = (double)f->count;
    const double gain =
        solve(state->layout.smoothing, f->sums[0]) - error * (WEIGHTS / count + 1e-3);
    const double unit = GFT_UNIT >> GFT_SMOOTHING_SHIFT;
    state->layout.smoothed =
        gain * (double)f->total / count / (unit * unit) > encoder->lambda * WEIGHTS * BITS_A_WEIGHT;
    free(f);
    return GFT_OK;
}
