/* The residual of a block from its levels. */
#include "codec/block/coder.h"

enum {
    WIDE_LIMIT = 1 << 27
};

/* The kernels' sums in 64 bits. They wrap too, but levels under 2^25 and unit vectors keep them
 * under 2^58. */
static void add_multiple(uint64_t *sums, int64_t factor, const int16_t *vector, int count)
{
    for (int i = 0; i < count; i++)
        sums[i] += (uint64_t)factor * (uint64_t)vector[i];
}

static int64_t round_wide(uint64_t sum, int shift)
{
    return (int64_t)(sum + (1U << (shift - 1))) >> shift;
}

static void add_wide_sums(int32_t *samples, const uint64_t *sums, int count, int shift, int limit)
{
    for (int i = 0; i < count; i++) {
        const int64_t value = round_wide(sums[i], shift);
        samples[i] += (int32_t)(value > limit ? limit : value < -limit ? -limit : value);
    }
}

static void add_wide_dense(int32_t *samples, const int16_t *basis, const gft_sparse *levels,
                           int pixels, int shift, int limit)
{
    uint64_t sums[GFT_MAX_PIXELS];
    memset(sums, 0, (size_t)pixels * sizeof *sums);
    for (int k = 0; k < levels->count; k++)
        add_multiple(sums, levels->value[k], basis + levels->index[k] * pixels, pixels);
    add_wide_sums(samples, sums, pixels, shift, limit);
}

static void add_wide_separable(int32_t *samples, const gft_lines *lines, const gft_sparse *levels,
                               const int32_t *core)
{
    const int width = lines->width, height = lines->height, fraction = core ? GFT_CORE_FRACTION : 0;
    const int16_t *vertical = lines->vertical;
    uint64_t sums[GFT_MAX_PIXELS] = {0};
    for (int k = 0; k < levels->count; k++)
        add_multiple(sums + levels->index[k] / width * width,
                     (int64_t)levels->value[k] * (1 << fraction),
                     lines->horizontal + levels->index[k] % width * width, width);
    for (int i = 0; core && i < GFT_CORE; i++)
        add_multiple(sums + i / GFT_CORE_SIDE * width, core[i],
                     lines->horizontal + i % GFT_CORE_SIDE * width, width);
    for (int y = 0; y < height; y++) {
        uint64_t line[GFT_MAX_SIZE] = {0};
        for (int v = 0; v < height; v++)
            for (int x = 0; x < width; x++)
                line[x] += (uint64_t)round_wide(sums[v * width + x], 8 + fraction) *
                           (uint64_t)vertical[v * height + y];
        add_wide_sums(samples + y * width, line, width, 12, WIDE_LIMIT);
    }
}

/* A wide coder's core has GFT_CORE_FRACTION bits below the unit. */
static void add_separable(int32_t *samples, const gft_coder *coder, const gft_set *set,
                          int class_index, const gft_sparse *levels, const int32_t *core)
{
    const int16_t *vertical = gft_class_lines(set, class_index);
    const gft_lines lines = {vertical, vertical + set->height * set->height, set->width,
                             set->height};
    if (coder->wide)
        add_wide_separable(samples, &lines, levels, core);
    else
        coder->dsp->inverse_separable(samples, &lines, levels, core);
}

static void add_entry(gft_sparse *sparse, int *count, int index, int32_t value)
{
    sparse->index[*count] = (uint16_t)index;
    sparse->value[*count] = value;
    *count += value != 0;
}

/* The graph's levels give the core's frequencies, which join the others in the DCT. */
static void add_secondary(int32_t *samples, const gft_coder *coder, const gft_set *set,
                          int class_index, const gft_levels *levels)
{
    const gft_coefficient *scan = gft_class_coefficients(set, class_index);
    const int16_t *basis = gft_class_basis(set, class_index);
    gft_sparse graph, others;
    const int row_bits = set->size_index + 2, in_core = (GFT_CORE_SIDE - 1) * (set->width + 1);
    int rows = 0, places = 0;
    for (int position = 0; position < levels->count; position++)
        add_entry(&others, &places, scan[position].place, levels->values[position]);
    const int count = places;
    places = 0;
    for (int k = 0; k < count; k++) {
        const int value = others.value[k], place = others.index[k];
        const int outside = -((place & ~in_core) != 0);
        add_entry(&graph, &rows,
                  (place >> row_bits) * GFT_CORE_SIDE + (place & (GFT_CORE_SIDE - 1)),
                  value & ~outside);
        add_entry(&others, &places, place, value & outside);
    }
    graph.count = rows;
    others.count = places;
    int32_t core[GFT_CORE] = {0};
    if (coder->wide)
        add_wide_dense(core, basis, &graph, GFT_CORE, 14 - GFT_CORE_FRACTION, 1 << 30);
    else
        coder->dsp->inverse_dense(core, basis, &graph, GFT_CORE);
    add_separable(samples, coder, set, class_index, &others, core);
}

void gft_add_residual(int32_t *samples, const gft_coder *coder, const gft_set *set, int class_index,
                      const gft_levels *levels)
{
    if (levels->count == 0)
        return;
    if (set->secondary) {
        add_secondary(samples, coder, set, class_index, levels);
        return;
    }
    const gft_coefficient *scan = gft_class_coefficients(set, class_index);
    const int16_t *basis = gft_class_basis(set, class_index);
    gft_sparse sparse;
    int count = 0;
    for (int position = 0; position < levels->count; position++)
        add_entry(&sparse, &count, set->separable ? scan[position].place : position,
                  levels->values[position]);
    sparse.count = count;
    if (set->separable)
        add_separable(samples, coder, set, class_index, &sparse, NULL);
    else if (coder->wide)
        add_wide_dense(samples, basis, &sparse, set->pixels, 6, WIDE_LIMIT);
    else
        coder->dsp->inverse_dense(samples, basis, &sparse, set->pixels);
}
