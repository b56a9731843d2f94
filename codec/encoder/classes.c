/* Chooses a block's class in three rounds: a shortlist by hints, a rough cost for each class on
 * it, and the true cost for the few best. */
#include "codec/encoder/search.h"

#include <math.h>

/* A class that costs this much is no finalist. */
static float bound_of(const gft_finalists *finalists)
{
    if (finalists->count == 0)
        return INFINITY;
    float near = finalists->trials[0]->cost + finalists->margin,
          last = finalists->trials[finalists->count - 1]->cost;
    return finalists->count == finalists->most && last < near ? last : near;
}

static void try_class(gft_search *search, const gft_site *site, gft_finalists *finalists,
                      int symbol, float bits)
{
    gft_trial *trial = finalists->trials[finalists->count];
    float bound = bound_of(finalists);
    gft_take_class_symbol(&trial->block, site, symbol);
    trial->block.slope[0] = trial->block.slope[1] = 0;
    trial->bits = bits;
    trial->cost = search->lambda * bits;
    gft_screen_class(search, site, trial, bound);
    if (trial->cost >= bound)
        return;
    gft_prefetch_class(site->set, trial->block.class_index);
    int at = finalists->count;
    for (; at > 0 && finalists->trials[at - 1]->cost > trial->cost; at--)
        finalists->trials[at] = finalists->trials[at - 1];
    finalists->trials[at] = trial;
    finalists->count = gft_min(finalists->count + 1, finalists->most);
}

/* A search pays more where more bits are at stake, and takes longer in a large block. */
static int32_t least_weight(const gft_search *search, const gft_site *site, const gft_trial *first)
{
    static const float by_depth[GFT_DEPTHS] = {17, 13, 10, 7.5F, 5.7F, 4.3F, 3.3F};
    float share = search->effort.shortlist[site->layer];
    if (!search->frozen)
        share *= by_depth[gft_area_depth(&site->area)] / sqrtf(1 + first->cost / search->lambda);
    return (int32_t)(fminf(share, 1) * (1 << 16));
}

static int32_t least_for_class(int32_t least, const gft_set *set, int symbol)
{
    const float use = set->notes[symbol / set->orientations].share * (float)set->classes;
    return (int32_t)((float)least * fminf(fmaxf(use, 0.1F), 1));
}

/* A bit for each of the 16 symbols from `first` on that has this weight, which is at least 1. The
 * compiler makes vectors of it. */
static unsigned symbols_reaching(const gft_choice *choice, int first, int32_t least)
{
    static const unsigned bits[16] = {1,   2,   4,    8,    16,   32,   64,    128,
                                      256, 512, 1024, 2048, 4096, 8192, 16384, 32768};
    const int32_t *weights = choice->weights + first;
    unsigned found = 0;
    for (int i = 0; i < 16; i++)
        found |= bits[i] & -(unsigned)(weights[i] >= least);
    return found;
}

static void screen_shortlist(gft_search *search, const gft_site *site, const gft_context *texture,
                             gft_finalists *finalists)
{
    gft_choice classes, hint;
    gft_site_choice(&classes, search->coder, site, GFT_TABLE_CLASS, NULL);
    gft_site_hint(&hint, search->coder, site, &classes, texture);
    int likeliest = 0;
    unsigned left;
    while (!(left = symbols_reaching(&hint, likeliest, 1 << 16)))
        likeliest += 16;
    likeliest += __builtin_ctz(left);
    try_class(search, site, finalists, likeliest, gft_choice_bits(&classes, likeliest));
    const int32_t least = least_weight(search, site, finalists->trials[0]);
    const bool explores = search->effort.explores;
    for (int first = 0; first < classes.table->symbols; first += 16)
        for (left = symbols_reaching(&hint, first, explores ? 1 : gft_max(least, 1)); left;
             left &= left - 1) {
            const int index = first + __builtin_ctz(left);
            if (index != likeliest &&
                (!explores || hint.weights[index] >= least_for_class(least, site->set, index)))
                try_class(search, site, finalists, index, gft_choice_bits(&classes, index));
        }
}

/* The rough cost of a block of few bits is nearly its true one. */
static float margin_share(const gft_search *search, const gft_trial *first)
{
    return search->frozen ? 1 : fminf(1, 0.3F + 0.1F * sqrtf(first->cost / search->lambda));
}

static void orient_block(gft_search *search, gft_site *site, bool transposed)
{
    const ptrdiff_t at = site->area.y * GFT_MAX_SIZE + site->area.x % GFT_MAX_SIZE;
    gft_site_orient(site, search->coder, transposed, site->guided);
    for (int plane = 0; plane < site->planes; plane++)
        search->coder->dsp->load_block(search->targets[transposed][plane],
                                       search->source[site->layer + plane] + at, GFT_MAX_SIZE,
                                       site->frames[0].borders[site->layer + plane].mean,
                                       gft_site_extent(site, transposed));
}

static void open_site(gft_search *search, gft_site *site, gft_finalists *finalists, int most)
{
    gft_site_survey(site, search->coder);
    search->slope_bits_known = 0;
    orient_block(search, site, site->tall);
    if (site->set->orientations == 2)
        orient_block(search, site, true);
    finalists->count = 0;
    finalists->most = most;
    finalists->margin = search->lambda * search->effort.margin;
    gft_trial *first =
        &search->trials[gft_area_depth(&site->area) * (search->effort.finalists + 1)];
    for (int i = 0; i <= most; i++)
        finalists->trials[i] = first + i;
}

static gft_trial *quantise_finalists(gft_search *search, const gft_site *site,
                                     gft_finalists *finalists)
{
    gft_trial *winner = finalists->trials[0];
    const float bound = winner->cost + finalists->margin * margin_share(search, winner);
    const float slack = search->lambda * search->effort.beam.slack;
    int done = 0;
    for (; done < finalists->count && finalists->trials[done]->cost <= bound; done++) {
        gft_trial *trial = finalists->trials[done];
        trial->side_bits = trial->bits;
        trial->cost = search->lambda * trial->bits;
        for (int plane = 0;
             plane < site->planes && (done == 0 || trial->cost < winner->cost + slack); plane++) {
            gft_complete_transform(search, site, trial, plane);
            gft_quantise(search, site, trial, plane, 0);
        }
        winner = trial->cost < winner->cost ? trial : winner;
    }
    finalists->count = done;
    return winner;
}

gft_trial *gft_choose_class(gft_search *search, gft_site *site, gft_finalists *finalists)
{
    gft_prefetch_site(site);
    gft_context texture = gft_texture_hint(search, site);
    gft_prefetch_rows(&site->set->tables[GFT_TABLE_HINT], &texture);
    open_site(search, site, finalists, search->effort.finalists);
    if (site->set->tables[GFT_TABLE_HINT].groups > GFT_HINT_BORDER)
        texture.row[GFT_HINT_BORDER] = gft_border_hint(search, site);
    screen_shortlist(search, site, &texture, finalists);
    gft_trial *winner = quantise_finalists(search, site, finalists);
    winner->block.hint = texture;
    return winner;
}

gft_trial *gft_choose_among(gft_search *search, gft_site *site, gft_finalists *finalists,
                            const int *symbols, int count)
{
    gft_choice classes;
    open_site(search, site, finalists, search->effort.beam.finalists);
    finalists->margin = search->lambda * search->effort.beam.margin;
    gft_site_choice(&classes, search->coder, site, GFT_TABLE_CLASS, NULL);
    for (int i = 0; i < count; i++)
        try_class(search, site, finalists, symbols[i], gft_choice_bits(&classes, symbols[i]));
    return quantise_finalists(search, site, finalists);
}

void gft_requantise(gft_search *search, const gft_site *site, gft_trial *trial, int rank)
{
    trial->bits = trial->side_bits;
    trial->cost = search->lambda * trial->bits;
    for (int plane = 0; plane < site->planes; plane++)
        gft_quantise(search, site, trial, plane, plane ? 0 : rank);
}
