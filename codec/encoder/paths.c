#include "codec/encoder/paths.h"

#include "codec/base/memory.h"

enum {
    SHAPES = 3 * GFT_SIZES /* of each size: a square, a wide half and a tall one */
};

/* One step for each area of a superblock, by its order. A search has one store for each path. */
struct gft_step_store {
    gft_step steps[SHAPES][GFT_CELLS * GFT_CELLS];
    int32_t samples[SHAPES][4 * GFT_MAX_PIXELS];
};

gft_step_store *gft_step_store_create(int width)
{
    return gft_alloc((size_t)width, sizeof(gft_step_store));
}

static int cut_of(const gft_area *area)
{
    return area->width == area->height  ? GFT_CUT_NONE
           : area->width > area->height ? GFT_CUT_WIDE
                                        : GFT_CUT_TALL;
}

gft_step *gft_offer(const gft_tree_walk *w, gft_beam *beam, gft_path from, const gft_site *site,
                    const gft_trial *trial, float cost)
{
    if (from.cost + cost >= gft_beam_bound(w, beam))
        return NULL;
    const int shape = 3 * site->set->size_index + gft_max(cut_of(&site->area) - 1, 0);
    const int order = site->area.order, staying = gft_min(beam->count, w->width - 1);
    gft_step_store *store = w->search->steps;
    while (gft_ends_in(beam, staying, &store->steps[shape][order]))
        store++;
    gft_step *step = &store->steps[shape][order];
    step->before = from.last;
    step->site = site;
    step->trial = trial;
    step->samples = store->samples[shape] + 32 * site->planes * order;
    gft_admit(w, beam, (gft_path){step, from.cost + cost});
    return step;
}

static int32_t *samples_of(const gft_step *step, int plane)
{
    return step->samples + 2 * plane * step->area.width * step->area.height;
}

void gft_rebuild_step(const gft_tree_walk *w, gft_step *step)
{
    const gft_site *site = step->site;
    const gft_set *set = site->set;
    step->area = site->area;
    step->block = step->trial->block;
    step->cell = gft_site_cell(site, &step->block);
    for (int plane = 0; plane < site->planes; plane++) {
        gft_levels *levels = &step->block.levels[plane];
        int32_t *samples = samples_of(step, plane);
        levels->values =
            memcpy(samples + set->pixels, levels->values, (size_t)levels->count * sizeof *samples);
        memcpy(samples, step->trial->prediction[plane], (size_t)set->pixels * sizeof *samples);
        gft_add_residual(samples, w->search->coder, set, step->block.class_index, levels);
        step->means[plane] = site->frames[0].borders[site->layer + plane].mean;
    }
    step->trial = NULL;
}

void gft_rebuild_regions(gft_tree_walk *w, gft_step *step, const gft_regions_trial *regions)
{
    const gft_coder *coder = w->search->coder;
    const gft_area *area = &step->site->area;
    gft_put_path(w, step->before);
    gft_canvas_store(&regions->canvas, &regions->palette, regions->labels);
    w->in_row = step;
    step->area = *area;
    step->block.transposed = false;
    step->cell = *gft_row_cell(coder->row, w->layer, area->x, area->y);
    for (int plane = 0; plane < gft_layer_planes(w->layer); plane++) {
        step->means[plane] = 0;
        coder->dsp->load_block(samples_of(step, plane),
                               gft_row_sample(coder->row, w->layer + plane, area->x, area->y),
                               coder->row->stride, 0, gft_site_extent(step->site, false));
    }
}

static void put_step(const gft_tree_walk *w, const gft_step *step)
{
    const gft_coder *coder = w->search->coder;
    const gft_area *area = &step->area;
    for (int plane = 0; plane < gft_layer_planes(w->layer); plane++)
        coder->dsp->store_block(gft_row_sample(coder->row, w->layer + plane, area->x, area->y),
                                coder->row->stride, samples_of(step, plane), step->means[plane],
                                (gft_extent){area->width, area->height, step->block.transposed});
    gft_mark_area(coder->row, w->layer, area, step->cell);
}

static int end_of(const gft_step *step)
{
    return step ? step->area.order + gft_area_cells(&step->area) : 0;
}

/* Goes back only as far as where the path parts from the one that is there. */
void gft_put_path(gft_tree_walk *w, const gft_step *last)
{
    const gft_step *old = w->in_row;
    w->in_row = last;
    while (last && last != old)
        if (old != last->before && end_of(old) > end_of(last)) {
            old = old->before;
        } else {
            put_step(w, last);
            last = last->before;
        }
}

/* The writer finds blocks of regions in the row, so they need no plan. */
void gft_plan_path(gft_plan *plan, int layer, const gft_step *last)
{
    memset(plan->cuts, GFT_CUT_SQUARES, sizeof plan->cuts);
    for (const gft_step *step = last; step; step = step->before) {
        const gft_area *area = &step->area;
        if (gft_cell_has_regions(&step->cell))
            continue;
        plan->cuts[area->order][gft_size_index(gft_max(area->width, area->height))] =
            (uint8_t)cut_of(area);
        plan->blocks[area->order] = step->block;
        for (int plane = 0; plane < gft_layer_planes(layer); plane++) {
            gft_levels *levels = &plan->blocks[area->order].levels[plane];
            levels->values = memcpy(plan->values[plane] + 16 * area->order, levels->values,
                                    (size_t)levels->count * sizeof *levels->values);
        }
    }
}
