/* Kernels that compete for the same blocks, and so are trained together, on one thread. */
#ifndef GFT_DESIGN_GROUP_H
#define GFT_DESIGN_GROUP_H

#include "learn/design/fit.h"
#include "learn/design/pool.h"

/* What is known of a kernel. All but `domain` and `number` point into the group's arrays. */
typedef struct gft_member {
    int number;
    gft_domain domain;
    double *basis, *laplacian; /* in `state` */
    double *anchor;            /* the basis that little data is pulled toward */
    double *covariance;        /* of the blocks that choose it */
    double weight;             /* behind the covariance, in blocks */
} gft_member;

typedef struct gft_items {
    const gft_item **at;
    size_t count;
} gft_items;

typedef struct gft_group {
    const gft_pool *pool;

    gft_member *members;
    int count;
    gft_member **by_number; /* these three are shared by all groups, each using its own entries */
    float **rows, **slopes;
    gft_items training, tuning; /* shuffled, and only the hopeful */
    double *state;              /* everything that a better trial replaces */
    size_t state_size;
    double *room;
    bool has_start; /* the anchors are kernels that the user gave */
    double rho, pull;
} gft_group;

/* Takes over `numbers`' kernels. False if memory runs out. Close it either way. */
bool gft_group_open(gft_group *group, const int *numbers, int count);
void gft_group_close(gft_group *group);

/* Copies the bases' kernels into the rows. */
void gft_group_publish(gft_group *group);

/* Each choice's share of a block: a soft maximum, over them and the fixed transform, of the saving
 * less the price of signalling. Returns the number of choices. */
int gft_group_shares(const gft_group *group, const gft_item *item, float softness,
                     gft_pick *choices, float *shares);

/* The bits that the kernels save on up to `most` blocks, when each takes its best. */
double gft_group_gain(const gft_group *group, gft_items items, size_t most);

/* Sets the covariances from up to `most` training blocks. With a `draw`, the kernels are
 * ignored, and a few blocks drawn with that seed weigh far more. */
void gft_group_collect(gft_group *group, size_t most, uint64_t draw);

/* The best state seen so far. */
typedef struct gft_best {
    double *state;
    double gain;
} gft_best;

/* False if memory runs out. Release `state` with free. */
bool gft_best_open(gft_best *best, const gft_group *group);
void gft_best_save(gft_best *best, const gft_group *group, double gain);
/* Saves the state if it gains most on the tuning blocks, and says so. */
bool gft_best_offer(gft_best *best, const gft_group *group);
void gft_best_restore(const gft_best *best, gft_group *group);

/* ---- descend.c: rotates the bases toward a lower cost, by stochastic gradient steps ---- */

/* Looks at `visits` training blocks, and ends on the bases that served the tuning blocks best. The
 * prior's rows stay. It advances the run by `progress`. False if memory runs out. */
bool gft_descend(gft_group *group, size_t visits, double progress);

/* ---- schedule.c: the stages that train a group ---- */

/* Goes from the anchors to a basis and a Laplacian for each kernel, and advances the run by
 * `progress`. False, with them unfinished, once the run has failed. */
bool gft_group_train(gft_group *group, double progress);

#endif
