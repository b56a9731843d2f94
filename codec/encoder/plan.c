/* Keeps the plan and the row in step with the search's choices. */
#include "codec/encoder/search.h"

void gft_plan_block(gft_plan *plan, int layer, int order, const gft_block *block)
{
    plan->blocks[order] = *block;
    for (int plane = 0; plane < gft_layer_planes(layer); plane++) {
        gft_levels *levels = &plan->blocks[order].levels[plane];
        levels->values = memcpy(plan->values[plane] + 16 * order, levels->values,
                                (size_t)levels->count * sizeof *levels->values);
    }
}

void gft_adopt(gft_search *search, const gft_site *site, gft_trial *trial)
{
    gft_plan_block(search->plan, site->layer, site->area.order, &trial->block);
    gft_rebuild_block(trial->prediction, search->coder, site, &trial->block);
}

static void copy(void *kept, void *live, size_t size, bool restore)
{
    memcpy(restore ? live : kept, restore ? kept : live, size);
}

/* A kept block still points at its levels in the search's plan, where they will return. */
static void copy_area(gft_search *search, const gft_site *site, bool restore)
{
    const gft_area *area = &site->area;
    const gft_row *row = search->coder->row;
    const gft_dsp *dsp = search->coder->dsp;
    const size_t cells = (size_t)gft_area_cells(area);
    gft_snapshot *kept = &search->snapshots[site->set->size_index - 1];
    gft_plan *plan = search->plan;
    copy(kept->plan.cuts, plan->cuts + area->order, cells * sizeof *plan->cuts, restore);
    copy(kept->plan.blocks, plan->blocks + area->order, cells * sizeof *plan->blocks, restore);
    for (int y = 0; y < area->height; y += 4)
        copy(kept->cells[y / 4], gft_row_cell(row, site->layer, area->x, area->y + y),
             (size_t)area->width / 4 * sizeof(gft_cell), restore);
    for (int plane = 0; plane < site->planes; plane++) {
        int32_t *samples = gft_row_sample(row, site->layer + plane, area->x, area->y);
        const gft_extent extent = gft_site_extent(site, false);
        copy(kept->plan.values[plane], plan->values[plane] + 16 * area->order,
             16 * cells * sizeof(int32_t), restore);
        if (restore)
            dsp->store_block(samples, row->stride, kept->samples[plane], 0, extent);
        else
            dsp->load_block(kept->samples[plane], samples, row->stride, 0, extent);
    }
}

void gft_save_area(gft_search *search, const gft_site *site)
{
    copy_area(search, site, false);
}

void gft_restore_area(gft_search *search, const gft_site *site)
{
    copy_area(search, site, true);
}
