/* Checks every vector kernel that this machine can run against plain C, bit for bit, on random
 * input and on input at the ends of each kernel's range. With --time it also times them.
 * It needs no library but the codec, so it can be built for another CPU. */
#include "codec/base/bits.h"
#include "codec/dsp/dsp.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum {
    TRIALS = 96,
    LINE = 320, /* longer than one run of classify */
    STRIDE = LINE + 64,
    LINES = 32,
    ORIGIN = 16 * STRIDE + 16,
    MATRIX = 64 * GFT_MAX_PIXELS
};

typedef struct inputs {
    gft_extent extent;
    gft_lines lines;
    int pixels, rank, shift, slope, symbols, strength;
    int16_t matrix[MATRIX], packed[2][GFT_MAX_PIXELS], low[LINES * STRIDE];
    int32_t block[2][GFT_MAX_PIXELS], plane[LINES * STRIDE];
    int32_t bias[GFT_MAX_CLASSES], weights[GFT_MAX_CLASSES];
    float reals[GFT_MAX_PIXELS], prices[GFT_MAX_PIXELS];
    gft_branches branches[256];
    gft_stage stages[256];
    gft_sparse rows, places;
    int32_t core[GFT_CORE];
    uint8_t labels[GFT_MAX_PIXELS];
    int32_t mixing[GFT_CONFIDENCES * GFT_LABEL_CONTEXTS];
} inputs;

typedef union outputs {
    int32_t samples[LINES * STRIDE];
    int16_t low[LINES * STRIDE];
    float reals[GFT_MAX_PIXELS];
    struct {
        int64_t result;
        int16_t packed[GFT_MAX_PIXELS];
        gft_survivors survivors[256];
        float costs[GFT_STATES];
    };
} outputs;

static unsigned short seed[3] = {1, 2, 3};

/* Style 0 is uniform, 1 takes only the two ends, 2 only the top, and 3 small values. */
static int32_t draw(int32_t limit, int style)
{
    int32_t range = style == 3 ? gft_min(limit, 300) : limit;
    int32_t value = (int32_t)((uint32_t)jrand48(seed) % (2 * (uint32_t)range + 1)) - range;
    return style == 1 ? (value < 0 ? -limit : limit) : style == 2 ? limit : value;
}

static void fill(inputs *in, int trial)
{
    const int style = trial / 4 % 4;
    const int size = 4 << trial % 4, half = size >> (trial / 48 && size > 4),
              large = 16 << trial % 2;
    in->extent = (gft_extent){trial % 3 ? size : half, trial % 3 ? half : size, trial % 5 < 2};
    in->pixels = size * half;
    in->lines = (gft_lines){in->matrix, in->matrix + GFT_MAX_PIXELS, large, large >> trial / 2 % 2};
    in->rank = trial / 16 % 3 * 16;
    in->shift = abs(draw(15, 0));
    in->slope = draw(64, style);
    in->symbols = 1 + abs(draw(trial % 2 ? GFT_MAX_CLASSES - 1 : 40, 0));
    in->strength = abs(draw(31, style));
    for (int i = 0; i < MATRIX; i++)
        in->matrix[i] = (int16_t)(draw(INT16_MAX, style) + (style == 2)); /* wraps to INT16_MIN */
    for (int i = 0; i < LINES * STRIDE; i++) {
        in->plane[i] = draw(GFT_SAMPLE_LIMIT, style);
        /* Small ripples open the gates, and larger stripes give the cells a direction. */
        int stripes =
            (i % STRIDE * (trial % 3) + i / STRIDE * (trial / 16 - 2)) / 3 % 2 * (i % 7) * 40;
        in->low[i] = (int16_t)(style == 3 ? draw(300, 0) / (1 + trial % 4 * 9) + stripes
                                          : draw(1 << 14, style) * (1 + trial % 2));
    }
    /* Either side of where the inverse transforms leave 16 bits. */
    const int level_limit = (const int[]){1 << 24, 1 << 15, INT16_MAX, 600, 40, 3, 1}[trial % 7];
    for (int i = 0; i < GFT_MAX_PIXELS; i++) {
        for (int side = 0; side < 2; side++) {
            in->packed[side][i] = (int16_t)draw(1 << GFT_PACKED_BITS, style);
            in->block[side][i] = draw(side ? GFT_GUIDE_LIMIT : 1 << 29, style);
        }
        in->labels[i] = (uint8_t)abs(draw(1 + trial % 3, 0));
        in->mixing[i % (GFT_CONFIDENCES * GFT_LABEL_CONTEXTS)] = draw(GFT_MIXING_LIMIT, style);
        in->reals[i] = (float)draw(1 << 28, style) / 64;
        in->prices[i] = (float)abs(draw(300, 0)) / 100;
        in->rows.index[i] = (uint16_t)abs(draw(gft_min(in->pixels, 64) - 1, 0));
        in->places.index[i] = (uint16_t)abs(draw(large * in->lines.height - 1, 0));
        in->rows.value[i] = in->places.value[i] = draw(level_limit, style);
        in->core[i % GFT_CORE] = draw(level_limit * 16, style);
    }
    in->rows.count = in->places.count = 1 + abs(draw(in->pixels / 4, 0));
    for (int i = 0; i < GFT_MAX_CLASSES; i++) {
        in->bias[i] = draw(GFT_BIAS_LIMIT, style);
        in->weights[i] = abs(draw(1 << 16, style));
        for (int branch = 0; branch < 8; branch++)
            in->branches[i].of[branch] = (float)abs(draw(9, style == 3 ? 0 : style)) / 7;
        in->stages[i] = (gft_stage){&in->branches[i], &in->branches[i / 2], in->prices[i],
                                    i % 3 ? INFINITY : in->prices[i + 1]};
    }
}

#define CASE(name) static void name(const gft_dsp *dsp, const inputs *in, outputs *out)

CASE(pack_border)
{
    out->result = dsp->pack_border(out->packed, in->plane, in->block[1][0] >> in->shift,
                                   3 * (in->extent.width + in->extent.height) + 4);
}

CASE(predict)
{
    gft_predictor p = {in->matrix, in->matrix + MATRIX / 2,
                       3 * (in->extent.width + in->extent.height) + 4, in->rank, in->pixels};
    dsp->predict(out->samples, in->packed[0], &p, in->shift);
}

CASE(make_guide)
{
    memcpy(out->samples, in->block[0], (size_t)in->pixels * sizeof(int32_t));
    dsp->make_guide(out->samples, in->block[1], in->pixels);
}

CASE(add_guide)
{
    dsp->add_guide(out->samples, in->block[0], in->block[1], in->slope, in->pixels);
}

/* Halves of more than 64 pixels are never dense. */
static int dense_pixels(const inputs *in)
{
    return in->pixels == 128 || in->pixels == 512 ? 64 : in->pixels;
}

CASE(inverse_dense)
{
    memcpy(out->samples, in->block[0], (size_t)in->pixels * sizeof(int32_t));
    dsp->inverse_dense(out->samples, in->matrix, &in->rows, dense_pixels(in));
}

CASE(inverse_separable)
{
    memcpy(out->samples, in->block[0], sizeof in->block[0]);
    dsp->inverse_separable(out->samples, &in->lines, &in->places, in->shift % 2 ? in->core : NULL);
}

CASE(load_block)
{
    dsp->load_block(out->samples, in->plane, STRIDE, in->block[1][0], in->extent);
}

CASE(store_block)
{
    dsp->store_block(out->samples, STRIDE, in->block[0], in->block[1][0], in->extent);
}

CASE(softmax)
{
    const int16_t *rows[2 * GFT_MAX_GROUPS];
    for (int i = 0; i < 2 * GFT_MAX_GROUPS; i++)
        rows[i] = in->matrix + i * GFT_MAX_CLASSES;
    out->samples[0] = dsp->softmax(out->samples + 1, rows, in->shift % 15, in->bias, in->symbols);
}

CASE(adapt)
{
    memcpy(out->samples, in->bias, sizeof in->bias);
    dsp->adapt(out->samples, in->weights, in->strength * 1000, gft_round_up(in->symbols, 16));
}

CASE(weigh_label)
{
    static gft_counter counters[1 << GFT_COUNTER_BITS];
    gft_mixing_weights weights;
    gft_mixture mixture;
    memcpy(&weights, in->mixing, sizeof weights);
    const int at = GFT_MARGIN * GFT_CANVAS_STRIDE + GFT_MARGIN + in->strength;
    const gft_question question = {.labels = in->labels + at,
                                   .keys = (const uint32_t *)in->block[0] + at,
                                   .counters = counters,
                                   .weights = &weights,
                                   .label = in->labels[0],
                                   .key = (uint32_t)in->block[1][0],
                                   .attempt = (uint32_t)in->shift % 3,
                                   .guide = (uint32_t)in->symbols % 5,
                                   .luma = (uint32_t)in->block[1][1],
                                   .news = (uint32_t)in->symbols % 32 * 16,
                                   .ranks = (uint32_t)in->symbols * 0x10100};
    out->samples[0] = dsp->weigh_label(&mixture, &question);
    /* That found the counters, which can now be given the right checks. */
    for (int i = 0; i < GFT_LABEL_CONTEXTS; i++)
        counters[gft_counter_index(mixture.hashes[i])] = (gft_counter){
            (int16_t)gft_limit(in->matrix[i], GFT_EVEN - 1), (uint8_t)(in->weights[i] >> i * 2),
            (uint8_t)(gft_counter_check(mixture.hashes[i]) + (i == in->shift))};
    out->samples[0] = dsp->weigh_label(&mixture, &question);
    memcpy(out->samples + 1, &mixture, sizeof mixture);
}

CASE(keep_low)
{
    dsp->keep_low(out->low, out->low + STRIDE, in->plane, LINE);
}

CASE(deblock)
{
    const gft_edge_weights *weights = (const gft_edge_weights *)in->matrix;
    for (int i = 0; i < 64; i++)
        dsp->deblock(out->low + ORIGIN + 4 * i, in->low + ORIGIN + 4 * i, STRIDE,
                     &(gft_edge){i % 2,
                                 4 + i / 2 % (i % 2 ? 4 : 8) * 4,
                                 {i / 2 % 9, (i / 2 + in->shift) % 9},
                                 {weights + i, weights + i + 1}});
}

CASE(classify)
{
    dsp->classify(out->samples, in->low + ORIGIN, STRIDE, LINE, 4 + in->shift % 3 * 4);
}

static gft_filter_job filter_job(const inputs *in, outputs *out, int plane)
{
    static const int16_t *weights[LINE / 4 + GFT_PLANES];
    for (int i = 0; i < LINE / 4 + GFT_PLANES; i++)
        weights[i] = in->matrix + i * GFT_FILTER_TAPS;
    gft_filter_job job = {out->samples + 4 * plane * STRIDE,
                          in->plane + plane,
                          in->low + ORIGIN + plane * (STRIDE + 1),
                          STRIDE,
                          LINE,
                          weights + plane,
                          in->strength >> plane,
                          {0}};
    for (int i = 0; i < 8; i++)
        job.upcoming[i] = in->plane;
    return job;
}

CASE(filter)
{
    const gft_filter_job job = filter_job(in, out, 0);
    dsp->filter(&job, LINE);
}

CASE(diffuse)
{
    const gft_filter_job jobs[] = {filter_job(in, out, 0), filter_job(in, out, 1),
                                   filter_job(in, out, 2)};
    dsp->diffuse(jobs, in->pixels == 64 ? 1 : GFT_PLANES, LINE);
}

CASE(mix)
{
    const int32_t *planes[] = {in->plane, in->plane + STRIDE, in->plane + 2 * STRIDE};
    gft_mix m = {{in->block[1][0], in->block[1][1], in->block[1][2]},
                 1 << 28,
                 UINT16_MAX >> in->shift,
                 in->pixels > 64 ? 1 : 3,
                 13 + in->shift};
    dsp->mix(out->samples, planes, &m, LINE);
}

CASE(mix_bytes)
{
    const int32_t *planes[] = {in->plane, in->plane + STRIDE, in->plane + 2 * STRIDE};
    gft_mix mixes[3];
    for (int i = 0; i < 3; i++)
        mixes[i] = (gft_mix){
            {in->block[1][i], in->block[1][3 + i], in->block[1][6 + i]}, 1 << 28, 255, 3, 21};
    dsp->mix_bytes((uint8_t *)out->samples, planes, mixes, LINE);
    out->samples[3 * LINE / 4] = 0;
}

CASE(combine)
{
    dsp->combine(out->samples, in->plane, STRIDE, in->block[1], in->strength, LINE);
}

CASE(smooth)
{
    const int16_t *lines[GFT_SMOOTHING_PLANES];
    for (int i = 0; i < GFT_SMOOTHING_PLANES; i++)
        lines[i] = in->low + ORIGIN + i * (STRIDE + 1);
    memcpy(out->samples, in->plane, LINE * sizeof *in->plane);
    dsp->smooth(out->samples, lines, STRIDE, in->matrix, LINE);
}

CASE(subtract)
{
    gft_difference differences[GFT_MAX_TERMS];
    for (int t = 0; t < GFT_MAX_TERMS; t++)
        differences[t] = (gft_difference){in->block[0] + 7 * t, in->plane + t};
    dsp->subtract((gft_term *)out->samples, differences, in->shift, 1 + in->symbols % GFT_MAX_TERMS,
                  in->strength % 2);
}

CASE(weigh)
{
    dsp->weigh(out->samples, (const gft_term *)in->block[0], in->block[1],
               in->symbols % (GFT_MAX_TERMS + 1));
}

CASE(add_moments)
{
    gft_term spreads;
    for (int i = 0; i < GFT_RUN; i++)
        spreads[i] = i % 5 == in->shift ? 0 : abs(in->block[0][900 + i]) >> in->shift;
    memcpy(out->samples, in->plane, sizeof in->plane / 2);
    dsp->add_moments((gft_term *)out->samples, (const gft_term *)in->block[0], spreads,
                     GFT_RUN + in->rank);
}

CASE(fade_moments)
{
    memcpy(out->samples, in->plane, sizeof in->plane / 2);
    dsp->fade_moments((gft_term *)out->samples, (const gft_term *)in->block[1],
                      (const gft_term *)(in->plane + STRIDE));
}

CASE(pack)
{
    out->result = dsp->pack(out->packed, in->block[0], in->block[1], in->pixels);
}

CASE(dot)
{
    out->result = dsp->dot(in->packed[0], in->packed[1], in->pixels);
}

CASE(forward_dense)
{
    dsp->forward_dense(out->reals, in->packed[0], in->matrix, dense_pixels(in),
                       gft_min(in->pixels, 64), 0.3F);
}

CASE(forward_separable)
{
    dsp->forward_separable(out->reals, in->packed[0], &in->lines, 0.3F);
}

CASE(estimate)
{
    out->samples[0] = dsp->estimate(in->reals, in->prices, 0.3F, in->pixels, &out->samples[1]);
}

CASE(trellis)
{
    dsp->trellis(out->survivors, out->costs, in->stages, in->symbols);
}

typedef struct kernel {
    const char *name;
    void (*run)(const gft_dsp *dsp, const inputs *in, outputs *out);
} kernel;

/* clang-format off */
#define KERNEL(name) {#name, name}
static const kernel kernels[] = {
    KERNEL(pack_border), KERNEL(predict), KERNEL(make_guide), KERNEL(add_guide), KERNEL(inverse_dense),
    KERNEL(inverse_separable), KERNEL(load_block), KERNEL(store_block), KERNEL(softmax),
    KERNEL(adapt), KERNEL(weigh_label), KERNEL(keep_low), KERNEL(deblock), KERNEL(classify), KERNEL(filter),
    KERNEL(diffuse), KERNEL(mix), KERNEL(mix_bytes), KERNEL(pack), KERNEL(dot), KERNEL(forward_dense),
    KERNEL(forward_separable), KERNEL(estimate), KERNEL(trellis), KERNEL(combine), KERNEL(smooth),
    KERNEL(subtract), KERNEL(weigh), KERNEL(add_moments), KERNEL(fade_moments)};
/* clang-format on */

enum {
    KERNELS = sizeof kernels / sizeof *kernels
};

_Static_assert(sizeof(gft_dsp) == (1 + KERNELS) * sizeof(void *), "every kernel has a case");

static inputs in;
static outputs expected, got;

static int check(const gft_dsp *dsp)
{
    int failures = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        fill(&in, trial);
        for (const kernel *k = kernels; k < kernels + KERNELS; k++) {
            memset(&expected, 0, sizeof expected);
            memset(&got, 0, sizeof got);
            k->run(&gft_dsp_scalar, &in, &expected);
            k->run(dsp, &in, &got);
            if (memcmp(expected.samples, got.samples, sizeof got.samples) != 0) {
                printf("%s: %s differs from plain C in trial %d\n", dsp->name, k->name, trial);
                failures++;
            }
        }
    }
    if (failures == 0)
        printf("%s: %d kernels agree with plain C\n", dsp->name, KERNELS);
    return failures;
}

/* The best of several runs, in nanoseconds a call. */
static double time_of(const kernel *k, const gft_dsp *dsp)
{
    double best = INFINITY;
    for (int run = 0; run < 9; run++) {
        struct timespec start, end;
        memset(&got, 0, sizeof got);
        clock_gettime(CLOCK_MONOTONIC, &start);
        for (int i = 0; i < 100; i++)
            k->run(dsp, &in, &got);
        clock_gettime(CLOCK_MONOTONIC, &end);
        best = fmin(best, (double)(end.tv_sec - start.tv_sec) * 1e7 +
                              (double)(end.tv_nsec - start.tv_nsec) / 100);
    }
    return best;
}

int main(int argc, char **argv)
{
    const char *const names[] = {"avx2", "avx512", "neon"};
    const gft_dsp *usable[3];
    int count = 0, failures = 0;
    for (int i = 0; i < 3; i++) {
        usable[count] = gft_dsp_find(names[i]);
        if (usable[count])
            failures += check(usable[count++]);
    }
    if (argc > 1 && strcmp(argv[1], "--time") == 0) {
        fill(&in, 30); /* 16x16 blocks of small values */
        for (const kernel *k = kernels; k < kernels + KERNELS; k++) {
            double plain = time_of(k, &gft_dsp_scalar);
            printf("%-18s plain C %7.0f ns", k->name, plain);
            for (int i = 0; i < count; i++)
                printf("   %s %5.1fx", usable[i]->name, plain / time_of(k, usable[i]));
            printf("\n");
        }
    }
    return failures > 0;
}
