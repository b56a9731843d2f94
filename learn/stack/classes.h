/* Takes a stack's regions along the route, to classes with a graph across the planes. */
#ifndef GFT_STACK_CLASSES_H
#define GFT_STACK_CLASSES_H

#include "codec/across/learner.h"
#include "codec/model/stack.h"
#include "learn/route/route.h"

typedef struct gft_plane_classes {
    /* The caller's. */
    const gft_details *details;
    gft_run *run;
    int count;
    gft_basis_method method;
    double rho;           /* relative to the mean variance; negative to suit each class */
    double levelling;     /* see gft_learned */
    double anchor_weight; /* in vectors: the pull toward the covariance of all regions */

    gft_spectrum spectra[GFT_STACK_CLASSES];
    int *labels;              /* of each region */
    float *energies, *scales; /* of each vector; its weight is its scale squared */
    double floor;             /* an energy, under which vectors weigh alike */
    double *covariances, *anchor, *costs;
    int round;
} gft_plane_classes;

/* False if it has raised the run's fault. Close them either way. */
bool gft_find_plane_classes(gft_plane_classes *classes);
void gft_plane_classes_close(gft_plane_classes *classes);

/* Sets `sum` to the sum of v v' over a class's vectors of energy from `low` to under `high`, and
 * returns their number; or -1 if memory runs out. With `weighted`, strong vectors count less. */
int gft_sum_details(double *sum, const gft_plane_classes *classes, int class_index, double low,
                    double high, bool weighted);

/* A class's basis in GFT_LEARNED_ONE. */
void gft_round_plane_basis(int16_t *basis, const gft_spectrum *spectrum);

#endif
