/* Chooses the tree of each superblock, keeping only the best way to code each part. */
#include "codec/base/memory.h"
#include "codec/encoder/prospects.h"
#include "codec/encoder/regions.h"

#include <math.h>

gft_search *gft_search_create(const gft_view *view, const gft_effort *effort, float lambda)
{
    const size_t trials = GFT_DEPTHS * (size_t)(effort->finalists + 1);
    gft_search *search = gft_alloc_aligned(1, sizeof *search + trials * sizeof *search->trials);
    if (!search)
        return NULL;
    search->effort = *effort;
    search->frozen = view->format->frozen_search;
    search->lambda = lambda;
    for (int index = 0; index < GFT_FREE_SET; index++)
        gft_set_prices(search->prices[index], &view->sets[index], lambda);
    if (effort->beam.width == 0)
        return search;
    search->beam_room = gft_beam_room_create(effort->beam.width);
    if (search->beam_room)
        return search;
    free(search);
    return NULL;
}

void gft_search_destroy(gft_search *search)
{
    if (search)
        free(search->beam_room);
    free(search);
}

/* A square whose cut is being chosen. */
typedef struct node {
    gft_search *search;
    gft_outlook seen;
    float bound;        /* a cut that costs this much is of no use */
    int cut;            /* the best so far */
    bool in_row, saved; /* where a cut into parts is kept */
} node;

static float search_square(gft_search *search, int layer, const gft_area *area, float bound);

static node open_node(gft_search *search, int layer, const gft_area *area, float bound)
{
    node n = {.search = search, .seen = gft_open_outlook(search, layer, area)};
    gft_finalists best;
    if (gft_whole_is_promising(search, &n.seen))
        gft_note_whole(search, &n.seen, gft_choose_class(search, n.seen.site, &best));
    n.bound = fminf(bound, n.seen.costs[GFT_CUT_NONE]);
    return n;
}

static void judge_cut(node *n, int cut, float cost)
{
    n->seen.costs[cut] = cost;
    n->in_row = cost < n->bound;
    if (n->in_row) {
        n->cut = cut;
        n->bound = cost;
        n->saved = false;
    }
}

/* Leaves the best cut in the row, unless it costs `bound` or more. Returns its cost. */
static float close_node(const node *n, float bound)
{
    const gft_site *site = n->seen.site;
    if (n->seen.costs[n->cut] >= bound)
        return INFINITY;
    if (n->cut == GFT_CUT_NONE)
        gft_adopt(n->search, site, n->seen.whole);
    else if (!n->in_row)
        gft_restore_area(n->search, site);
    n->search->plan->cuts[site->area.order][site->set->size_index] = (uint8_t)n->cut;
    return n->seen.costs[n->cut];
}

static void try_quarters(node *n)
{
    gft_search *search = n->search;
    gft_outlook *seen = &n->seen;
    const float bound = n->bound + gft_quarters_slack(search, seen);
    gft_area part = gft_first_part(&seen->site->area, GFT_CUT_SQUARES);
    float cost = search->lambda * seen->bits[GFT_CUT_SQUARES];
    for (int i = 0; i < 4 && cost < bound; i++, gft_next_part(&part, &seen->site->area))
        cost += seen->squares[i] = search_square(search, seen->site->layer, &part, bound - cost);
    judge_cut(n, GFT_CUT_SQUARES, cost < bound ? cost : INFINITY);
}

/* Leaves it in the row, unless it costs `bound` or more. */
static float search_half(gft_search *search, int layer, const gft_area *area, float bound)
{
    if (!gft_area_is_visible(area, search->coder->row))
        return 0;
    gft_site *site = &search->sites[gft_area_depth(area)];
    gft_site_locate(site, search->coder, layer, area);
    gft_finalists best;
    gft_trial *trial = gft_choose_class(search, site, &best);
    if (trial->cost >= bound)
        return INFINITY;
    gft_adopt(search, site, trial);
    return trial->cost;
}

static void try_halves(node *n, int cut)
{
    gft_search *search = n->search;
    const gft_site *site = n->seen.site;
    if (n->in_row && !n->saved) {
        gft_save_area(search, site);
        n->saved = true;
    }
    const float second = gft_second_half_floor(search, &n->seen, cut);
    gft_area part = gft_first_part(&site->area, cut);
    float cost = search->lambda * n->seen.bits[cut];
    for (int i = 0; i < 2 && cost < n->bound; i++, gft_next_part(&part, &site->area))
        cost += search_half(search, site->layer, &part, n->bound - cost - (i ? 0 : second));
    judge_cut(n, cut, cost);
}

static void try_cuts(node *n)
{
    const float *bits = n->seen.bits;
    if (gft_quarters_are_promising(n->search, &n->seen))
        try_quarters(n);
    const int likelier = bits[GFT_CUT_TALL] < bits[GFT_CUT_WIDE] ? GFT_CUT_TALL : GFT_CUT_WIDE;
    for (int i = 0, cut = likelier; i < 2; i++, cut ^= GFT_CUT_WIDE ^ GFT_CUT_TALL)
        if (gft_halves_are_promising(n->search, &n->seen, cut))
            try_halves(n, cut);
}

/* As try_cuts and close_node, for a square that may be a block of regions. That needs no plan. */
static float close_with_regions(node *n, float bound)
{
    gft_search *search = n->search;
    const gft_area *area = &n->seen.site->area;
    const gft_square square = {search->coder->row, n->seen.site->layer, area->x, area->y,
                               area->width};
    gft_regions_trial trial;
    gft_regions_try(&trial, search->coder->regions, &square, search->source, search->lambda,
                    n->bound);
    n->bound = fminf(n->bound, trial.cost);
    /* Cuts seldom beat regions that are nearly free, or far cheaper than one transform. */
    if (!n->seen.whole ||
        trial.cost > fmaxf(10 * search->lambda, 0.2F * n->seen.costs[GFT_CUT_NONE]))
        try_cuts(n);
    const float cost = close_node(n, fminf(bound, trial.cost));
    if (trial.cost < cost)
        gft_canvas_store(&trial.canvas, &trial.palette, trial.labels);
    return fminf(cost, trial.cost) + trial.toll;
}

/* Returns the least cost, or no less than `bound`. */
static float search_square(gft_search *search, int layer, const gft_area *area, float bound)
{
    if (!gft_area_is_visible(area, search->coder->row))
        return 0;
    node n = open_node(search, layer, area, bound);
    if (search->coder->regions && gft_area_may_have_regions(area))
        return close_with_regions(&n, bound);
    try_cuts(&n);
    return close_node(&n, bound);
}

void gft_search_follow(gft_search *search, gft_coder *coder, int planes)
{
    search->coder = coder;
    for (int plane = 0; plane < planes; plane++)
        gft_rates_update(&search->rates[plane], coder->odds[plane], search->lambda);
}

void gft_search_layer(gft_search *search, const gft_source *source, int x, int layer,
                      gft_plan *plan)
{
    int32_t *const planes[GFT_PLANES] = {search->source[0], search->source[1], search->source[2]};
    const gft_area superblock = gft_superblock_area(x);
    if (layer == GFT_LUMA)
        gft_source_read(source, x, search->coder->row->top, GFT_MAX_SIZE, GFT_MAX_SIZE, planes,
                        GFT_MAX_SIZE);
    search->plan = plan;
    gft_measure_texture(search, layer);
    if (search->beam_room)
        gft_beam_search(search, layer, &superblock);
    else
        search_square(search, layer, &superblock, INFINITY);
}
