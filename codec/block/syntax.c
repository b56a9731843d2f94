/* The order of a superblock's symbols. The encoder and the decoder both run this, so the encoder's
 * picture is the decoder's. */
#include "codec/block/observer.h"

typedef struct walk {
    gft_coder *coder;
    const gft_plan *plan;
    gft_site site;
    double bits_reported;
} walk;

void gft_coder_reset(gft_coder *coder)
{
    memcpy(coder->odds, coder->view->odds, sizeof coder->odds);
    memset(coder->bias, 0, sizeof coder->bias);
}

static void report_bits(walk *w, gft_bits_kind kind)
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
    if (observer && observer->choice)
        observer->choice(observer->context, &w->site, kind, &choice, symbol);
    return symbol;
}

static void code_plane(walk *w, gft_block *block, int plane)
{
    gft_coder *coder = w->coder;
    gft_levels *levels = &block->levels[plane];
    if (w->site.layer == GFT_CHROMA) {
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
        gft_code_levels(&coder->range, coder->odds[w->site.layer + plane], &source, levels);
        report_bits(w, GFT_BITS_LEVELS);
    }
}

static void code_block(walk *w, const gft_block *planned)
{
    gft_coder *coder = w->coder;
    gft_site *site = &w->site;
    gft_samples values, prediction;
    gft_block block = {.size_index = site->size_index, .levels = {{0, values[0]}, {0, values[1]}}};
    if (planned)
        block = *planned;

    gft_site_survey(site, coder);
    block.class_index = code_decision(w, GFT_TABLE_CLASS, &block, block.class_index);
    report_bits(w, GFT_BITS_CLASS);
    code_plane(w, &block, 0);
    if (site->layer == GFT_CHROMA)
        code_plane(w, &block, 1);

    gft_predict_block(prediction, coder->dsp, site, &block);
    if (coder->observer && coder->observer->block)
        coder->observer->block(coder->observer->context, coder, site, &block, prediction);
    gft_rebuild_block(prediction, coder, site, &block);
}

static void code_tree(walk *w, int layer, int x, int y, int size_index)
{
    if (x >= w->coder->row->width || y >= w->coder->row->height)
        return;
    const gft_block *planned = w->plan ? &w->plan->blocks[gft_cell_order(x, y)] : NULL;
    gft_site_locate(&w->site, w->coder, layer, x, y, size_index);
    bool split = w->site.set->classes == 0;
    if (!split && gft_site_can_split(&w->site)) {
        split =
            code_decision(w, GFT_TABLE_SPLIT, NULL, planned && planned->size_index < size_index);
        report_bits(w, GFT_BITS_SPLIT);
    }
    if (!split) {
        code_block(w, planned);
        return;
    }
    for (int i = 0, half = 2 << size_index; i < 4; i++)
        code_tree(w, layer, x + i % 2 * half, y + i / 2 * half, size_index - 1);
}

void gft_code_superblock(gft_coder *coder, int layer, int x, const gft_plan *plan)
{
    walk w;
    w.coder = coder;
    w.plan = plan;
    w.bits_reported = coder->observer && coder->observer->bits ? gft_range_bits(&coder->range) : 0;
    code_tree(&w, layer, x, 0, GFT_SIZES - 1);
}
