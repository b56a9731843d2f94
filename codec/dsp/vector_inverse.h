/* Vector kernels of the inverse transforms. They multiply in 16 bits, two terms at a time, and
 * leave to plain C the rare block whose numbers do not fit. */
#ifndef GFT_DSP_VECTOR_INVERSE_H
#define GFT_DSP_VECTOR_INVERSE_H

#include "codec/dsp/vector_words.h"

/* Terms 2k and 2k + 1 of a sum of rows. */
typedef struct row_pair {
    int32_t rows[2];
    int16_t factors[2];
} row_pair;

INLINE void add_rows(int32_t *block, const int16_t *basis, const row_pair *pairs, int count,
                     ptrdiff_t pixels, int vectors)
{
    for (const int32_t *end = block + pixels; block < end;
         block += (ptrdiff_t)vectors * WORDS, basis += (ptrdiff_t)vectors * WORDS) {
        sums sum[4][2] = {{{0}}};
        for (const row_pair *pair = pairs; pair < pairs + count; pair++) {
            const int16_t *first = basis + pair->rows[0], *second = basis + pair->rows[1];
            const ints factors = splat_pair(pair->factors);
            UNROLLED
            for (ptrdiff_t i = 0; i < vectors; i++) {
                const words a = load_words(first + i * WORDS), b = load_words(second + i * WORDS);
                sum[i][0] = add_pair_products(sum[i][0], factors, (ints)WEAVE(a, b, 1, 0));
                sum[i][1] = add_pair_products(sum[i][1], factors, (ints)WEAVE(a, b, 1, 1));
            }
        }
        UNROLLED
        for (ptrdiff_t i = 0; i < 2 * (ptrdiff_t)vectors; i++) {
            const words a = (words)sum[i / 2][0], b = (words)sum[i / 2][1];
            const sums in_order = (sums)(i % 2 ? ZIP(a, b, 8, 1) : ZIP(a, b, 8, 0));
            store(block + i * LANES, load(block + i * LANES) + round_shift(in_order, 6));
        }
    }
}

/* Of LANES samples. */
INLINE void add_short_rows(int32_t *block, const int16_t *basis, const row_pair *pairs, int count)
{
    sums sum = {0};
    for (const row_pair *pair = pairs; pair < pairs + count; pair++)
        sum = add_pair_products(sum, splat_pair(pair->factors),
                                weave_rows(basis + pair->rows[0], basis + pair->rows[1]));
    store(block, load(block) + round_shift(sum, 6));
}

KERNEL void inverse_dense(int32_t *block, const int16_t *basis, const gft_sparse *levels,
                          int pixels)
{
    row_pair pairs[GFT_MAX_PIXELS / 2];
    const int count = (levels->count + 1) / 2;
    uint32_t reach = 0;
    for (int k = 0; k < levels->count; k += 2) {
        const int next = gft_min(k + 1, levels->count - 1);
        const int32_t first = levels->value[k], second = levels->value[next] & (k - next);
        pairs[k / 2] = (row_pair){{levels->index[k] * pixels, levels->index[next] * pixels},
                                  {(int16_t)first, (int16_t)second}};
        reach |= ((uint32_t)first + 0x8000) | ((uint32_t)second + 0x8000);
    }
    if (reach > UINT16_MAX)
        gft_dsp_scalar.inverse_dense(block, basis, levels, pixels);
    else if (pixels < WORDS)
        add_short_rows(block, basis, pairs, count);
    else if (pixels == WORDS)
        add_rows(block, basis, pairs, count, WORDS, 1);
    else if (pixels == 2 * WORDS)
        add_rows(block, basis, pairs, count, 2 * (ptrdiff_t)WORDS, 2);
    else
        add_rows(block, basis, pairs, count, pixels, 4);
}

typedef sums line_sums[GFT_MAX_SIZE / LANES];

/* Sets the first GFT_CORE_SIDE rows. Returns false if a frequency does not fit. */
INLINE bool spread_core(line_sums *rows, const int16_t *horizontal, const int32_t *core,
                        ptrdiff_t width)
{
    int16_t factors[GFT_CORE];
    ints reach = {0};
    UNROLLED
    for (int i = 0; i < GFT_CORE; i += WORDS) {
        const ints a = round_shift((sums)load(core + i), GFT_SAMPLE_BITS - GFT_CORE_FRACTION);
        const ints b =
            round_shift((sums)load(core + i + LANES), GFT_SAMPLE_BITS - GFT_CORE_FRACTION);
        store(factors + i, (ints)clamp_to_words(a, b));
        reach |= magnitude(a) | magnitude(b);
    }
    for (ptrdiff_t i = 0; i < width / LANES; i++) {
        ints vectors[GFT_CORE_SIDE / 2];
        UNROLLED
        for (ptrdiff_t u = 0; u < GFT_CORE_SIDE; u += 2)
            vectors[u / 2] = weave_rows(horizontal + u * width + i * LANES,
                                        horizontal + (u + 1) * width + i * LANES);
        UNROLLED
        for (ptrdiff_t v = 0; v < GFT_CORE_SIDE; v++) {
            sums sum = {0};
            UNROLLED
            for (ptrdiff_t u = 0; u < GFT_CORE_SIDE; u += 2)
                sum = add_pair_products(sum, vectors[u / 2],
                                        splat_pair(factors + v * GFT_CORE_SIDE + u));
            rows[v][i] = sum;
        }
    }
    return largest_lane(reach) <= INT16_MAX;
}

/* Adds the levels' horizontal vectors to their rows. `used` has a bit for each row that is set. */
INLINE uint32_t spread_levels(line_sums *rows, const int16_t *horizontal, const gft_sparse *levels,
                              int fraction, size_t width, uint32_t used)
{
    uint32_t fresh = 0;
    for (int k = 0; k < levels->count; k++)
        fresh |= 1U << levels->index[k] / width;
    for (uint32_t left = fresh & ~used; left; left &= left - 1) {
        UNROLLED
        for (size_t i = 0; i < width / LANES; i++)
            rows[__builtin_ctz(left)][i] = (sums){0};
    }
    for (int k = 0; k < levels->count; k++) {
        const size_t v = levels->index[k] / width, u = levels->index[k] % width;
        const int32_t value = (int32_t)((uint32_t)levels->value[k] << fraction);
        UNROLLED
        for (size_t i = 0; i < width / LANES; i++)
            rows[v][i] += times(widen(horizontal + u * width + i * LANES), value);
    }
    return used | fresh;
}

/* Two rows, and their vertical vectors, each woven together. */
typedef struct line_pair {
    ints rows[GFT_MAX_SIZE / LANES];
    int32_t vertical[GFT_MAX_SIZE];
} line_pair;

INLINE void add_lines(int32_t *block, const line_pair *pairs, int count, ptrdiff_t width,
                      ptrdiff_t height)
{
    const ptrdiff_t vectors = width / LANES;
    for (ptrdiff_t y = 0; y < height; y += 8 / vectors, block += (ptrdiff_t)8 * LANES) {
        sums sum[8];
        UNROLLED
        for (int i = 0; i < 8; i++)
            sum[i] = (sums)splat(1 << 11);
        for (const line_pair *pair = pairs; pair < pairs + count; pair++) {
            UNROLLED
            for (ptrdiff_t i = 0; i < 8; i++)
                sum[i] = add_pair_products(sum[i], pair->rows[i % vectors],
                                           splat(pair->vertical[y + i / vectors]));
        }
        UNROLLED
        for (ptrdiff_t i = 0; i < 8; i++)
            store(block + i * LANES, load(block + i * LANES) + ((ints)sum[i] >> 12));
    }
}

/* Only the rows of coefficients that hold a level take part. */
INLINE bool inverse_lines(int32_t *block, const gft_lines *lines, const gft_sparse *levels,
                          const int32_t *core, ptrdiff_t width)
{
    const ptrdiff_t height = lines->height;
    const int fraction = core ? GFT_CORE_FRACTION : 0;
    line_sums rows[GFT_MAX_SIZE];
    if (core && !spread_core(rows, lines->horizontal, core, width))
        return false;
    uint32_t left = spread_levels(rows, lines->horizontal, levels, fraction, (size_t)width,
                                  core ? (1 << GFT_CORE_SIDE) - 1 : 0);
    line_pair pairs[GFT_MAX_SIZE / 2];
    ints reach = {0};
    int count = 0;
    for (; left; count++) {
        const ptrdiff_t first = __builtin_ctz(left);
        left &= left - 1;
        const ptrdiff_t second = __builtin_ctz(left ? left : 1U << first);
        const int32_t paired = left ? -1 : 0;
        left &= left - 1;
        UNROLLED
        for (ptrdiff_t i = 0; i < width / LANES; i++) {
            const ints a = round_shift(rows[first][i], 8 + fraction);
            const ints b = round_shift(rows[second][i], 8 + fraction) & paired;
            reach |= magnitude(a) | magnitude(b);
            pairs[count].rows[i] = (a & 0xffff) | (ints)((sums)b << 16);
        }
        /* With fewer lines than lanes, this reads on into the horizontal matrix. */
        for (ptrdiff_t y = 0; y < height; y += LANES)
            store(pairs[count].vertical + y, weave_rows(lines->vertical + first * height + y,
                                                        lines->vertical + second * height + y));
    }
    if (largest_lane(reach) > INT16_MAX)
        return false;
    add_lines(block, pairs, count, width, height);
    return true;
}

KERNEL void inverse_separable(int32_t *block, const gft_lines *lines, const gft_sparse *levels,
                              const int32_t *core)
{
    if (!(lines->width == 16 ? inverse_lines(block, lines, levels, core, 16)
                             : inverse_lines(block, lines, levels, core, 32)))
        gft_dsp_scalar.inverse_separable(block, lines, levels, core);
}

#endif
