/* A block's samples from its class, its slopes and its levels. */
#include "codec/block/coder.h"

void gft_predict_plane(int32_t *samples, const gft_dsp *dsp, const gft_site *site,
                       const gft_block *block, int plane)
{
    const gft_set *set = site->set;
    const gft_border *border = &site->frames[block->transposed].borders[plane];
    ptrdiff_t rows = (ptrdiff_t)block->class_index * set->rank;
    gft_predictor predictor = {set->analysis + rows * set->inputs,
                               set->synthesis + rows * set->pixels, set->inputs, set->rank,
                               set->pixels};
    dsp->predict(samples, border->inputs, &predictor, border->shift);
}

void gft_predict_guide(int32_t *guide, const gft_dsp *dsp, const gft_site *site,
                       const gft_block *block)
{
    gft_predict_plane(guide, dsp, site, block, site->guide_plane);
    dsp->make_guide(guide, site->frames[block->transposed].luma, site->set->pixels);
}

void gft_predict_block(gft_samples samples, const gft_dsp *dsp, const gft_site *site,
                       const gft_block *block)
{
    int32_t guide[GFT_MAX_PIXELS];
    if (block->slope[0] || block->slope[1])
        gft_predict_guide(guide, dsp, site, block);
    for (int plane = 0; plane < site->planes; plane++) {
        gft_predict_plane(samples[plane], dsp, site, block, site->layer + plane);
        if (block->slope[plane])
            dsp->add_guide(samples[plane], samples[plane], guide, gft_slopes[block->slope[plane]],
                           site->set->pixels);
    }
}

void gft_rebuild_block(gft_samples prediction, const gft_coder *coder, const gft_site *site,
                       const gft_block *block)
{
    const gft_row *row = coder->row;
    for (int plane = 0; plane < site->planes; plane++) {
        gft_add_residual(prediction[plane], coder, site->set, block->class_index,
                         &block->levels[plane]);
        coder->dsp->store_block(
            gft_row_sample(row, site->layer + plane, site->area.x, site->area.y), row->stride,
            prediction[plane], site->frames[0].borders[site->layer + plane].mean,
            gft_site_extent(site, block->transposed));
    }
    gft_mark_area(row, site->layer, &site->area, gft_site_cell(site, block));
}
