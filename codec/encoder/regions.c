#include "codec/encoder/regions.h"

#include "codec/encoder/tones.h"

#include <math.h>

enum {
    FEW_COLOURS = 8,
    DEAREST_FLAG = 3 /* in bits */
};

/* A squared difference of samples, in squared quantiser units. */
static const float sample_error = 1.0F / 65536;

typedef struct palette_search {
    gft_label_odds *labels;
    gft_palette_odds *palettes;
    gft_canvas *canvas;
    const int32_t *source[2];
    float palette_lambda, lambda; /* price a block's palette, and its labels */
    float label_lambda;           /* chooses its labels */
} palette_search;

/* What a sample should be, and the error of the tone that is nearest. */
typedef struct sample {
    int32_t planes[2];
    float least;
} sample;

static inline sample sample_at(const palette_search *p, int at)
{
    return (sample){{p->source[0][at], p->source[1] ? p->source[1][at] : 0}, INFINITY};
}

static inline float error_of(const sample *wanted, gft_tone tone)
{
    const float a = (float)(wanted->planes[0] - tone.planes[0] * GFT_TONE_UNIT);
    const float b = (float)(wanted->planes[1] - tone.planes[1] * GFT_TONE_UNIT);
    return (a * a + b * b) * sample_error;
}

static inline bool are_alike(sample a, const sample *b)
{
    return a.planes[0] == b->planes[0] && a.planes[1] == b->planes[1];
}

static inline void move_sample(sample *wanted, sample next, const gft_palette *palette)
{
    if (are_alike(next, wanted))
        return;
    for (int i = 0; i < palette->count; i++) {
        const float error = error_of(&next, palette->tones[i]);
        next.least = error < next.least ? error : next.least;
    }
    *wanted = next;
}

/* The label of least cost for one sample, and its bits. */
static inline int choose_label(gft_labeller *l, const gft_counter *inside, const sample *wanted,
                               float lambda, float *bits)
{
    float best = INFINITY, passed = 0;
    int chosen = 0;
    for (; l->open && wanted->least + lambda * passed < best; inside = NULL) {
        gft_mixture mixture;
        const int label = gft_labeller_next(l);
        const int chance = inside    ? gft_chance_of(inside)
                           : l->open ? gft_labeller_weigh(l, label, &mixture)
                                     : GFT_CERTAIN;
        const float own = passed + gft_answer_bits(chance, true);
        const float cost = error_of(wanted, l->palette->tones[label]) + lambda * own;
        if (cost < best) {
            best = cost;
            chosen = label;
            *bits = own;
        }
        passed += gft_answer_bits(chance, false);
    }
    return chosen;
}

/* Returns their cost, or gives up once that passes `bound`. */
static float choose_labels(const palette_search *p, const gft_palette *palette, uint8_t *labels,
                           float bound)
{
    gft_labeller l;
    gft_labeller_start(&l, p->labels, p->canvas, palette);
    sample wanted = {{INT32_MAX}, 0};
    float cost = 0;
    for (int y = 0; y < p->canvas->height && cost < bound; y++) {
        gft_labeller_line(&l, y);
        for (int x = 0, count; x < p->canvas->width; x += count) {
            const int at = y * GFT_MAX_SIZE + x;
            const gft_counter *inside = gft_labeller_move(&l, x);
            float bits = 0;
            move_sample(&wanted, sample_at(p, at), palette);
            const int label = choose_label(&l, inside, &wanted, p->label_lambda, &bits);
            /* Like samples further inside the region would choose the same. */
            const int run = inside && l.asked == 1 ? gft_labeller_run(&l) : 1;
            for (count = 1; count < run && are_alike(sample_at(p, at + count), &wanted);)
                count++;
            gft_labeller_put(&l, label, count);
            cost += (float)count * (error_of(&wanted, palette->tones[label]) + p->lambda * bits);
        }
        memcpy(labels + (ptrdiff_t)y * GFT_MAX_SIZE, l.labels, GFT_MAX_SIZE);
    }
    return cost;
}

static float flat_error(const palette_search *p, gft_tone tone)
{
    float sum = 0;
    for (int y = 0; y < p->canvas->height; y++)
        for (int x = 0; x < p->canvas->width; x++) {
            const sample wanted = sample_at(p, y * GFT_MAX_SIZE + x);
            sum += error_of(&wanted, tone);
        }
    return sum;
}

/* A palette that costs less than the best so far goes into the trial, with its labels. */
static void try_palette(const palette_search *p, gft_regions_trial *trial, gft_palette *palette,
                        float discount)
{
    uint8_t labels[GFT_MAX_PIXELS];
    gft_answers price = {0};
    gft_code_palette(&price, p->palettes, p->canvas, palette);
    const float bound = trial->cost / discount;
    float cost = p->palette_lambda * price.bits;
    if (cost >= bound)
        return;
    cost += palette->count > 1 ? choose_labels(p, palette, labels, bound - cost)
                               : flat_error(p, palette->tones[0]);
    if (cost >= bound)
        return;
    trial->cost = cost * discount;
    trial->palette = *palette;
    if (palette->count > 1)
        memcpy(trial->labels, labels, (size_t)p->canvas->height * GFT_MAX_SIZE);
}

static void try_palettes(palette_search *p, gft_regions_trial *trial, float lambda)
{
    gft_clusters clusters;
    gft_palette palette;
    gft_find_clusters(&clusters, p->canvas, p->source);
    /* A few colours are best kept as they are. Whatever luma merges, chroma must tell apart. */
    if (p->canvas->square.row->plane_count > 1 && clusters.exact && clusters.count <= FEW_COLOURS) {
        p->label_lambda = lambda / 1000;
        gft_choose_tones(&palette, &clusters, p->canvas, p->palettes, lambda / 20);
        try_palette(p, trial, &palette, 0.8F);
    }
    /* A label's bits count for less than their due, since a wrong one misleads those after it. */
    p->label_lambda = 0.7F * lambda;
    for (int round = 0, tried = 0; round < 2; round++) {
        gft_merge_clusters(&clusters, round ? 3 * lambda : lambda, round ? 1 : 0.5F);
        if (clusters.count == tried)
            continue;
        tried = clusters.count;
        gft_choose_tones(&palette, &clusters, p->canvas, p->palettes, lambda);
        try_palette(p, trial, &palette, 1);
    }
}

void gft_regions_try(gft_regions_trial *trial, const gft_search *search, const gft_square *square,
                     float recurrence, float bound)
{
    gft_regions *regions = search->coder->regions;
    const float lambda = search->lambda;
    /* At its full price, an answer that has grown rare would never be given again. */
    const int chance = gft_chance_of(gft_regions_flag(regions, square));
    trial->flag_cost = lambda * fminf(gft_answer_bits(chance, false), DEAREST_FLAG);
    const float flag =
        lambda * fminf(gft_answer_bits(chance, true), DEAREST_FLAG) - trial->flag_cost;
    trial->cost = bound - flag;
    trial->palette.count = 0;
    if (trial->cost > 0) {
        /* Bits are priced low, because what a block teaches the odds makes later ones cheaper. That
         * is most so of labels that recur: at their full price, a glyph would never be learned. */
        const float repaid = search->effort.regions.faith * recurrence;
        const int corner = square->y * GFT_MAX_SIZE + square->x % GFT_MAX_SIZE;
        palette_search p = {
            .labels = &regions->labels,
            .palettes = &regions->palettes[square->layer],
            .canvas = &trial->canvas,
            .source = {search->source[square->layer] + corner,
                       square->layer == GFT_CHROMA ? search->source[2] + corner : NULL},
            .palette_lambda = 0.8F * lambda,
            .lambda = 0.8F * (1 - repaid) * lambda};
        gft_canvas_open(p.canvas, square);
        try_palettes(&p, trial, (1 - repaid / 2) * lambda);
    }
    trial->cost = trial->palette.count > 0 ? trial->cost + flag : INFINITY;
}
