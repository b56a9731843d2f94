/* Minimises a smooth convex function over a box, by projected L-BFGS with a diagonal metric. */
#ifndef GFT_GRAPH_BOX_H
#define GFT_GRAPH_BOX_H

#include <stdbool.h>
#include <stddef.h>

enum {
    GFT_BOX_MEMORY = 6
};

/* Returns the value at x, or NaN outside the domain. Within it, also writes the gradient and a
 * positive estimate of the Hessian's diagonal. */
typedef double gft_box_function(void *context, const double *x, double *gradient,
                                double *curvature);

typedef struct gft_box_point {
    double *x, *gradient, *curvature;
    double value;
} gft_box_point;

typedef struct gft_box {
    size_t size;
    double lower, upper;
    gft_box_function *function;
    void *context;
    gft_box_point at; /* after a successful call, the last point that the function saw */
    double residual;  /* squared length of the projected gradient, in the diagonal metric */

    gft_box_point trial;
    double *metric; /* 1 / curvature, or 0 for a variable that is held at a bound */
    double *direction;
    double *moves[GFT_BOX_MEMORY], *changes[GFT_BOX_MEMORY]; /* of x and gradient, newest first */
    int remembered;
    double stride; /* the factor on the metric */
    double best_value, best_residual;
    int idle; /* steps since either of those fell */
    double *storage;
} gft_box;

/* Set the first five fields and zero the rest. False if memory runs out; close it either way. */
bool gft_box_open(gft_box *box);
void gft_box_close(gft_box *box);

/* Starts from at.x, which must lie in the box. False if that is outside the domain. */
bool gft_box_start(gft_box *box);

/* False if rounding allows no further progress. */
bool gft_box_step(gft_box *box);

#endif
