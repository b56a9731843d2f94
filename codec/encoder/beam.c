/* Chooses a superblock's tree and blocks by a beam search.
 *
 * The cheapest way to code a block is often not the best for the next, which is predicted from it.
 * So several paths through the superblock are kept, and each block is tried after each of them.
 * Only the best path has a whole search for classes: the others try those that came close in it. */
#include "codec/base/memory.h"
#include "codec/encoder/prospects.h"

#include <math.h>

enum {
    SHAPES = 3 * GFT_SIZES, /* of each size: a square, a wide half and a tall one */
    CELLS = GFT_CELLS * GFT_CELLS
};

/* A block, with all that putting it in the row takes. */
typedef struct step {
    const struct step *before; /* NULL for a superblock's first */
    gft_area area;
    gft_block block;
    gft_cell cell;
    int32_t *samples[2];
    int means[2];
} step;

/* Room for one step at each area of a superblock, by its order. A beam has one of these for each of
 * its paths, and one more. */
struct gft_beam_room {
    step steps[SHAPES][CELLS];
    int32_t numbers[SHAPES][4 * GFT_MAX_PIXELS]; /* for each plane, samples and then levels */
};

typedef struct path {
    const step *last;
    float cost;
} path;

/* By rising cost. */
typedef struct beam {
    int count;
    path paths[GFT_WIDEST_BEAM];
} beam;

typedef struct walk {
    gft_search *search;
    int layer;
    float slack;
    const step *shown; /* the last of the path that is in the row */
} walk;

gft_beam_room *gft_beam_room_create(int width)
{
    return gft_alloc((size_t)width + 1, sizeof(gft_beam_room));
}

static int end_of(const step *s)
{
    return s ? s->area.order + gft_area_cells(&s->area) : 0;
}

static void put_step(const walk *w, const step *s)
{
    const gft_coder *coder = w->search->coder;
    const gft_area *area = &s->area;
    for (int plane = 0; plane < gft_layer_planes(w->layer); plane++)
        coder->dsp->store_block(gft_row_sample(coder->row, w->layer + plane, area->x, area->y),
                                coder->row->stride, s->samples[plane], s->means[plane],
                                (gft_extent){area->width, area->height, s->block.transposed});
    gft_mark_area(coder->row, w->layer, area, s->cell);
}

/* Puts a path in the row, from where it parts with the one that is there. */
static void show(walk *w, const step *last)
{
    const step *old = w->shown;
    w->shown = last;
    while (last && last != old)
        if (end_of(old) > end_of(last)) {
            old = old->before;
        } else {
            put_step(w, last);
            last = last->before;
        }
}

/* A path that costs this much does not join the beam. */
static float bar_of(const walk *w, const beam *b)
{
    if (b->count == 0)
        return INFINITY;
    const bool full = b->count == w->search->effort.beam.width;
    return full ? b->paths[b->count - 1].cost : b->paths[0].cost + w->slack;
}

static void admit(const walk *w, beam *b, path p)
{
    if (p.cost >= bar_of(w, b))
        return;
    int at = gft_min(b->count, w->search->effort.beam.width - 1);
    b->count = at + 1;
    for (; at > 0 && b->paths[at - 1].cost > p.cost; at--)
        b->paths[at] = b->paths[at - 1];
    b->paths[at] = p;
    while (b->paths[b->count - 1].cost > b->paths[0].cost + w->slack)
        b->count--;
}

static bool ends_in(const beam *b, const step *s)
{
    bool found = false;
    for (int i = 0; i < b->count; i++)
        found |= b->paths[i].last == s;
    return found;
}

static int cut_of(const gft_area *area)
{
    return area->width == area->height  ? GFT_CUT_NONE
           : area->width > area->height ? GFT_CUT_WIDE
                                        : GFT_CUT_TALL;
}

static void offer(const walk *w, beam *out, const gft_site *site, path from, const gft_trial *trial)
{
    if (from.cost + trial->cost >= bar_of(w, out))
        return;
    const int shape = 3 * site->set->size_index + gft_max(cut_of(&site->area) - 1, 0);
    const int order = site->area.order, pixels = site->set->pixels;
    gft_beam_room *room = w->search->beam_room;
    while (ends_in(out, &room->steps[shape][order]))
        room++;
    step *s = &room->steps[shape][order];
    *s = (step){.before = from.last,
                .area = site->area,
                .block = trial->block,
                .cell = gft_site_cell(site, &trial->block)};
    int32_t *numbers = room->numbers[shape] + 64 * order;
    for (int plane = 0; plane < site->planes; plane++, numbers += 2 * pixels) {
        gft_levels *levels = &s->block.levels[plane];
        levels->values =
            memcpy(numbers + pixels, levels->values, (size_t)levels->count * sizeof *numbers);
        s->samples[plane] =
            memcpy(numbers, trial->prediction[plane], (size_t)pixels * sizeof *numbers);
        s->means[plane] = site->frames[0].borders[site->layer + plane].mean;
        gft_add_residual(numbers, w->search->coder, site->set, s->block.class_index, levels);
    }
    admit(w, out, (path){s, from.cost + trial->cost});
}

/* A class's next best levels cost little more, and differ in the low frequencies, which are those
 * that later blocks predict from. Spoils the trial. */
static void offer_variants(const walk *w, beam *out, const gft_site *site, path from,
                           gft_trial *trial)
{
    for (int rank = 1;
         rank <= w->search->effort.beam.variants && from.cost + trial->cost < bar_of(w, out);
         rank++) {
        const float before = trial->cost;
        gft_requantise(w->search, site, trial, rank);
        if (trial->cost == before) /* the block has no levels to vary */
            break;
        offer(w, out, site, from, trial);
    }
}

/* Each path of `in`, with one more block; those that would pass `bound` may be left out. `whole`
 * gets a trial of the best class after the last path that was tried. */
static beam extend(walk *w, const beam *in, const gft_area *area, float bound, gft_trial **whole)
{
    gft_search *search = w->search;
    if (!gft_area_is_visible(area, search->coder->row))
        return *in;
    gft_site *site = &search->sites[gft_area_depth(area)];
    beam out = {0};
    int symbols[GFT_MAX_FINALISTS], count = 0;
    float hope = 0; /* the least that the block is likely to cost */
    for (int i = 0; i < in->count; i++) {
        if (i > 0 && in->paths[i].cost + hope > fminf(bar_of(w, &out), bound))
            break;
        show(w, in->paths[i].last);
        gft_site_locate(site, search->coder, w->layer, area);
        gft_finalists best;
        gft_trial *winner = i ? gft_choose_among(search, site, &best, symbols, count)
                              : gft_choose_class(search, site, &best);
        offer(w, &out, site, in->paths[i], winner);
        for (int k = 0; k < best.count; k++) {
            const gft_trial *trial = best.trials[k];
            if (trial != winner && trial->cost >= winner->cost + w->slack)
                continue;
            if (trial != winner)
                offer(w, &out, site, in->paths[i], trial);
            if (i == 0)
                symbols[count++] = gft_class_symbol(site, &trial->block);
        }
        hope = i ? hope : winner->cost - w->slack / 2;
        *whole = winner;
        offer_variants(w, &out, site, in->paths[i], winner);
    }
    return out;
}

/* A square whose cut is being chosen. */
typedef struct node {
    gft_outlook seen;      /* after the best path */
    beam starts[GFT_CUTS]; /* the paths, with the price of each cut */
    beam out;              /* those that are past the square */
    float start, bound;
} node;

static beam search_square(walk *w, const beam *in, const gft_area *area, float bound);

static void merge(const walk *w, node *n, const beam *b)
{
    for (int i = 0; i < b->count; i++)
        admit(w, &n->out, b->paths[i]);
    n->bound = fminf(n->bound, bar_of(w, &n->out));
}

static bool is_under(const beam *b, float bound)
{
    return b->count > 0 && b->paths[0].cost < bound;
}

static void try_quarters(walk *w, node *n, const gft_area *area)
{
    const float bound = n->bound + gft_quarters_slack(w->search, &n->seen);
    gft_area part = gft_first_part(area, GFT_CUT_SQUARES);
    beam b = n->starts[GFT_CUT_SQUARES];
    for (int i = 0; i < 4 && is_under(&b, bound); i++, gft_next_part(&part, area)) {
        const float before = b.paths[0].cost;
        b = search_square(w, &b, &part, bound);
        n->seen.squares[i] = b.paths[0].cost - before;
    }
    if (!is_under(&b, bound))
        return;
    n->seen.costs[GFT_CUT_SQUARES] = b.paths[0].cost - n->start;
    merge(w, n, &b);
}

static void try_halves(walk *w, node *n, const gft_area *area, int cut)
{
    const float first_bound = n->bound - gft_second_half_floor(w->search, &n->seen, cut);
    gft_area part = gft_first_part(area, cut);
    gft_trial *trial;
    beam b = extend(w, &n->starts[cut], &part, first_bound, &trial);
    if (!is_under(&b, first_bound))
        return;
    gft_next_part(&part, area);
    b = extend(w, &b, &part, n->bound, &trial);
    merge(w, n, &b);
}

/* The result is empty only if nothing costs less than `bound`. */
static beam search_square(walk *w, const beam *in, const gft_area *area, float bound)
{
    gft_search *search = w->search;
    if (!gft_area_is_visible(area, search->coder->row))
        return *in;
    node n = {.start = in->paths[0].cost, .bound = bound};
    for (int i = in->count - 1; i >= 0; i--) {
        const path *p = &in->paths[i];
        if (area->width > 4) /* the least squares have no cuts to price */
            show(w, p->last);
        n.seen = gft_open_outlook(search, w->layer, area);
        for (int cut = 0; cut < GFT_CUTS; cut++)
            admit(w, &n.starts[cut], (path){p->last, p->cost + search->lambda * n.seen.bits[cut]});
    }
    if (gft_whole_is_promising(search, &n.seen)) {
        gft_trial *whole = NULL;
        const beam b = extend(w, &n.starts[GFT_CUT_NONE], area, bound, &whole);
        gft_note_whole(search, &n.seen, whole);
        n.seen.costs[GFT_CUT_NONE] = b.paths[0].cost - n.start;
        merge(w, &n, &b);
    }
    if (gft_quarters_are_promising(search, &n.seen))
        try_quarters(w, &n, area);
    for (int cut = GFT_CUT_WIDE; cut <= GFT_CUT_TALL; cut++)
        if (gft_halves_are_promising(search, &n.seen, cut))
            try_halves(w, &n, area, cut);
    return n.out;
}

void gft_beam_search(gft_search *search, int layer, const gft_area *superblock)
{
    walk w = {search, layer, search->lambda * search->effort.beam.slack, NULL};
    const beam all = search_square(&w, &(beam){.count = 1}, superblock, INFINITY);
    show(&w, all.paths[0].last);
    memset(search->plan->cuts, GFT_CUT_SQUARES, sizeof search->plan->cuts);
    for (const step *s = all.paths[0].last; s; s = s->before) {
        const gft_area *area = &s->area;
        gft_plan_block(search->plan, layer, area->order, &s->block);
        search->plan->cuts[area->order][gft_size_index(gft_max(area->width, area->height))] =
            (uint8_t)cut_of(area);
    }
}
