/* Vector kernels that decode a block: its symbols, its prediction and its inverse transform. */
#ifndef GFT_DSP_VECTOR_BLOCKS_H
#define GFT_DSP_VECTOR_BLOCKS_H

#include "codec/dsp/vector.h"

enum {
    PER_16 = 16 / LANES
};

/* Two chains of sums, since one would wait on each product. The inputs number 4k. */
INLINE void analyse_16(int16_t *factors, const int16_t *inputs, const int16_t *matrix,
                       const gft_predictor *p)
{
    sums sum[2][PER_16] = {{{0}}};
    for (int row = 0; row < p->inputs; row += 4) {
        UNROLLED
        for (ptrdiff_t i = 0; i < 2 * (ptrdiff_t)PER_16; i++) {
            ptrdiff_t chain = i / PER_16, part = i % PER_16, at = row + 2 * chain;
            sum[chain][part] = add_pair_products(sum[chain][part], splat_pair(inputs + at),
                                                 load(matrix + at * p->rank + part * 2 * LANES));
        }
    }
    UNROLLED
    for (ptrdiff_t i = 0; i < PER_16; i++)
        narrow(factors + i * LANES, limit(round_shift(sum[0][i] + sum[1][i], 12), INT16_MAX));
}

INLINE void synthesise(int32_t *block, const int16_t *factors, const gft_predictor *p, int shift,
                       int vectors)
{
    for (ptrdiff_t at = 0; at < p->pixels; at += (ptrdiff_t)vectors * LANES) {
        sums sum[4];
        woven_product(sum, vectors, factors, p->synthesis + 2 * at, p->rank, p->pixels);
        UNROLLED
        for (ptrdiff_t i = 0; i < vectors; i++)
            store(block + at + i * LANES,
                  (ints)((sums)limit(round_shift(sum[i], 13), GFT_PREDICTION_LIMIT) << shift));
    }
}

KERNEL void predict(int32_t *block, const int16_t *inputs, const gft_predictor *p, int shift)
{
    int16_t factors[GFT_MAX_RANK];
    for (ptrdiff_t at = 0; at < p->rank; at += 16)
        analyse_16(factors + at, inputs, p->analysis + 2 * at, p);
    if (p->pixels == 16)
        synthesise(block, factors, p, shift, PER_16);
    else if (p->pixels < 4 * LANES)
        synthesise(block, factors, p, shift, 2);
    else
        synthesise(block, factors, p, shift, 4);
}

KERNEL void make_guide(int32_t *guide, const int32_t *luma, int count)
{
    for (int i = 0; i < count; i += LANES)
        store(guide + i, limit(load(luma + i) - load(guide + i), GFT_GUIDE_LIMIT));
}

KERNEL void add_guide(int32_t *out, const int32_t *block, const int32_t *guide, int slope,
                      int count)
{
    for (int i = 0; i < count; i += LANES)
        store(out + i,
              load(block + i) + round_shift(times(load(guide + i), slope), GFT_SLOPE_BITS));
}

INLINE void add_rows(int32_t *block, const int16_t *basis, const gft_sparse *levels,
                     ptrdiff_t pixels, int vectors)
{
    for (ptrdiff_t at = 0; at < pixels; at += (ptrdiff_t)vectors * LANES) {
        sums sum[8] = {{0}};
        for (int k = 0; k < levels->count; k++) {
            const int16_t *row = basis + levels->index[k] * pixels + at;
            UNROLLED
            for (ptrdiff_t i = 0; i < vectors; i++)
                sum[i] += times(widen(row + i * LANES), levels->value[k]);
        }
        UNROLLED
        for (ptrdiff_t i = 0; i < vectors; i++)
            store(block + at + i * LANES, load(block + at + i * LANES) + round_shift(sum[i], 6));
    }
}

KERNEL void inverse_dense(int32_t *block, const int16_t *basis, const gft_sparse *levels,
                          int pixels)
{
    if (pixels == 16)
        add_rows(block, basis, levels, 16, PER_16);
    else if (pixels == 32)
        add_rows(block, basis, levels, 32, 2 * PER_16);
    else if (pixels == 64)
        add_rows(block, basis, levels, 64, LANES > 8 ? 4 : 8);
    else
        add_rows(block, basis, levels, pixels, 8);
}

/* Only the rows of coefficients that hold a level take part. */
INLINE void inverse_lines(int32_t *block, const gft_lines *lines, const gft_sparse *levels,
                          int fraction, ptrdiff_t width)
{
    const ptrdiff_t vectors = width / LANES, height = lines->height;
    sums rows[GFT_MAX_SIZE][GFT_MAX_SIZE / LANES];
    uint32_t used = 0;
    for (int k = 0; k < levels->count; k++) {
        ptrdiff_t v = levels->index[k] / width, u = levels->index[k] % width;
        UNROLLED
        for (ptrdiff_t i = 0; i < vectors; i++) {
            sums term = times(widen(lines->horizontal + u * width + i * LANES), levels->value[k]);
            rows[v][i] = used >> v & 1 ? rows[v][i] + term : term;
        }
        used |= 1U << v;
    }
    for (uint32_t left = used; left; left &= left - 1)
        for (ptrdiff_t i = 0, v = __builtin_ctz(left); i < vectors; i++)
            rows[v][i] = (sums)round_shift(rows[v][i], 8 + fraction);

    for (ptrdiff_t y = 0; y < height; y += 8 / vectors, block += (ptrdiff_t)8 * LANES) {
        sums sum[8] = {{0}};
        for (uint32_t left = used; left; left &= left - 1) {
            ptrdiff_t v = __builtin_ctz(left);
            UNROLLED
            for (ptrdiff_t i = 0; i < 8; i++)
                sum[i] += times((ints)rows[v][i % vectors],
                                lines->vertical[v * height + y + i / vectors]);
        }
        UNROLLED
        for (ptrdiff_t i = 0; i < 8; i++)
            store(block + i * LANES, load(block + i * LANES) + round_shift(sum[i], 12));
    }
}

KERNEL void inverse_separable(int32_t *block, const gft_lines *lines, const gft_sparse *levels,
                              int fraction)
{
    if (lines->width == 16)
        inverse_lines(block, lines, levels, fraction, 16);
    else
        inverse_lines(block, lines, levels, fraction, 32);
}

/* to = the transpose of `from`, which is width x height, plus an offset; in tiles of 4x4. */
INLINE void turn_block(int32_t *to, ptrdiff_t to_stride, const int32_t *from, ptrdiff_t from_stride,
                       ptrdiff_t width, ptrdiff_t height, int offset)
{
    for (ptrdiff_t y = 0; y < height; y += 4)
        for (ptrdiff_t x = 0; x < width; x += 4) {
            ints4 line[4];
            UNROLLED
            for (ptrdiff_t i = 0; i < 4; i++)
                memcpy(&line[i], from + (y + i) * from_stride + x, sizeof *line);
            const ints4 low[2] = {__builtin_shufflevector(line[0], line[2], 0, 4, 1, 5),
                                  __builtin_shufflevector(line[0], line[2], 2, 6, 3, 7)};
            const ints4 high[2] = {__builtin_shufflevector(line[1], line[3], 0, 4, 1, 5),
                                   __builtin_shufflevector(line[1], line[3], 2, 6, 3, 7)};
            UNROLLED
            for (ptrdiff_t i = 0; i < 4; i++) {
                const ints4 column =
                    offset + (i % 2 ? __builtin_shufflevector(low[i / 2], high[i / 2], 2, 6, 3, 7)
                                    : __builtin_shufflevector(low[i / 2], high[i / 2], 0, 4, 1, 5));
                memcpy(to + (x + i) * to_stride + y, &column, sizeof column);
            }
        }
}

KERNEL void load_block(int32_t *block, const int32_t *plane, ptrdiff_t stride, int mean,
                       gft_extent extent)
{
    if (extent.turned) {
        turn_block(block, extent.height, plane, stride, extent.width, extent.height, -mean);
        return;
    }
    for (int y = 0; y < extent.height; y++, block += extent.width, plane += stride) {
        int x = 0;
        for (; x + LANES <= extent.width; x += LANES)
            store(block + x, load(plane + x) - mean);
        for (; x < extent.width; x += 4) {
            ints4 four;
            memcpy(&four, plane + x, sizeof four);
            four -= mean;
            memcpy(block + x, &four, sizeof four);
        }
    }
}

INLINE void store_rows(int32_t *plane, ptrdiff_t stride, const int32_t *block, int mean, int width,
                       int height)
{
    const int run = width < LANES ? width : LANES;
    for (int at = 0; at < width * height; at += LANES) {
        int32_t samples[LANES];
        store(samples, limit(load(block + at) + mean, GFT_SAMPLE_LIMIT));
        UNROLLED
        for (int i = 0; i < LANES; i += run)
            memcpy(plane + (at + i) / width * stride + (at + i) % width, samples + i,
                   (size_t)run * sizeof *samples);
    }
}

KERNEL void store_block(int32_t *plane, ptrdiff_t stride, const int32_t *block, int mean,
                        gft_extent extent)
{
    if (extent.turned) {
        int32_t limited[GFT_MAX_PIXELS];
        for (int at = 0; at < extent.width * extent.height; at += LANES)
            store(limited + at, limit(load(block + at) + mean, GFT_SAMPLE_LIMIT));
        turn_block(plane, stride, limited, extent.height, extent.height, extent.width, 0);
    } else if (extent.width == 4) {
        store_rows(plane, stride, block, mean, 4, extent.height);
    } else if (extent.width == 8) {
        store_rows(plane, stride, block, mean, 8, extent.height);
    } else if (extent.width == 16) {
        store_rows(plane, stride, block, mean, 16, extent.height);
    } else {
        store_rows(plane, stride, block, mean, 32, extent.height);
    }
}

KERNEL int32_t softmax(int32_t *weights, const int16_t *const *rows, int row_count,
                       const int32_t *bias, int symbols)
{
    const int width = gft_round_up(symbols, 16), lowest = -(1 << 24);
    ints top = splat(lowest), total = {0};
    for (int i = 0; i < width; i += LANES) {
        ints logit = load(bias + i) >> 8, real = lane_numbers() < splat(symbols - i);
        for (int row = 0; row < row_count; row++)
            logit += widen(rows[row] + i);
        store(weights + i, logit);
        top = maximum(top, (logit & real) | (lowest & ~real));
    }
    top = splat(largest_lane(top));
    for (int i = 0; i < width; i += LANES) {
        ints real = lane_numbers() < splat(symbols - i);
        ints below = minimum(top - load(weights + i), splat(4095)) & real;
        ints weight = ((512 - (below & 255)) << 7 >> (below >> 8)) & real;
        store(weights + i, weight);
        total += weight;
    }
    return sum_of_lanes(total);
}

KERNEL void adapt(int32_t *bias, const int32_t *weights, int scale, int count)
{
    for (int i = 0; i < count; i += LANES)
        store(bias + i, limit(load(bias + i) - (load(weights + i) * scale >> 15), GFT_BIAS_LIMIT));
}

#endif
