/* The ways to code a superblock, as far as it has been searched. Paths share their early steps, and
 * the row holds one path at a time. */
#ifndef GFT_ENCODER_PATHS_H
#define GFT_ENCODER_PATHS_H

#include "codec/encoder/regions.h"
#include "codec/encoder/search.h"

#include <math.h>

/* One block. Most lose before anything is predicted from them, so a step only points at its trial
 * until it is rebuilt. That must happen before the trial's depth is tried again. */
typedef struct gft_step {
    const struct gft_step *before; /* NULL for a superblock's first */
    const gft_site *site;
    const gft_trial *trial; /* NULL once it is rebuilt */
    int32_t *samples;       /* for each plane, its samples and then its levels */

    /* Set when it is rebuilt. */
    gft_area area;
    gft_block block;
    gft_cell cell;
    int means[2];
} gft_step;

typedef struct gft_path {
    gft_step *last;
    float cost;
} gft_path;

/* By rising cost. */
typedef struct gft_beam {
    int count;
    gft_path paths[GFT_WIDEST_BEAM];
} gft_beam;

/* The search of one layer of a superblock. */
typedef struct gft_tree_walk {
    gft_search *search;
    int layer, width;
    float slack;
    bool regions_only;      /* inside a square that transforms have no chance in */
    const gft_step *in_row; /* the last step of the path that is there */
} gft_tree_walk;

/* Released with free(). */
gft_step_store *gft_step_store_create(int width);

/* Offers the beam a path with one more block, and returns its step if the beam takes it. */
gft_step *gft_offer(const gft_tree_walk *w, gft_beam *beam, gft_path from, const gft_site *site,
                    const gft_trial *trial, float cost);

void gft_rebuild_step(const gft_tree_walk *w, gft_step *step);
/* For a step that was offered without a trial. Puts its path in the row. */
void gft_rebuild_regions(gft_tree_walk *w, gft_step *step, const gft_regions_trial *regions);

/* Puts a rebuilt path in the row. */
void gft_put_path(gft_tree_walk *w, const gft_step *last);
void gft_plan_path(gft_plan *plan, int layer, const gft_step *last);

static inline void gft_rebuild_beam(const gft_tree_walk *w, const gft_beam *beam)
{
    for (int i = 0; i < beam->count; i++)
        if (beam->paths[i].last && beam->paths[i].last->trial)
            gft_rebuild_step(w, beam->paths[i].last);
}

/* A path that costs this much does not join the beam. */
static inline float gft_beam_bound(const gft_tree_walk *w, const gft_beam *beam)
{
    if (beam->count == w->width)
        return beam->paths[beam->count - 1].cost;
    return beam->count ? beam->paths[0].cost + w->slack : INFINITY;
}

static inline void gft_admit(const gft_tree_walk *w, gft_beam *beam, gft_path path)
{
    if (path.cost >= gft_beam_bound(w, beam))
        return;
    int at = gft_min(beam->count, w->width - 1);
    beam->count = at + 1;
    for (; at > 0 && beam->paths[at - 1].cost > path.cost; at--)
        beam->paths[at] = beam->paths[at - 1];
    beam->paths[at] = path;
    while (beam->count > 1 && beam->paths[beam->count - 1].cost > beam->paths[0].cost + w->slack)
        beam->count--;
}

/* Whether one of the beam's first `count` paths ends in this step. */
static inline bool gft_ends_in(const gft_beam *beam, int count, const gft_step *step)
{
    bool found = false;
    for (int i = 0; i < count; i++)
        found |= beam->paths[i].last == step;
    return found;
}

#endif
