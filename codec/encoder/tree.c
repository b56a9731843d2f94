/* Chooses the quadtree of each superblock. */
#include "codec/encoder/search.h"

#include <math.h>

enum {
    BITS_UPDATE_PERIOD = 8 * GFT_MAX_SIZE /* columns between looks at the adapted odds */
};

void gft_search_start(gft_search *search, const gft_view *view, const gft_effort *effort,
                      float lambda)
{
    search->effort = gft_effort_for(effort, view);
    search->lambda = lambda;
    for (int index = 0; index < GFT_FREE_SET; index++)
        gft_set_prices(search->prices[index], &view->sets[index], lambda);
}

/* Later blocks predict from this one, so it goes into the row as well as the plan. */
static void adopt(gft_search *search, const gft_site *site, gft_trial *trial)
{
    ptrdiff_t order = gft_cell_order(site->x, site->y);
    gft_block *block = &search->plan.blocks[order];
    *block = trial->block;
    for (int plane = 0; plane < site->planes; plane++) {
        gft_levels *levels = &block->levels[plane];
        levels->values = memcpy(search->plan.values[plane] + 16 * order, levels->values,
                                (size_t)levels->count * sizeof *levels->values);
    }
    gft_rebuild_block(trial->prediction, search->coder, site, block);
}

static float search_tree(gft_search *search, int layer, int x, int y, int size_index)
{
    gft_coder *coder = search->coder;
    if (x >= coder->row->width || y >= coder->row->height)
        return 0;
    gft_site *site = &search->sites[size_index];
    gft_site_locate(site, coder, layer, x, y, size_index);
    gft_trial *whole = site->set->classes ? gft_choose_class(search, site) : NULL;
    float whole_cost = whole ? whole->cost : INFINITY, split_cost = 0;

    if (whole && !gft_site_can_split(site)) {
        split_cost = INFINITY;
    } else if (whole) {
        gft_choice split;
        gft_site_choice(&split, coder, site, GFT_TABLE_SPLIT, NULL);
        float flag_bits = gft_choice_bits(&split, 1);
        bool hopeless =
            whole->bits < search->effort.split_bits ||
            (flag_bits > search->effort.split_doubt && whole->bits < 4 * search->effort.split_bits);
        whole_cost += search->lambda * gft_choice_bits(&split, 0);
        split_cost = hopeless ? INFINITY : search->lambda * flag_bits;
    }
    for (int i = 0, half = site->size / 2; i < 4 && split_cost < whole_cost; i++)
        split_cost +=
            search_tree(search, layer, x + i % 2 * half, y + i / 2 * half, size_index - 1);
    if (!whole || split_cost < whole_cost)
        return split_cost;
    adopt(search, site, whole);
    return whole_cost;
}

void gft_search_row(gft_search *search, gft_coder *coder, const gft_source *source)
{
    int32_t *const planes[GFT_PLANES] = {search->source[0], search->source[1], search->source[2]};
    search->coder = coder;
    for (int x = 0; x < coder->row->width; x += GFT_MAX_SIZE) {
        for (int plane = 0; plane < source->planes && x % BITS_UPDATE_PERIOD == 0; plane++)
            gft_rates_update(&search->rates[plane], coder->odds[plane], search->lambda);
        gft_source_read(source, x, coder->row->top, GFT_MAX_SIZE, GFT_MAX_SIZE, planes,
                        GFT_MAX_SIZE);
        for (int layer = 0; layer < gft_min(source->planes, GFT_LAYERS); layer++) {
            gft_measure_texture(search, layer);
            search_tree(search, layer, x, 0, GFT_SIZES - 1);
            gft_code_superblock(coder, layer, x, &search->plan);
        }
    }
}
