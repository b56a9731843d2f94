/* The cheap first look at a class: predict, transform, and guess the cost without quantising. */
#include "codec/encoder/search.h"

#include <math.h>

enum {
    CHUNK = 64,      /* rows of a large dense basis that are applied at a time */
    REFINE_SHIFT = 5 /* from here on, packing loses enough to be seen */
};

/* A level costs about this many bits, by its position, and this many more for each doubling of
 * its square. */
#define BASE_BITS 1.5F
#define POSITION_BITS 0.55F
#define GROWTH_BITS 1.0F

/* The rest of a block is taken as noise once its mean energy is under these. */
#define SCREEN_NOISE 0.2F
#define FINAL_NOISE 0.06F

/* The share of the error that a slope removes which levels would not have removed as cheaply. */
#define SLOPE_WORTH 0.8F

void gft_set_prices(float *prices, const gft_set *set, float lambda)
{
    for (int i = 0; i < set->pixels; i++) {
        int position = i;
        if (gft_set_has_places(set)) {
            const int ring = i / set->width * (set->width / set->height) + i % set->width;
            position = gft_min(ring * (ring + 2) / 2 * set->height / set->width, set->pixels);
        }
        if (set->secondary)
            position = gft_core_vector(set, i) < 0 ? position : gft_core_vector(set, i);
        prices[i] = lambda * (BASE_BITS + POSITION_BITS * gft_fast_log2((float)position + 1));
    }
}

/* Computes the next coefficients, and returns their rough cost. */
static float extend(const gft_search *search, const gft_site *site, gft_trial *trial, int plane)
{
    const gft_dsp *dsp = search->coder->dsp;
    const gft_set *set = site->set;
    int first = trial->known[plane];
    int count = gft_set_has_places(set) ? set->pixels : gft_min(CHUNK, set->pixels);
    gft_forward(trial->coefficients[plane], dsp, set, trial->block.class_index,
                trial->packed[plane], trial->shift[plane], first, count);
    int32_t energy;
    int32_t cost =
        dsp->estimate(trial->coefficients[plane] + first, search->prices[set->index] + first,
                      GROWTH_BITS * search->lambda, count, &energy);
    trial->known[plane] += count;
    float rest = trial->rest[plane] - (float)energy / GFT_ESTIMATE_ONE;
    trial->rest[plane] = trial->known[plane] < set->pixels && rest > 0 ? rest : 0;
    return (float)cost / GFT_ESTIMATE_ONE;
}

static bool rest_exceeds(const gft_set *set, const gft_trial *trial, int plane, float noise)
{
    return trial->rest[plane] > noise * (float)(set->pixels - trial->known[plane]);
}

static void pack_residual(const gft_search *search, const gft_set *set, gft_trial *trial, int plane)
{
    trial->shift[plane] = search->coder->dsp->pack(trial->packed[plane],
                                                   search->targets[trial->block.transposed][plane],
                                                   trial->prediction[plane], set->pixels);
}

typedef struct guide {
    int32_t samples[GFT_MAX_PIXELS];
    int16_t packed[GFT_MAX_PIXELS];
    float unit, energy;
} guide;

static void make_guide(guide *g, const gft_dsp *dsp, const gft_site *site, const gft_block *block)
{
    static const int32_t zeros[GFT_MAX_PIXELS];
    int pixels = site->set->pixels;
    gft_predict_guide(g->samples, dsp, site, block);
    g->unit = gft_packed_unit(dsp->pack(g->packed, g->samples, zeros, pixels));
    g->energy = (float)dsp->dot(g->packed, g->packed, pixels) * g->unit * g->unit;
}

/* They do not depend on the class, so a block's trials share them. */
static const float *slope_bits(gft_search *search, const gft_site *site, const gft_block *block,
                               int plane)
{
    const int row = plane ? 1 + block->slope[0] : 0;
    if (!(search->slope_bits_known >> row & 1)) {
        gft_choice choice;
        gft_site_choice(&choice, search->coder, site, GFT_TABLE_SLOPE + plane, block);
        choice.weights[GFT_SLOPES] = 1;
        for (int index = 0; index <= GFT_SLOPES; index++)
            search->slope_bits[row][index] = gft_choice_bits(&choice, index);
        search->slope_bits_known |= 1U << row;
    }
    return search->slope_bits[row];
}

/* Takes the slope whose bits are best repaid in squared error. */
static void choose_slope(gft_search *search, const gft_site *site, gft_trial *trial, int plane,
                         const guide *g)
{
    const gft_dsp *dsp = search->coder->dsp;
    const int pixels = site->set->pixels;
    float product = (float)dsp->dot(trial->packed[plane], g->packed, pixels) * g->unit *
                    gft_packed_unit(trial->shift[plane]);
    const float *bits = slope_bits(search, site, &trial->block, plane);
    const float energy = g->energy, lambda = search->lambda;
    float costs[GFT_SLOPES + 1];
    for (int index = 0; index <= GFT_SLOPES; index++) {
        const float slope = (float)gft_slopes[index] / (1 << GFT_SLOPE_BITS);
        costs[index] = SLOPE_WORTH * slope * (slope * energy - 2 * product) + lambda * bits[index];
    }
    int best = 0;
    float least = costs[0];
#pragma GCC unroll 16
    for (int index = 1; index < GFT_SLOPES; index++) {
        best += (index - best) & -(costs[index] < least);
        least = costs[index] < least ? costs[index] : least;
    }
    trial->block.slope[plane] = best;
    trial->bits += bits[best];
    trial->cost += search->lambda * bits[best];
    if (best) {
        dsp->add_guide(trial->prediction[plane], trial->prediction[plane], g->samples,
                       gft_slopes[best], pixels);
        pack_residual(search, site->set, trial, plane);
    }
}

void gft_screen_class(gft_search *search, const gft_site *site, gft_trial *trial, float bound)
{
    const gft_dsp *dsp = search->coder->dsp;
    const gft_set *set = site->set;
    guide luma;
    if (site->guided)
        make_guide(&luma, dsp, site, &trial->block);
    for (int plane = 0; plane < site->planes && trial->cost < bound; plane++) {
        gft_predict_plane(trial->prediction[plane], dsp, site, &trial->block, site->layer + plane);
        pack_residual(search, set, trial, plane);
        if (site->guided)
            choose_slope(search, site, trial, plane, &luma);
        trial->known[plane] = 0;
        trial->rest[plane] = 0;
        if (!gft_set_has_places(set) && set->pixels > CHUNK) {
            float unit = gft_packed_unit(trial->shift[plane]);
            const int16_t *packed = trial->packed[plane];
            trial->rest[plane] = (float)dsp->dot(packed, packed, set->pixels) * unit * unit;
        }
        do
            trial->cost += extend(search, site, trial, plane);
        while (trial->cost < bound && rest_exceeds(set, trial, plane, SCREEN_NOISE));
        trial->cost += trial->rest[plane];
    }
}

/* Packing keeps 12 bits and the basis is orthogonal to 14, which deep images at fine steps would
 * show. One round on what the decoder's exact inverse leaves removes both errors. */
static void refine(const gft_search *search, const gft_site *site, gft_trial *trial, int plane)
{
    const gft_set *set = site->set;
    const gft_coefficient *scan = gft_class_coefficients(set, trial->block.class_index);
    float *coefficients = trial->coefficients[plane], correction[GFT_MAX_PIXELS];
    gft_levels whole = {set->pixels, trial->values[plane]};
    for (int position = 0; position < set->pixels; position++) {
        float *coefficient =
            &coefficients[gft_set_has_places(set) ? scan[position].place : position];
        whole.values[position] = (int32_t)*coefficient;
        *coefficient = (float)whole.values[position];
    }
    int32_t rebuilt[GFT_MAX_PIXELS];
    int16_t packed[GFT_MAX_PIXELS];
    memcpy(rebuilt, trial->prediction[plane], (size_t)set->pixels * sizeof *rebuilt);
    gft_add_residual(rebuilt, search->coder, set, trial->block.class_index, &whole);
    int shift = search->coder->dsp->pack(packed, search->targets[trial->block.transposed][plane],
                                         rebuilt, set->pixels);
    gft_forward(correction, search->coder->dsp, set, trial->block.class_index, packed, shift, 0,
                set->pixels);
    for (int i = 0; i < set->pixels; i++)
        coefficients[i] += correction[i];
}

void gft_complete_transform(gft_search *search, const gft_site *site, gft_trial *trial, int plane)
{
    bool coarse = trial->shift[plane] >= REFINE_SHIFT;
    while (trial->known[plane] < site->set->pixels &&
           (coarse || rest_exceeds(site->set, trial, plane, FINAL_NOISE)))
        extend(search, site, trial, plane);
    if (coarse)
        refine(search, site, trial, plane);
}
