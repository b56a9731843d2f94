/* A block's samples from its class, its slopes and its levels. */
#include "codec/block/coder.h"

enum {
    WIDE_RESIDUAL_LIMIT = 1 << 27
};

void gft_predict_plane(int32_t *samples, const gft_dsp *dsp, const gft_site *site, int class_index,
                       int plane)
{
    const gft_set *set = site->set;
    ptrdiff_t rows = (ptrdiff_t)class_index * set->rank;
    gft_predictor predictor = {set->analysis + rows * set->inputs,
                               set->synthesis + rows * set->pixels, set->inputs, set->rank,
                               set->pixels};
    dsp->predict(samples, site->borders[plane].inputs, &predictor, site->borders[plane].shift);
}

void gft_predict_guide(int32_t *guide, const gft_dsp *dsp, const gft_site *site, int class_index)
{
    gft_predict_plane(guide, dsp, site, class_index, 0);
    dsp->make_guide(guide, site->luma, site->set->pixels);
}

void gft_predict_block(gft_samples samples, const gft_dsp *dsp, const gft_site *site,
                       const gft_block *block)
{
    int32_t guide[GFT_MAX_PIXELS];
    if (block->slope[0] || block->slope[1])
        gft_predict_guide(guide, dsp, site, block->class_index);
    for (int plane = 0; plane < site->planes; plane++) {
        gft_predict_plane(samples[plane], dsp, site, block->class_index, site->layer + plane);
        if (block->slope[plane])
            dsp->add_guide(samples[plane], samples[plane], guide, gft_slopes[block->slope[plane]],
                           site->set->pixels);
    }
}

static void add_wide_sums(int32_t *samples, const int64_t *sums, int count, int shift)
{
    for (int i = 0; i < count; i++) {
        int64_t value = (sums[i] + (1 << (shift - 1))) >> shift;
        value = value > WIDE_RESIDUAL_LIMIT ? WIDE_RESIDUAL_LIMIT : value;
        samples[i] += (int32_t)(value < -WIDE_RESIDUAL_LIMIT ? -WIDE_RESIDUAL_LIMIT : value);
    }
}

static void add_multiple(int64_t *sums, int64_t factor, const int16_t *vector, int count)
{
    for (int i = 0; i < count; i++)
        sums[i] += factor * vector[i];
}

/* The kernels' sums without their wrapping. Levels under 2^25 keep them under 2^58. */
static void add_wide_residual(int32_t *samples, const gft_set *set, const int16_t *basis,
                              const gft_sparse *levels)
{
    const ptrdiff_t n = set->width;
    int64_t sums[GFT_MAX_PIXELS];
    memset(sums, 0, (size_t)set->pixels * sizeof *sums);
    if (!set->separable) {
        for (int k = 0; k < levels->count; k++)
            add_multiple(sums, levels->value[k], basis + levels->index[k] * n * n, set->pixels);
        add_wide_sums(samples, sums, set->pixels, 6);
        return;
    }
    for (int k = 0; k < levels->count; k++)
        add_multiple(sums + levels->index[k] / n * n, levels->value[k],
                     basis + (n + levels->index[k] % n) * n, set->width);
    for (ptrdiff_t y = 0; y < n; y++) {
        int64_t line[GFT_MAX_SIZE] = {0};
        for (ptrdiff_t v = 0; v < n; v++)
            for (ptrdiff_t x = 0; x < n; x++)
                line[x] += ((sums[v * n + x] + 128) >> 8) * basis[v * n + y];
        add_wide_sums(samples + y * n, line, set->width, 12);
    }
}

void gft_add_residual(int32_t *samples, const gft_coder *coder, const gft_set *set, int class_index,
                      const gft_levels *levels)
{
    if (levels->count == 0)
        return;
    const gft_coefficient *scan = gft_class_coefficients(set, class_index);
    const int16_t *basis = gft_class_basis(set, class_index);
    gft_sparse sparse;
    int count = 0;
    for (int position = 0; position < levels->count; position++) {
        sparse.index[count] = set->separable ? scan[position].place : (uint16_t)position;
        sparse.value[count] = levels->values[position];
        count += levels->values[position] != 0;
    }
    sparse.count = count;
    if (coder->wide)
        add_wide_residual(samples, set, basis, &sparse);
    else if (set->separable)
        coder->dsp->inverse_separable(samples, basis, &sparse, set->width);
    else
        coder->dsp->inverse_dense(samples, basis, &sparse, set->width);
}

void gft_rebuild_block(gft_samples prediction, const gft_coder *coder, const gft_site *site,
                       const gft_block *block)
{
    const gft_row *row = coder->row;
    for (int plane = 0; plane < site->planes; plane++) {
        gft_add_residual(prediction[plane], coder, site->set, block->class_index,
                         &block->levels[plane]);
        coder->dsp->store_block(gft_row_sample(row, site->layer + plane, site->x, site->y),
                                row->stride, prediction[plane],
                                site->borders[site->layer + plane].mean, site->size);
    }
    gft_site_mark(site, row, block);
}
