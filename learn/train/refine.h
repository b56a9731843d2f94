/* Turns a class's basis down the slope of rate and distortion.
 *
 * A covariance fixes the best basis only for Gaussian blocks at high rate. A real block pays about
 * log(1 + c^2) for each coefficient, which favours bases that make most of them vanish. Each round
 * rotates every pair of vectors against that cost's gradient, and the graph is then learned from
 * the covariance that has the rotated vectors as its own. */
#ifndef GFT_TRAIN_REFINE_H
#define GFT_TRAIN_REFINE_H

#include "codec/model/model.h"

/* The doubles of one class. A round's tally has two sums for each pair of vectors; the history has
 * the rotation's velocity, in the coordinates of the stored basis. */
static inline size_t gft_pulls_length(const gft_set *set)
{
    return set->format > 1 ? 2 * (size_t)set->nodes * (size_t)set->nodes : 0;
}

/* Adds whole numbers for one block, given the coefficients of its graph's vectors. */
void gft_add_pulls(double *pulls, const gft_set *set, const float *coefficients);

/* `fixed` vectors do not turn. `pace` is at most 1. */
void gft_update_velocity(double *velocity, const double *pulls, const gft_set *set, int class_index,
                         int fixed, double pace);

/* Rotates the stored basis, and takes from the covariance all but the share `kept` of what is not
 * diagonal in it. False if memory runs out. */
bool gft_refine_covariance(double *covariance, const gft_set *set, int class_index,
                           const double *velocity, double kept);

#endif
