/* The order of a superblock's symbols. The encoder and the decoder both run this. */
#include "codec/block/observer.h"
#include "codec/block/series.h"
#include "codec/regions/regions.h"

typedef struct walk {
    gft_coder *coder;
    const gft_plan *plan;
    gft_site site;
    double bits_reported;
} walk;

void gft_coder_reset(gft_coder *coder)
{
    memcpy(coder->odds, coder->view->odds, sizeof coder->odds);
    memset(coder->biases, 0, sizeof coder->biases);
    if (coder->regions)
        gft_regions_reset(coder->regions, coder->dsp);
}

static inline void report_bits(walk *w, gft_bits_kind kind)
{
    const gft_observer *observer = w->coder->observer;
    if (!observer || !observer->bits)
        return;
    double bits = gft_range_bits(&w->coder->range);
    observer->bits(observer->context, w->site.layer, kind, bits - w->bits_reported);
    w->bits_reported = bits;
}

static int code_decision(walk *w, int kind, const gft_block *block, int symbol)
{
    gft_coder *coder = w->coder;
    const gft_observer *observer = coder->observer;
    gft_choice choice;
    gft_site_choice(&choice, coder, &w->site, kind, block);
    symbol = gft_code_choice(&coder->range, coder->dsp, &choice, symbol);
    if (coder->series && kind == GFT_TABLE_SLOPE)
        gft_series_learn_slope(&choice, symbol);
    if (observer && observer->choice)
        observer->choice(observer->context, &w->site, kind, &choice, symbol);
    return symbol;
}

static void code_plane(walk *w, gft_block *block, int plane)
{
    gft_coder *coder = w->coder;
    gft_levels *levels = &block->levels[plane];
    if (w->site.guided) {
        block->slope[plane] = code_decision(w, GFT_TABLE_SLOPE + plane, block, block->slope[plane]);
        report_bits(w, GFT_BITS_SLOPE);
    }
    int zone = code_decision(w, GFT_TABLE_LAST + plane, block, gft_last_symbol(levels->count)) - 1;
    if (zone >= 0) {
        int first = gft_zone_start(zone) + 1;
        levels->count =
            first + (int)gft_code_raw(&coder->range, coder->range.writing, gft_zone_bits(zone),
                                      (uint32_t)(levels->count - first));
    }
    report_bits(w, GFT_BITS_LAST);
    if (zone >= 0) {
        gft_level_source source = gft_site_levels(&w->site, block, plane);
        const gft_prefetches prefetches =
            gft_class_prefetches(w->site.set, block->class_index, plane);
        gft_code_levels(&coder->range, coder->odds[w->site.layer + plane], &source, levels,
                        &prefetches);
        report_bits(w, GFT_BITS_LEVELS);
    }
}

static void code_block(walk *w, const gft_block *planned)
{
    gft_coder *coder = w->coder;
    gft_site *site = &w->site;
    gft_samples values, prediction;
    gft_block block = {.levels = {{0, values[0]}, {0, values[1]}}};
    if (planned)
        block = *planned;

    gft_prefetch_site(site);
    if (!planned)
        gft_prefetch_room(site, coder->row);
    gft_site_survey(site, coder);
    const int symbol = code_decision(w, GFT_TABLE_CLASS, &block, gft_class_symbol(site, &block));
    gft_take_class_symbol(&block, site, symbol);
    gft_prefetch_class(site->set, block.class_index);
    if (!planned)
        gft_prefetch_predictor(site->set, block.class_index);
    report_bits(w, GFT_BITS_CLASS);
    code_plane(w, &block, 0);
    if (site->layer == GFT_CHROMA)
        code_plane(w, &block, 1);

    /* The search has left a planned block in the row. */
    const bool observed = coder->observer && coder->observer->block;
    if (planned && !observed)
        return;
    gft_site_orient(site, coder, block.transposed, block.slope[0] || block.slope[1]);
    gft_predict_block(prediction, coder->dsp, site, &block);
    if (observed)
        coder->observer->block(coder->observer->context, coder, site, &block, prediction);
    if (!planned)
        gft_rebuild_block(prediction, coder, site, &block);
}

/* Returns whether the area is a block of regions, which is then done. */
static bool code_regions(walk *w)
{
    gft_coder *coder = w->coder;
    const gft_area *area = &w->site.area;
    const gft_square square = {coder->row, w->site.layer, area->x, area->y, area->width};
    const bool flag = gft_code_regions_flag(coder->regions, &coder->range, &square);
    report_bits(w, GFT_BITS_SPLIT);
    if (!flag)
        return false;
    gft_code_regions(coder->regions, &coder->range, &square);
    report_bits(w, GFT_BITS_REGIONS);
    if (coder->observer && coder->observer->regions)
        coder->observer->regions(coder->observer->context, coder, &w->site);
    return true;
}

static void code_tree(walk *w, int layer, const gft_area *area)
{
    if (!gft_area_is_visible(area, w->coder->row))
        return;
    gft_site_locate(&w->site, w->coder, layer, area);
    if (w->coder->regions && gft_area_may_have_regions(area) && code_regions(w))
        return;
    int cut = w->site.set->classes ? GFT_CUT_NONE : GFT_CUT_SQUARES;
    if (cut == GFT_CUT_NONE && gft_site_can_split(&w->site)) {
        cut = code_decision(w, GFT_TABLE_SPLIT, NULL,
                            w->plan ? w->plan->cuts[area->order][w->site.set->size_index] : 0);
        report_bits(w, GFT_BITS_SPLIT);
    }
    if (cut == GFT_CUT_NONE) {
        code_block(w, w->plan ? &w->plan->blocks[area->order] : NULL);
        return;
    }
    gft_area part = gft_first_part(area, cut);
    for (int left = cut == GFT_CUT_SQUARES ? 4 : 2; left > 0; left--, gft_next_part(&part, area))
        code_tree(w, layer, &part);
}

void gft_code_superblock(gft_coder *coder, int layer, int x, const gft_plan *plan)
{
    walk w;
    w.coder = coder;
    w.plan = plan;
    w.bits_reported = coder->observer && coder->observer->bits ? gft_range_bits(&coder->range) : 0;
    const gft_area superblock = gft_superblock_area(x);
    code_tree(&w, layer, &superblock);
}
