/* Chooses a superblock's tree and blocks by a beam search. A beam of width 1 is the greedy search.
 *
 * The cheapest way to code a block is often not the best for the next, which is predicted from it.
 * So several paths through the superblock are kept, and each block is tried after each of them.
 * Only the best path has a whole search for classes: the others try those that came close in it. */
#include "codec/base/memory.h"
#include "codec/encoder/paths.h"
#include "codec/encoder/pruning.h"

gft_search *gft_search_create(const gft_view *view, const gft_effort *effort, float lambda)
{
    const size_t trials = GFT_DEPTHS * (size_t)(effort->finalists + 1);
    gft_search *search = gft_alloc_aligned(1, sizeof *search + trials * sizeof *search->trials);
    if (!search)
        return NULL;
    search->effort = *effort;
    search->effort.beam.width = gft_clamp(effort->beam.width, 1, GFT_WIDEST_BEAM);
    /* Each depth has trials for no more. */
    search->effort.beam.finalists = gft_clamp(effort->beam.finalists, 1, effort->finalists);
    search->frozen = view->format->frozen_search;
    search->lambda = lambda;
    for (int index = 0; index < GFT_FREE_SET; index++)
        gft_set_prices(search->prices[index], &view->sets[index], lambda);
    search->steps = gft_step_store_create(search->effort.beam.width);
    if (search->steps)
        return search;
    free(search);
    return NULL;
}

void gft_search_destroy(gft_search *search)
{
    if (search)
        free(search->steps);
    free(search);
}

/* The classes that came close after the best path. */
typedef struct rivals {
    int symbols[GFT_MAX_FINALISTS], count;
} rivals;

/* Offers the finalists that came close to the winner, and notes them all in `close`, if given. */
static void offer_finalists(const gft_tree_walk *w, gft_beam *out, gft_path from,
                            const gft_site *site, const gft_finalists *finalists,
                            const gft_trial *winner, rivals *close)
{
    for (int i = 0; i < finalists->count; i++) {
        const gft_trial *trial = finalists->trials[i];
        if (trial != winner && trial->cost >= winner->cost + w->slack)
            continue;
        if (trial != winner)
            gft_offer(w, out, from, site, trial, trial->cost);
        if (close)
            close->symbols[close->count++] = gft_class_symbol(site, &trial->block);
    }
}

/* A class's next best levels cost little more, and differ in the low frequencies, which are those
 * that later blocks predict from. Spoils the trial. */
static void offer_variants(const gft_tree_walk *w, gft_beam *out, gft_path from,
                           const gft_site *site, gft_trial *trial)
{
    const int variants = w->search->effort.beam.variants;
    for (int rank = 1; rank <= variants && from.cost + trial->cost < gft_beam_bound(w, out);
         rank++) {
        const float before = trial->cost;
        gft_rebuild_beam(w, out);
        gft_requantise(w->search, site, trial, rank);
        if (trial->cost == before) /* the block has no levels to vary */
            break;
        gft_offer(w, out, from, site, trial, trial->cost);
    }
}

/* Makes `out` the paths of `in` with one more block; those that would pass `bound` may be left out.
 * `in` is rebuilt, and a square's site is located already, after the path in the row. Returns a
 * trial of the best class after the last path that was tried. */
static gft_trial *extend(gft_tree_walk *w, gft_beam *out, const gft_beam *in, const gft_area *area,
                         float bound)
{
    gft_search *search = w->search;
    gft_site *site = &search->sites[gft_area_depth(area)];
    gft_trial *winner = NULL;
    rivals close;
    float least = 0; /* that the block is likely to cost */
    out->count = close.count = 0;
    for (int i = 0; i < in->count; i++) {
        const gft_path from = in->paths[i];
        if (i > 0 && from.cost + least > fminf(gft_beam_bound(w, out), bound))
            break;
        gft_rebuild_beam(w, out);
        if (from.last != w->in_row || area->width != area->height) {
            gft_put_path(w, from.last);
            gft_site_locate(site, search->coder, w->layer, area);
        }
        gft_finalists finalists;
        winner = i ? gft_choose_among(search, site, &finalists, close.symbols, close.count)
                   : gft_choose_class(search, site, &finalists);
        gft_offer(w, out, from, site, winner, winner->cost);
        if (w->width == 1)
            break;
        offer_finalists(w, out, from, site, &finalists, winner, i ? NULL : &close);
        least = i ? least : winner->cost - w->slack / 2;
        offer_variants(w, out, from, site, winner);
    }
    return winner;
}

/* A square whose cut is being chosen. */
typedef struct node {
    const gft_area *area;
    gft_cut_costs costs;       /* after the best path */
    gft_path start;            /* that path */
    gft_beam starts[GFT_CUTS]; /* all the paths, with the price of each cut */
    gft_beam *out;             /* those that are past the square */
    float bound;               /* a path that costs this much is of no use */
} node;

static void search_square(gft_tree_walk *w, gft_beam *out, const gft_beam *in, const gft_area *area,
                          float bound);

static bool is_under(const gft_beam *beam, float bound)
{
    return beam->count > 0 && beam->paths[0].cost < bound;
}

static void tighten(const gft_tree_walk *w, node *n)
{
    const float bound = gft_beam_bound(w, n->out);
    n->bound = bound < n->bound ? bound : n->bound;
}

static void merge(const gft_tree_walk *w, node *n, const gft_beam *beam)
{
    for (int i = 0; i < beam->count; i++)
        gft_admit(w, n->out, beam->paths[i]);
    tighten(w, n);
}

static void add_cost(gft_beam *beam, float cost)
{
    for (int i = 0; i < beam->count; i++)
        beam->paths[i].cost += cost;
}

static void try_whole(gft_tree_walk *w, node *n)
{
    gft_trial *whole = extend(w, n->out, &n->starts[GFT_CUT_NONE], n->area, n->bound);
    gft_note_whole(w->search, &n->costs, whole, n->out->paths[0].cost - n->start.cost);
    tighten(w, n);
}

static void try_quarters(gft_tree_walk *w, node *n)
{
    const float bound = n->bound + gft_quarters_slack(w->search, &n->costs);
    gft_area part = gft_first_part(n->area, GFT_CUT_SQUARES);
    gft_beam spare, *beam = &n->starts[GFT_CUT_SQUARES], *next = &spare;
    for (int i = 0; i < 4 && is_under(beam, bound); i++, gft_next_part(&part, n->area)) {
        if (!gft_area_is_visible(&part, w->search->coder->row))
            continue;
        /* A lone path counts each square from 0. That changes only how the sums round, but the
         * bytes of streams and of trained models depend on it. */
        const float origin = w->width == 1 ? beam->paths[0].cost : 0;
        add_cost(beam, -origin);
        search_square(w, next, beam, &part, bound - origin);
        if (next->count > 0)
            n->costs.quarters[i] = next->paths[0].cost - beam->paths[0].cost;
        add_cost(next, origin);
        gft_beam *const used = beam;
        beam = next;
        next = used;
    }
    if (!is_under(beam, bound))
        return;
    n->costs.quartered = beam->paths[0].cost - n->start.cost;
    merge(w, n, beam);
}

static void try_halves(gft_tree_walk *w, node *n, int cut)
{
    const float first_bound = n->bound - gft_second_half_floor(w->search, &n->costs, cut);
    if (!is_under(&n->starts[cut], first_bound))
        return;
    gft_area part = gft_first_part(n->area, cut);
    const gft_site *site = &w->search->sites[gft_area_depth(&part)];
    for (int i = 0; i < n->out->count; i++) {
        gft_step *last = n->out->paths[i].last;
        if (last->trial && last->site == site) /* the other cut's, whose trial is about to go */
            gft_rebuild_step(w, last);
    }
    gft_beam first, both;
    extend(w, &first, &n->starts[cut], &part, first_bound);
    if (!is_under(&first, first_bound))
        return;
    gft_next_part(&part, n->area);
    if (!gft_area_is_visible(&part, w->search->coder->row)) {
        merge(w, n, &first);
        return;
    }
    gft_rebuild_beam(w, &first);
    extend(w, &both, &first, &part, n->bound);
    merge(w, n, &both);
}

/* A lone path takes the likelier halves first, since they may then bound the others. */
static void try_cuts(gft_tree_walk *w, node *n)
{
    const float *bits = n->costs.bits;
    if (gft_quarters_are_promising(w->search, &n->costs))
        try_quarters(w, n);
    int cut =
        w->width == 1 && bits[GFT_CUT_TALL] < bits[GFT_CUT_WIDE] ? GFT_CUT_TALL : GFT_CUT_WIDE;
    for (int i = 0; i < 2; i++, cut ^= GFT_CUT_WIDE ^ GFT_CUT_TALL)
        if (gft_halves_are_promising(w->search, &n->costs, cut))
            try_halves(w, n, cut);
}

/* As try_cuts, for a square that may be a block of regions. That is tried after the best path. */
static void try_regions_and_cuts(gft_tree_walk *w, node *n)
{
    gft_search *search = w->search;
    const gft_square square = {search->coder->row, w->layer, n->area->x, n->area->y,
                               n->area->width};
    gft_regions_trial trial;
    gft_put_path(w, n->start.last);
    gft_regions_try(&trial, search, &square, gft_recurrence(search->drawing, n->area),
                    n->bound - n->start.cost);
    gft_step *step = gft_offer(w, n->out, n->start, n->costs.site, NULL, trial.cost);
    tighten(w, n);
    if (!w->regions_only && gft_transforms_may_beat_regions(search, &n->costs, trial.cost)) {
        try_cuts(w, n);
    } else if (gft_smaller_regions_are_promising(search, &n->costs, trial.cost)) {
        const bool outer = w->regions_only;
        w->regions_only = true;
        try_quarters(w, n);
        w->regions_only = outer;
    }
    if (step && gft_ends_in(n->out, n->out->count, step))
        gft_rebuild_regions(w, step, &trial);
    add_cost(n->out, trial.flag_cost);
}

/* Makes `out` the paths of `in` with a visible square added. It is empty only if none would cost
 * less than `bound`. */
static void search_square(gft_tree_walk *w, gft_beam *out, const gft_beam *in, const gft_area *area,
                          float bound)
{
    gft_search *search = w->search;
    node n; /* clearing its beams would take time */
    n.area = area;
    n.start = in->paths[0];
    n.out = out;
    n.bound = bound;
    out->count = 0;
    for (int cut = 0; cut < GFT_CUTS; cut++)
        n.starts[cut].count = 0;
    gft_rebuild_beam(w, in);
    const int cuts = area->width > 4 ? GFT_CUTS : 1;
    int i = in->count - 1;
    do {
        const gft_path from = in->paths[i];
        if (from.last != w->in_row && (cuts > 1 || i == 0)) /* only cuts' prices depend on it */
            gft_put_path(w, from.last);
        gft_price_cuts(&n.costs, search, w->layer, area);
        for (int cut = 0; cut < cuts; cut++)
            gft_admit(w, &n.starts[cut],
                      (gft_path){from.last, from.cost + search->lambda * n.costs.bits[cut]});
    } while (i-- > 0);
    if (!w->regions_only && gft_whole_is_promising(search, &n.costs))
        try_whole(w, &n);
    if (cuts == 1)
        return;
    if (search->drawing && gft_area_may_have_regions(area))
        try_regions_and_cuts(w, &n);
    else
        try_cuts(w, &n);
}

void gft_search_follow(gft_search *search, gft_coder *coder, int planes)
{
    search->coder = coder;
    for (int plane = 0; plane < planes; plane++)
        gft_rates_update(&search->rates[plane], coder->odds[plane], search->lambda);
}

float gft_search_layer(gft_search *search, const gft_source *source, int x, int layer,
                       gft_plan *plan)
{
    int32_t *const planes[GFT_PLANES] = {search->source[0], search->source[1], search->source[2]};
    const gft_area superblock = gft_superblock_area(x);
    if (layer == GFT_LUMA)
        gft_source_read(source, x, search->coder->row->top, GFT_MAX_SIZE, GFT_MAX_SIZE, planes,
                        GFT_MAX_SIZE);
    gft_measure_texture(search, layer);

    static const gft_beam empty_path = {.count = 1};
    /* Among regions a beam saves only 0.2%, so they keep to one path. */
    gft_tree_walk w = {.search = search,
                       .layer = layer,
                       .width = search->drawing ? 1 : search->effort.beam.width,
                       .slack = search->lambda * search->effort.beam.slack};
    gft_beam ends;
    search_square(&w, &ends, &empty_path, &superblock, INFINITY);
    ends.count = 1;
    gft_rebuild_beam(&w, &ends);
    gft_put_path(&w, ends.paths[0].last);
    gft_plan_path(plan, layer, ends.paths[0].last);
    return ends.paths[0].cost;
}
