/* Vector kernels of each format's last filter. */
#ifndef GFT_DSP_VECTOR_FILTERS_H
#define GFT_DSP_VECTOR_FILTERS_H

#include "codec/dsp/vector_words.h"

enum {
    CLASSIFY_RUN = 128,
    RUN_PAIRS = CLASSIFY_RUN / 2 + LANES
};

/* The four second differences, each summed over this line and the next. */
INLINE void bends_of_two_lines(words sum[4], const int16_t *smooth, ptrdiff_t stride)
{
    words s[4][3];
    UNROLLED
    for (int i = 0; i < 12; i++)
        s[i / 3][i % 3] = load_words(smooth + (i / 3 - 1) * stride + i % 3 - 1);
    sum[0] = bend_of(s[1][0], s[1][1], s[1][2]) + bend_of(s[2][0], s[2][1], s[2][2]);
    sum[1] = bend_of(s[0][1], s[1][1], s[2][1]) + bend_of(s[1][1], s[2][1], s[3][1]);
    sum[2] = bend_of(s[0][0], s[1][1], s[2][2]) + bend_of(s[1][0], s[2][1], s[3][2]);
    sum[3] = bend_of(s[0][2], s[1][1], s[2][0]) + bend_of(s[1][2], s[2][1], s[3][0]);
}

/* For LANES pairs of columns: the sums over six lines. A cell shares two with the one above, whose
 * sums `shared` holds, and leaves there the two that it shares with the one below. */
INLINE void sum_bends(int32_t (*pairs)[RUN_PAIRS], int at, words shared[4], const int16_t *smooth,
                      ptrdiff_t stride)
{
    words middle[4], last[4];
    bends_of_two_lines(middle, smooth + stride, stride);
    bends_of_two_lines(last, smooth + 3 * stride, stride);
    UNROLLED
    for (int way = 0; way < 4; way++) {
        const words sum = shared[way] + middle[way] + last[way];
        store(pairs[way] + at, (ints)add_pair_products((sums){0}, (ints)sum, splat(0x10001)));
        shared[way] = last[way];
    }
}

/* A cell's six columns are pairs 0, 1 and 2 from twice its number. */
INLINE ints sum_cells(const int32_t *pairs)
{
    const ints even = (lane_numbers() & 1) - 1;
    return (ints)add_adjacent((sums)(load(pairs) + (load(pairs + 2) & even)),
                              (sums)(load(pairs + LANES) + (load(pairs + LANES + 2) & even)));
}

/* A true comparison is -1. */
INLINE ints texture_of(const ints bends[4])
{
    const ints detail = bends[0] + bends[1], axial = bends[0] - bends[1];
    const ints diagonal = (bends[2] - bends[3]) * 3 >> 2;
    const ints across = magnitude(axial), up = magnitude(diagonal);
    const ints length = maximum(across, up) + (minimum(across, up) >> 1);
    ints angle =
        -((5 * up > across) + (3 * up > 2 * across) + (2 * up > 3 * across) + (up > 5 * across));
    angle += (8 - 2 * angle) & (axial < 0);
    angle += (16 - 2 * angle) & (diagonal < 0);
    ints way = (1 + ((angle + 1) >> 1 & 7) + (8 & (2 * length > detail))) & (4 * length > detail);
    ints texture = 6 * way;
    UNROLLED
    for (int octave = 10; octave < 15; octave++)
        texture -= detail >= splat(1 << octave);
    return texture;
}

KERNEL void classify(int32_t *textures, const int16_t *smooth, ptrdiff_t stride, int count,
                     int lines)
{
    for (int start = 0; start < count; start += CLASSIFY_RUN) {
        int32_t pairs[4][RUN_PAIRS];
        words shared[CLASSIFY_RUN / WORDS + 1][4];
        const int run = gft_min(CLASSIFY_RUN, count - start);
        for (int x = 0; x <= run; x += WORDS)
            bends_of_two_lines(shared[x / WORDS], smooth - stride + start + x - 1, stride);
        for (int y = 0; y < lines; y += 4) {
            for (int x = 0; x <= run; x += WORDS)
                sum_bends(pairs, x / 2, shared[x / WORDS], smooth + y * stride + start + x - 1,
                          stride);
            int32_t *out = textures + ((ptrdiff_t)y / 4 * count + start) / 4;
            for (int at = 0; at < run / 2; at += 2 * LANES, out += LANES)
                store(out,
                      texture_of((ints[]){sum_cells(pairs[0] + at), sum_cells(pairs[1] + at),
                                          sum_cells(pairs[2] + at), sum_cells(pairs[3] + at)}));
        }
    }
}

enum {
    FILTER_RUN = 256
};

/* Each tap's weights, with a cell's in its four lanes. */
INLINE void spread_weights(words *spread, const int16_t *const *weights, int taps)
{
    const int16_t *even[GROUPS], *odd[GROUPS];
    UNROLLED
    for (int group = 0; group < GROUPS; group++) {
        even[group] = weights[2 * group];
        odd[group] = weights[2 * group + 1];
    }
    UNROLLED
    for (int tap = 0; tap < taps; tap += 8) {
        const words a = gather_groups(even, tap), b = gather_groups(odd, tap);
        const words fours[2] = {WEAVE(a, b, 4, 0), WEAVE(a, b, 4, 1)};
        UNROLLED
        for (int i = 0; i < 2; i++) {
            spread[tap + 4 * i] = PICK(fours[i], OF_FOUR, 0);
            spread[tap + 4 * i + 1] = PICK(fours[i], OF_FOUR, 1);
            spread[tap + 4 * i + 2] = PICK(fours[i], OF_FOUR, 2);
            spread[tap + 4 * i + 3] = PICK(fours[i], OF_FOUR, 3);
        }
    }
}

/* The narrow taps limit again what the wide ones have limited. */
INLINE words filter_words(const int16_t *s, ptrdiff_t stride, const words *weights)
{
    const words wide = splat_words(GFT_WIDE_LIMIT), close = splat_words(GFT_NARROW_LIMIT);
    const words less = opaque(-load_words(s));
    words sum = {0};
    UNROLLED
    for (int tap = 0; tap < GFT_WIDE_TAPS; tap++) {
        const ptrdiff_t offset = gft_tap_offsets[tap][1] * stride + gft_tap_offsets[tap][0];
        const words a = limit_words(less + load_words(s + offset), wide);
        const words b = limit_words(less + load_words(s - offset), wide);
        sum += scale_words(a + b, weights[tap]);
        if (tap < GFT_FILTER_TAPS - GFT_WIDE_TAPS)
            sum += scale_words(limit_words(a, close) + limit_words(b, close),
                               weights[GFT_WIDE_TAPS + tap]);
        sum = opaque(sum);
    }
    return sum;
}

/* Writes the samples nearest `raw` that have these low bits. */
INLINE void restore_samples(int32_t *out, const int32_t *raw, words low)
{
    int16_t change[WORDS];
    store(change, (ints)(low - low_words(raw)));
    store(out, load(raw) + widen(change));
    store(out + LANES, load(raw + LANES) + widen(change + LANES));
}

/* Three short loops, since in one each step would wait for the last. */
KERNEL void filter(const gft_filter_job *job, int count)
{
    const gft_filter_job j = *job;
    const words strength = splat_words(j.strength << GFT_STRENGTH_BITS);
    for (int start = 0; start < count; start += FILTER_RUN) {
        const int vectors = gft_min(FILTER_RUN, count - start) / WORDS;
        words weights[FILTER_RUN / WORDS][GFT_FILTER_TAPS], sum[FILTER_RUN / WORDS];
        for (ptrdiff_t i = 0; i < vectors; i++)
            spread_weights(weights[i], j.weights + start / 4 + i * (WORDS / 4), GFT_FILTER_TAPS);
        for (int y = 0; y < 4; y++) {
            const int16_t *smooth = j.smooth + y * j.stride + start;
            const int32_t *raw = j.raw + y * j.raw_stride + start;
            int32_t *out = j.out + y * j.stride + start;
            const int32_t *upcoming[2] = {job->upcoming[y] + start, job->upcoming[4 + y] + start};
            for (ptrdiff_t i = 0; i < vectors; i++) {
                __builtin_prefetch(upcoming[0] + i * WORDS);
                __builtin_prefetch(upcoming[1] + i * WORDS);
                sum[i] = filter_words(smooth + i * WORDS, j.stride, weights[i]);
            }
            for (int i = 0; i < vectors; i++, smooth += WORDS, raw += WORDS, out += WORDS)
                restore_samples(out, raw, load_words(smooth) + scale_words(sum[i] << 1, strength));
        }
    }
}

/* Adds what flows to each plane from the samples at `offset`. `less` is the centres, negated. */
INLINE void add_flows(words *flows, const int16_t *const *smooth, const words *less,
                      ptrdiff_t offset, int planes)
{
    words rises[GFT_PLANES], weight = splat_words(GFT_LIKENESS);
    UNROLLED
    for (int plane = 0; plane < planes; plane++) {
        rises[plane] = less[plane] + load_words(smooth[plane] + offset);
        weight = excess_words(weight, word_magnitudes(rises[plane]));
    }
    weight <<= GFT_LIKENESS_BITS;
    UNROLLED
    for (int plane = 0; plane < planes; plane++)
        flows[plane] += scale_words(rises[plane], plane ? weight : scale_words(weight, weight));
}

INLINE void sum_flows(words *sum, const int16_t *const *smooth, ptrdiff_t stride,
                      words (*weights)[GFT_DIFFUSION_TAPS], int planes)
{
    words less[GFT_PLANES], total[GFT_PLANES] = {{0}};
    UNROLLED
    for (int plane = 0; plane < planes; plane++)
        less[plane] = opaque(-load_words(smooth[plane]));
    UNROLLED
    for (int tap = 0; tap < GFT_FLOWS; tap++) {
        const ptrdiff_t offset = gft_flow_offsets[tap][1] * stride + gft_flow_offsets[tap][0];
        words flows[GFT_PLANES] = {{0}};
        add_flows(flows, smooth, less, offset, planes);
        add_flows(flows, smooth, less, -offset, planes);
        UNROLLED
        for (int plane = 0; plane < planes; plane++)
            total[plane] = opaque(total[plane] + scale_words(flows[plane], weights[plane][tap]));
    }
    UNROLLED
    for (int plane = 0; plane < planes; plane++)
        sum[plane] = total[plane];
}

INLINE void diffuse_planes(const gft_filter_job *jobs, int planes, int count)
{
    const ptrdiff_t stride = jobs->stride, raw_stride = jobs->raw_stride;
    for (ptrdiff_t x = 0; x < count; x += WORDS) {
        words weights[GFT_PLANES][GFT_DIFFUSION_TAPS], sum[4][GFT_PLANES];
        UNROLLED
        for (int plane = 0; plane < planes; plane++)
            spread_weights(weights[plane], jobs[plane].weights + x / 4, GFT_DIFFUSION_TAPS);
        for (int y = 0; y < 4; y++) {
            const int16_t *smooth[GFT_PLANES];
            UNROLLED
            for (int plane = 0; plane < planes; plane++) {
                __builtin_prefetch(jobs[plane].upcoming[y] + x);
                __builtin_prefetch(jobs[plane].upcoming[4 + y] + x);
                smooth[plane] = jobs[plane].smooth + y * stride + x;
            }
            sum_flows(sum[y], smooth, stride, weights, planes);
        }
        for (int plane = 0; plane < planes; plane++) {
            const gft_filter_job j = jobs[plane];
            const words strength = splat_words(j.strength << GFT_STRENGTH_BITS);
            UNROLLED
            for (int y = 0; y < 4; y++) {
                const int32_t *raw = j.raw + y * raw_stride + x;
                const words centre = load_words(j.smooth + y * stride + x);
                const words undoing =
                    limit_words(low_words(raw) - centre, splat_words(GFT_UNDOING_LIMIT));
                const words all = sum[y][plane] + scale_words(undoing, weights[plane][GFT_FLOWS]);
                restore_samples(j.out + y * stride + x, raw,
                                centre + scale_words(all << 2, strength));
            }
        }
    }
}

KERNEL void diffuse(const gft_filter_job *jobs, int planes, int count)
{
    if (planes == 1)
        diffuse_planes(jobs, 1, count);
    else
        diffuse_planes(jobs, GFT_PLANES, count);
}

#endif
