#include "learn/graph/box.h"

#include "codec/base/memory.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_BACKTRACKS = 60,
    MAX_IDLE_STEPS = 100
};

static const double SUFFICIENT_DECREASE = 1e-4;

bool gft_box_open(gft_box *box)
{
    double **single[] = {&box->at.x,    &box->at.gradient,    &box->at.curvature,
                         &box->trial.x, &box->trial.gradient, &box->trial.curvature,
                         &box->metric,  &box->direction};
    size_t singles = sizeof single / sizeof *single;
    size_t pitch = (box->size + 7) / 8 * 8;
    double *next = gft_alloc_aligned(pitch * (singles + (size_t)2 * GFT_BOX_MEMORY), sizeof *next);
    box->storage = next;
    box->best_value = box->best_residual = INFINITY;
    if (!next)
        return false;
    for (size_t k = 0; k < singles; k++, next += pitch)
        *single[k] = next;
    for (int k = 0; k < GFT_BOX_MEMORY; k++, next += 2 * pitch) {
        box->moves[k] = next;
        box->changes[k] = next + pitch;
    }
    return true;
}

void gft_box_close(gft_box *box)
{
    free(box->storage);
}

static double dot(const gft_box *box, const double *a, const double *b)
{
    return cblas_ddot((int)box->size, a, 1, b, 1);
}

static double clamp(const gft_box *box, double x)
{
    x = x < box->lower ? box->lower : x;
    return x > box->upper ? box->upper : x;
}

static void evaluate(const gft_box *box, gft_box_point *point)
{
    point->value = box->function(box->context, point->x, point->gradient, point->curvature);
}

/* Holds each variable that the gradient presses against a bound, and erases it from the history,
 * so that the history describes the function of the free variables alone. */
static void hold_variables(gft_box *box)
{
    const gft_box_point *at = &box->at;
    double residual = 0;
    for (size_t i = 0; i < box->size; i++) {
        double g = at->gradient[i];
        bool is_free =
            !(((at->x[i] <= box->lower) & (g >= 0)) | ((at->x[i] >= box->upper) & (g <= 0)));
        if (!is_free & (box->metric[i] > 0))
            for (int k = 0; k < box->remembered; k++)
                box->moves[k][i] = box->changes[k][i] = 0;
        box->metric[i] = is_free / at->curvature[i];
        residual += g * g * box->metric[i];
    }
    box->residual = residual;
}

bool gft_box_start(gft_box *box)
{
    box->remembered = 0;
    box->stride = 1;
    evaluate(box, &box->at);
    if (isnan(box->at.value))
        return false;
    hold_variables(box);
    return true;
}

/* The two-loop recursion. The step is minus the direction. */
static void find_direction(gft_box *box)
{
    int size = (int)box->size;
    double *d = box->direction;
    double weight[GFT_BOX_MEMORY] = {0};
    double inverse[GFT_BOX_MEMORY] = {0};
    memcpy(d, box->at.gradient, box->size * sizeof *d);
    for (int k = 0; k < box->remembered; k++) {
        double product = dot(box, box->moves[k], box->changes[k]);
        inverse[k] = product > 0 ? 1 / product : 0;
        weight[k] = inverse[k] * dot(box, box->moves[k], d);
        cblas_daxpy(size, -weight[k], box->changes[k], 1, d, 1);
    }
    if (inverse[0] > 0) {
        double length = 0;
        for (size_t i = 0; i < box->size; i++)
            length += box->changes[0][i] * box->changes[0][i] * box->metric[i];
        box->stride = 1 / (inverse[0] * length);
    }
    for (size_t i = 0; i < box->size; i++)
        d[i] *= box->stride * box->metric[i];
    for (int k = box->remembered - 1; k >= 0; k--)
        cblas_daxpy(size, weight[k] - inverse[k] * dot(box, box->changes[k], d), box->moves[k], 1,
                    d, 1);
}

/* The change that a gradient predicts for the move from the current point to the trial. */
static double slope_along(const gft_box *box, const double *gradient)
{
    double sum = 0;
    for (size_t i = 0; i < box->size; i++)
        sum += gradient[i] * (box->trial.x[i] - box->at.x[i]);
    return sum;
}

static bool is_acceptable(const gft_box *box, double slope)
{
    double change = box->trial.value - box->at.value;
    if (change <= SUFFICIENT_DECREASE * slope)
        return true;
    /* Near the minimum the values drown in rounding, but the slopes still give their difference. */
    return change <= 1e-7 * (1 + fabs(box->at.value)) &&
           (slope + slope_along(box, box->trial.gradient)) / 2 <= SUFFICIENT_DECREASE * slope;
}

static bool search(gft_box *box)
{
    double length = 1;
    for (int attempt = 0; attempt < MAX_BACKTRACKS; attempt++) {
        for (size_t i = 0; i < box->size; i++)
            box->trial.x[i] = clamp(box, box->at.x[i] - length * box->direction[i]);
        double slope = slope_along(box, box->at.gradient);
        double shrink = 0.3;
        if (slope < 0) {
            evaluate(box, &box->trial);
            if (is_acceptable(box, slope))
                return true;
            /* The minimum of the parabola through both values; NaN gives the floor. */
            shrink = fmin(fmax(slope / (2 * (slope + box->at.value - box->trial.value)), 0.2), 0.6);
        }
        length *= shrink;
    }
    return false;
}

static void remember(gft_box *box)
{
    double *move = box->moves[GFT_BOX_MEMORY - 1];
    double *change = box->changes[GFT_BOX_MEMORY - 1];
    for (int k = GFT_BOX_MEMORY - 1; k > 0; k--) {
        box->moves[k] = box->moves[k - 1];
        box->changes[k] = box->changes[k - 1];
    }
    box->moves[0] = move;
    box->changes[0] = change;
    box->remembered += box->remembered < GFT_BOX_MEMORY;
    for (size_t i = 0; i < box->size; i++) {
        move[i] = box->trial.x[i] - box->at.x[i];
        change[i] = (box->metric[i] > 0) * (box->trial.gradient[i] - box->at.gradient[i]);
    }
}

static bool has_stalled(gft_box *box)
{
    bool lower = box->at.value < box->best_value - 1e-12 * fabs(box->at.value);
    bool flatter = box->residual < 0.9 * box->best_residual;
    if (lower)
        box->best_value = box->at.value;
    if (flatter)
        box->best_residual = box->residual;
    box->idle = lower || flatter ? 0 : box->idle + 1;
    return box->idle > MAX_IDLE_STEPS || !(box->residual > 0);
}

bool gft_box_step(gft_box *box)
{
    if (has_stalled(box))
        return false;
    find_direction(box);
    if (!search(box)) {
        gft_box_start(box);
        find_direction(box);
        if (!search(box)) {
            gft_box_start(box);
            return false;
        }
    }
    remember(box);
    gft_box_point previous = box->at;
    box->at = box->trial;
    box->trial = previous;
    hold_variables(box);
    return true;
}
