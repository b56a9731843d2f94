#include "codec/encoder/regions.h"

#include "codec/base/image.h"
#include "codec/encoder/tones.h"

#include <math.h>

enum {
    FEW_COLOURS = 8,
    DEAREST_FLAG = 3 /* in bits */
};

/* A squared difference of samples, in squared quantiser units. */
static const float sample_error = 1.0F / 65536;

bool gft_image_has_regions(const gft_image *image)
{
    enum {
        LINE_STEP = 13,
        RISE = 32, /* a cliff is this many times the three steps before it together */
        SHARE = 25 /* photographs have under one in 100 edges, and drawings one in 20 or more */
    };
    const size_t across = image->channels;
    const uint32_t least = gft_image_range(image).span / 40 + 1;
    const uint32_t line_step = (uint32_t)gft_clamp((int)image->height / 32, 1, LINE_STEP);
    uint64_t edges = 0, cliffs = 0;
    for (size_t y = 0; y < image->height; y += line_step) {
        size_t at = y * image->width * across + (across > 2);
        uint32_t before[3] = {0};
        for (uint32_t x = 1; x < image->width; x++, at += across) {
            const uint32_t rise = (uint32_t)abs((int)gft_image_get(image, at + across) -
                                                (int)gft_image_get(image, at));
            edges += rise >= least;
            cliffs +=
                (rise >= least) & (x > 3) & (rise >= RISE * (before[0] + before[1] + before[2]));
            before[2] = before[1];
            before[1] = before[0];
            before[0] = rise;
        }
    }
    return cliffs * SHARE > edges;
}

typedef struct palette_search {
    gft_label_odds *labels;
    gft_palette_odds *palettes;
    gft_canvas *canvas;
    const int32_t *source[2];
    float lambda;       /* prices a block */
    float label_lambda; /* chooses its labels */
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

static inline void move_sample(sample *wanted, sample next, const gft_palette *palette)
{
    if (next.planes[0] == wanted->planes[0] && next.planes[1] == wanted->planes[1])
        return;
    for (int i = 0; i < palette->count; i++) {
        const float error = error_of(&next, palette->tones[i]);
        next.least = error < next.least ? error : next.least;
    }
    *wanted = next;
}

/* The label of least cost for one sample, and its bits. */
static inline int choose_label(gft_labeller *l, int x, const sample *wanted, float lambda,
                               float *bits)
{
    const gft_counter *inside = gft_labeller_move(l, x);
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
        for (int x = 0, at = y * GFT_MAX_SIZE; x < p->canvas->width; x++, at++) {
            float bits = 0;
            move_sample(&wanted, sample_at(p, at), palette);
            const int label = choose_label(&l, x, &wanted, p->label_lambda, &bits);
            gft_labeller_put(&l, label);
            labels[at] = (uint8_t)label;
            cost += error_of(&wanted, palette->tones[label]) + p->lambda * bits;
        }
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
    float cost = p->lambda * price.bits;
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

void gft_regions_try(gft_regions_trial *trial, gft_regions *regions, const gft_square *square,
                     int32_t (*source)[GFT_MAX_PIXELS], float lambda, float bound)
{
    /* At its full price, an answer that has grown rare would never be given again. */
    const int chance = gft_chance_of(gft_regions_flag(regions, square));
    trial->flag_cost = lambda * fminf(gft_answer_bits(chance, false), DEAREST_FLAG);
    const float flag =
        lambda * fminf(gft_answer_bits(chance, true), DEAREST_FLAG) - trial->flag_cost;
    trial->cost = bound - flag;
    trial->palette.count = 0;
    if (trial->cost > 0) {
        /* Bits are priced low, because what a block teaches the odds makes later ones cheaper. */
        const int corner = square->y * GFT_MAX_SIZE + square->x % GFT_MAX_SIZE;
        palette_search p = {.labels = &regions->labels,
                            .palettes = &regions->palettes[square->layer],
                            .canvas = &trial->canvas,
                            .source = {source[square->layer] + corner,
                                       square->layer == GFT_CHROMA ? source[2] + corner : NULL},
                            .lambda = 0.8F * lambda};
        gft_canvas_open(p.canvas, square);
        try_palettes(&p, trial, lambda);
    }
    trial->cost = trial->palette.count > 0 ? trial->cost + flag : INFINITY;
}
