#include "codec/base/memory.h"
#include "codec/base/parallel.h"
#include "learn/graph/internal.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_BACKTRACKS = 60,
    MAX_IDLE_STEPS = 100
};

static const double SUFFICIENT_DECREASE = 1e-4;

bool gft_lbfgs_open(gft_lbfgs *lbfgs)
{
    double **single[] = {&lbfgs->at.x,    &lbfgs->at.gradient,    &lbfgs->at.curvature,
                         &lbfgs->trial.x, &lbfgs->trial.gradient, &lbfgs->trial.curvature,
                         &lbfgs->metric,  &lbfgs->direction};
    size_t singles = sizeof single / sizeof *single;
    size_t pitch = (lbfgs->size + 7) / 8 * 8;
    double *next =
        gft_alloc_aligned(pitch * (singles + (size_t)2 * GFT_LBFGS_MEMORY), sizeof *next);
    lbfgs->storage = next;
    lbfgs->best_value = lbfgs->best_residual = INFINITY;
    if (!next)
        return false;
    for (size_t k = 0; k < singles; k++, next += pitch)
        *single[k] = next;
    for (int k = 0; k < GFT_LBFGS_MEMORY; k++, next += 2 * pitch) {
        lbfgs->steps[k] = next;
        lbfgs->changes[k] = next + pitch;
    }
    return true;
}

void gft_lbfgs_close(gft_lbfgs *lbfgs)
{
    free(lbfgs->storage);
}

static double dot(const gft_lbfgs *lbfgs, const double *a, const double *b)
{
    return cblas_ddot((int)lbfgs->size, a, 1, b, 1);
}

static double lower_of(const gft_lbfgs *lbfgs, size_t i)
{
    return i < lbfgs->size - lbfgs->unbounded ? lbfgs->lower : -INFINITY;
}

static double clamp(const gft_lbfgs *lbfgs, size_t i, double x)
{
    x = x < lower_of(lbfgs, i) ? lower_of(lbfgs, i) : x;
    return x > lbfgs->upper ? lbfgs->upper : x;
}

static void evaluate(const gft_lbfgs *lbfgs, gft_lbfgs_point *point)
{
    point->value = lbfgs->function(lbfgs->context, point->x, point->gradient, point->curvature);
}

/* Holds each variable that the gradient presses against a bound, and erases it from the history,
 * so that the history describes the function of the free variables alone. */
static void hold_variables(gft_lbfgs *lbfgs)
{
    const gft_lbfgs_point *at = &lbfgs->at;
    double residual = 0;
    for (size_t i = 0; i < lbfgs->size; i++) {
        double g = at->gradient[i];
        bool is_free = !(((at->x[i] <= lower_of(lbfgs, i)) & (g >= 0)) |
                         ((at->x[i] >= lbfgs->upper) & (g <= 0)));
        if (!is_free & (lbfgs->metric[i] > 0))
            for (int k = 0; k < lbfgs->remembered; k++)
                lbfgs->steps[k][i] = lbfgs->changes[k][i] = 0;
        lbfgs->metric[i] = is_free / at->curvature[i];
        residual += g * g * lbfgs->metric[i];
    }
    lbfgs->residual = residual;
}

bool gft_lbfgs_start(gft_lbfgs *lbfgs)
{
    lbfgs->remembered = 0;
    lbfgs->scaling = 1;
    evaluate(lbfgs, &lbfgs->at);
    if (isnan(lbfgs->at.value))
        return false;
    hold_variables(lbfgs);
    return true;
}

/* The two-loop recursion. The step is minus the direction. */
static void find_direction(gft_lbfgs *lbfgs)
{
    int size = (int)lbfgs->size;
    double *d = lbfgs->direction;
    double weight[GFT_LBFGS_MEMORY] = {0};
    double inverse[GFT_LBFGS_MEMORY] = {0};
    memcpy(d, lbfgs->at.gradient, lbfgs->size * sizeof *d);
    for (int k = 0; k < lbfgs->remembered; k++) {
        double product = dot(lbfgs, lbfgs->steps[k], lbfgs->changes[k]);
        inverse[k] = product > 0 ? 1 / product : 0;
        weight[k] = inverse[k] * dot(lbfgs, lbfgs->steps[k], d);
        cblas_daxpy(size, -weight[k], lbfgs->changes[k], 1, d, 1);
    }
    if (inverse[0] > 0) {
        double length = 0;
        for (size_t i = 0; i < lbfgs->size; i++)
            length += lbfgs->changes[0][i] * lbfgs->changes[0][i] * lbfgs->metric[i];
        lbfgs->scaling = 1 / (inverse[0] * length);
    }
    for (size_t i = 0; i < lbfgs->size; i++)
        d[i] *= lbfgs->scaling * lbfgs->metric[i];
    for (int k = lbfgs->remembered - 1; k >= 0; k--)
        cblas_daxpy(size, weight[k] - inverse[k] * dot(lbfgs, lbfgs->changes[k], d),
                    lbfgs->steps[k], 1, d, 1);
}

/* The change that a gradient predicts for the move from the current point to the trial. */
static double slope_along(const gft_lbfgs *lbfgs, const double *gradient)
{
    double sum = 0;
    for (size_t i = 0; i < lbfgs->size; i++)
        sum += gradient[i] * (lbfgs->trial.x[i] - lbfgs->at.x[i]);
    return sum;
}

static bool is_acceptable(const gft_lbfgs *lbfgs, double slope)
{
    double change = lbfgs->trial.value - lbfgs->at.value;
    if (change <= SUFFICIENT_DECREASE * slope)
        return true;
    /* Near the minimum the values drown in rounding, but the slopes still give their difference. */
    return change <= 1e-7 * (1 + fabs(lbfgs->at.value)) &&
           (slope + slope_along(lbfgs, lbfgs->trial.gradient)) / 2 <= SUFFICIENT_DECREASE * slope;
}

static bool line_search(gft_lbfgs *lbfgs)
{
    double length = 1;
    for (int attempt = 0; attempt < MAX_BACKTRACKS && !gft_is_cancelled(lbfgs->cancel); attempt++) {
        for (size_t i = 0; i < lbfgs->size; i++)
            lbfgs->trial.x[i] = clamp(lbfgs, i, lbfgs->at.x[i] - length * lbfgs->direction[i]);
        double slope = slope_along(lbfgs, lbfgs->at.gradient);
        double shrink = 0.3;
        if (slope < 0) {
            evaluate(lbfgs, &lbfgs->trial);
            if (is_acceptable(lbfgs, slope))
                return true;
            /* The minimum of the parabola through both values; NaN gives the floor. */
            shrink =
                fmin(fmax(slope / (2 * (slope + lbfgs->at.value - lbfgs->trial.value)), 0.2), 0.6);
        }
        length *= shrink;
    }
    return false;
}

static void remember(gft_lbfgs *lbfgs)
{
    double *move = lbfgs->steps[GFT_LBFGS_MEMORY - 1];
    double *change = lbfgs->changes[GFT_LBFGS_MEMORY - 1];
    for (int k = GFT_LBFGS_MEMORY - 1; k > 0; k--) {
        lbfgs->steps[k] = lbfgs->steps[k - 1];
        lbfgs->changes[k] = lbfgs->changes[k - 1];
    }
    lbfgs->steps[0] = move;
    lbfgs->changes[0] = change;
    lbfgs->remembered += lbfgs->remembered < GFT_LBFGS_MEMORY;
    for (size_t i = 0; i < lbfgs->size; i++) {
        move[i] = lbfgs->trial.x[i] - lbfgs->at.x[i];
        change[i] = (lbfgs->metric[i] > 0) * (lbfgs->trial.gradient[i] - lbfgs->at.gradient[i]);
    }
}

static bool has_stalled(gft_lbfgs *lbfgs)
{
    bool lower = lbfgs->at.value < lbfgs->best_value - 1e-12 * fabs(lbfgs->at.value);
    bool flatter = lbfgs->residual < 0.9 * lbfgs->best_residual;
    if (lower)
        lbfgs->best_value = lbfgs->at.value;
    if (flatter)
        lbfgs->best_residual = lbfgs->residual;
    lbfgs->idle = lower || flatter ? 0 : lbfgs->idle + 1;
    return lbfgs->idle > MAX_IDLE_STEPS || !(lbfgs->residual > 0);
}

bool gft_lbfgs_step(gft_lbfgs *lbfgs)
{
    if (has_stalled(lbfgs))
        return false;
    find_direction(lbfgs);
    if (!line_search(lbfgs)) {
        if (gft_is_cancelled(lbfgs->cancel))
            return false;
        gft_lbfgs_start(lbfgs);
        find_direction(lbfgs);
        if (!line_search(lbfgs)) {
            gft_lbfgs_start(lbfgs);
            return false;
        }
    }
    remember(lbfgs);
    gft_lbfgs_point previous = lbfgs->at;
    lbfgs->at = lbfgs->trial;
    lbfgs->trial = previous;
    hold_variables(lbfgs);
    return true;
}
