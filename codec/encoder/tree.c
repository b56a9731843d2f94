/* Chooses the tree of each superblock. */
#include "codec/encoder/regions.h"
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

/* An area whose cut is being chosen. */
typedef struct node {
    gft_search *search;
    gft_site *site;
    gft_trial *whole;      /* NULL if the model has no blocks of this size */
    float bits[GFT_CUTS];  /* of saying each cut; infinite for those that it cannot have */
    float costs[GFT_CUTS]; /* infinite for a cut that was not tried to the end */
    float squares[4];      /* the costs of its quarters, as far as they were tried; then 0 */
    float bound;           /* a cut that costs this much is of no use */
    int cut;               /* the best so far */
    bool in_row, saved;    /* where a cut into parts is kept */
} node;

static float search_square(gft_search *search, int layer, const gft_area *area, float bound);

static node open_node(gft_search *search, int layer, const gft_area *area, float bound)
{
    node n = {.search = search,
              .site = &search->sites[gft_area_depth(area)],
              .bits = {0, INFINITY, INFINITY, INFINITY},
              .costs = {INFINITY, INFINITY, INFINITY, INFINITY},
              .bound = bound};
    gft_site_locate(n.site, search->coder, layer, area);
    if (n.site->set->classes == 0) {
        n.bits[GFT_CUT_SQUARES] = 0;
        return n;
    }
    n.whole = gft_choose_class(search, n.site);
    if (gft_site_can_split(n.site)) {
        gft_choice choice;
        gft_site_choice(&choice, search->coder, n.site, GFT_TABLE_SPLIT, NULL);
        for (int cut = 0; cut < choice.table->symbols; cut++)
            n.bits[cut] = gft_choice_bits(&choice, cut);
    }
    n.costs[GFT_CUT_NONE] = n.whole->cost + search->lambda * n.bits[GFT_CUT_NONE];
    n.bound = fminf(bound, n.costs[GFT_CUT_NONE]);
    return n;
}

static void judge_cut(node *n, int cut, float cost)
{
    n->costs[cut] = cost;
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
    const gft_area *area = &n->site->area;
    if (n->costs[n->cut] >= bound)
        return INFINITY;
    if (n->cut == GFT_CUT_NONE)
        gft_adopt(n->search, n->site, n->whole);
    else if (!n->in_row)
        gft_restore_area(n->search, n->site);
    n->search->plan.cuts[area->order][gft_area_depth(area)] = (uint8_t)n->cut;
    return n->costs[n->cut];
}

/* A cut that loses by less than `slack` is still tried to the end. */
static void try_squares(node *n, float slack)
{
    const gft_area *area = &n->site->area;
    const int count = gft_part_count(area, GFT_CUT_SQUARES);
    const float bound = n->bound + slack;
    gft_area part = gft_first_part(area, GFT_CUT_SQUARES);
    float cost = n->search->lambda * n->bits[GFT_CUT_SQUARES];
    for (int i = 0; i < count && cost < bound; i++, gft_next_part(&part, area))
        cost += n->squares[i] = search_square(n->search, n->site->layer, &part, bound - cost);
    judge_cut(n, GFT_CUT_SQUARES, cost < bound ? cost : INFINITY);
}

/* `squares` is what its two squares cost as quarters, or infinite not to try them. */
static float search_half(gft_search *search, int layer, const gft_area *area, float bound,
                         float squares, bool *cut)
{
    if (!gft_area_is_visible(area, search->coder->row))
        return 0;
    node n = open_node(search, layer, area, bound);
    if (squares + search->lambda * (n.bits[GFT_CUT_SQUARES] - search->effort.tee_bits) < n.bound)
        try_squares(&n, 0);
    *cut = n.cut != GFT_CUT_NONE;
    return close_node(&n, bound);
}

static void try_halves(node *n, int cut)
{
    gft_search *search = n->search;
    const gft_area *area = &n->site->area;
    const float *q = n->squares;
    float squares[2] = {q[0] + q[cut == GFT_CUT_WIDE ? 1 : 2],
                        q[3] + q[cut == GFT_CUT_WIDE ? 2 : 1]};
    const bool known = isfinite(n->costs[GFT_CUT_SQUARES]);
    if (n->in_row && !n->saved) {
        gft_save_area(search, n->site);
        n->saved = true;
    }
    gft_area part = gft_first_part(area, cut);
    float cost = search->lambda * n->bits[cut];
    bool first_is_cut = false;
    for (int i = 0; i < 2 && cost < n->bound; i++, gft_next_part(&part, area)) {
        /* The second half seldom costs much less than its quarters did. */
        const float rest = known && i == 0 ? fmaxf(squares[1] * 0.9F - search->lambda * 6, 0) : 0;
        cost += search_half(search, n->site->layer, &part, n->bound - cost - rest,
                            known && !first_is_cut ? squares[i] : INFINITY, &first_is_cut);
    }
    judge_cut(n, cut, cost);
}

static bool is_worth_trying(const node *n, int cut, float least_bits, float doubt)
{
    if (!n->whole || isinf(n->bits[cut]))
        return isfinite(n->bits[cut]);
    return n->whole->bits >= least_bits &&
           (n->bits[cut] <= doubt || n->whole->bits >= 4 * least_bits);
}

static void try_cuts(node *n)
{
    const gft_effort *effort = &n->search->effort;
    const bool halved = isfinite(n->bits[GFT_CUT_WIDE]);
    const bool quartered =
        is_worth_trying(n, GFT_CUT_SQUARES, effort->split_bits, effort->split_doubt);
    if (quartered)
        try_squares(n,
                    halved ? n->search->lambda * (effort->half_slack + 0.03F * n->whole->bits) : 0);
    const int likelier =
        n->bits[GFT_CUT_TALL] < n->bits[GFT_CUT_WIDE] ? GFT_CUT_TALL : GFT_CUT_WIDE;
    for (int i = 0, cut = likelier; i < 2 && halved; i++, cut ^= GFT_CUT_WIDE ^ GFT_CUT_TALL)
        if (is_worth_trying(n, cut, effort->half_bits, effort->half_doubt) &&
            (!quartered || isfinite(n->costs[GFT_CUT_SQUARES])) &&
            n->costs[GFT_CUT_NONE] - n->costs[GFT_CUT_SQUARES] < n->search->lambda * 1e9F)
            try_halves(n, cut);
}

/* As try_cuts and close_node, for a square that may be a block of regions. That needs no plan. */
static float close_with_regions(node *n, float bound)
{
    gft_search *search = n->search;
    const gft_area *area = &n->site->area;
    const gft_square square = {search->coder->row, n->site->layer, area->x, area->y, area->width};
    gft_regions_trial trial;
    gft_regions_try(&trial, search->coder->regions, &square, search->source, search->lambda,
                    n->bound);
    n->bound = fminf(n->bound, trial.cost);
    /* Cuts seldom beat regions that are nearly free, or far cheaper than one transform. */
    if (!n->whole || trial.cost > fmaxf(10 * search->lambda, 0.2F * n->costs[GFT_CUT_NONE]))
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
            const gft_area superblock = gft_superblock_area(x);
            search_square(search, layer, &superblock, INFINITY);
            gft_code_superblock(coder, layer, x, &search->plan);
        }
    }
}
