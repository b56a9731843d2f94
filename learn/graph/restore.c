/* With U the vectors and M a weight on each entry that may change, the least correction is
 * M o (U'G + G'U) for some multipliers G. Conjugate gradients find them. */
#include "codec/base/memory.h"
#include "codec/base/parallel.h"
#include "learn/graph/dense.h"
#include "learn/graph/internal.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_STEPS = 100,
    PATIENCE = 15 /* steps without a smaller residual: too few entries may be left for a solution */
};

typedef struct restoration {
    size_t n, count;
    const double *vectors;
    double *weights, *correction;                              /* n x n */
    double *residual, *direction, *image, *multipliers, *best; /* count x n */
    double *scale;                                             /* n: the preconditioner */
} restoration;

static void set_weights(restoration *state, const double *sparse)
{
    size_t n = state->n;
    double *share = state->image;
    for (size_t j = 0; j < n; j++)
        share[j] =
            cblas_ddot((int)state->count, state->vectors + j, (int)n, state->vectors + j, (int)n);
    for (size_t i = 0; i < n; i++) {
        double *row = state->weights + i * n;
        for (size_t j = 0; j < n; j++)
            row[j] = sparse[i * n + j] != 0 ? sparse[i * n + i] * sparse[j * n + j] : 0;
        double sum = cblas_ddot((int)n, row, 1, share, 1);
        state->scale[i] = sum > 0 ? 1 / sum : 0;
    }
}

/* Upper. */
static void find_correction(restoration *state, const double *multipliers)
{
    size_t n = state->n;
    cblas_dsyr2k(CblasRowMajor, CblasUpper, CblasTrans, (int)n, (int)state->count, 1,
                 state->vectors, (int)n, multipliers, (int)n, 0, state->correction, (int)n);
    for (size_t i = 0; i < n; i++)
        for (size_t j = i; j < n; j++)
            state->correction[i * n + j] *= state->weights[i * n + j];
}

/* images = weight U a + kept images, for a upper. */
static void map_vectors(const restoration *state, double weight, const double *a, double kept,
                        double *images)
{
    int n = (int)state->n;
    cblas_dsymm(CblasRowMajor, CblasRight, CblasUpper, (int)state->count, n, weight, a, n,
                state->vectors, n, kept, images, n);
}

/* Leaves the preconditioned residual in `image`, and returns its product with the residual. */
static double precondition(restoration *state)
{
    for (size_t k = 0; k < state->count; k++)
        for (size_t i = 0; i < state->n; i++)
            state->image[k * state->n + i] = state->residual[k * state->n + i] * state->scale[i];
    return cblas_ddot((int)(state->count * state->n), state->image, 1, state->residual, 1);
}

static void find_multipliers(restoration *state, const volatile int *cancel)
{
    int size = (int)(state->count * state->n);
    double energy = precondition(state);
    double least = energy;
    double enough = 1e-16 * energy;
    cblas_dcopy(size, state->image, 1, state->direction, 1);
    for (int step = 0, idle = 0; step < MAX_STEPS && idle < PATIENCE && energy > enough; step++) {
        if (gft_is_cancelled(cancel))
            return;
        find_correction(state, state->direction);
        map_vectors(state, 1, state->correction, 0, state->image);
        double length = energy / cblas_ddot(size, state->direction, 1, state->image, 1);
        cblas_daxpy(size, length, state->direction, 1, state->multipliers, 1);
        cblas_daxpy(size, -length, state->image, 1, state->residual, 1);
        double next = precondition(state);
        cblas_dscal(size, next / energy, state->direction, 1);
        cblas_daxpy(size, 1, state->image, 1, state->direction, 1);
        energy = next;
        idle = energy < least ? 0 : idle + 1;
        if (idle == 0) {
            least = energy;
            cblas_dcopy(size, state->multipliers, 1, state->best, 1);
        }
    }
}

/* Where the equations are nearly singular, their solution does more harm than the zeros did. */
static bool correction_is_small(const restoration *state, const double *sparse, const double *dense)
{
    size_t n = state->n;
    double removed = 0;
    for (size_t i = 0; i < n; i++)
        for (size_t j = i + 1; j < n; j++)
            removed += sparse[i * n + j] == 0 ? dense[i * n + j] * dense[i * n + j] : 0;
    return gft_dense_norm(state->correction, n) <= 100 * sqrt(removed);
}

bool gft_restore_eigenvectors(double *sparse, const double *dense, size_t n, const double *vectors,
                              size_t count, const volatile int *cancel)
{
    size_t wide = count * n;
    double *room = gft_alloc_aligned(2 * n * n + 5 * wide + n, sizeof *room);
    if (!room)
        return false;
    double *lists = room + 2 * n * n;
    restoration state = {.n = n,
                         .count = count,
                         .vectors = vectors,
                         .weights = room,
                         .correction = room + n * n,
                         .residual = lists,
                         .direction = lists + wide,
                         .image = lists + 2 * wide,
                         .multipliers = lists + 3 * wide,
                         .best = lists + 4 * wide,
                         .scale = lists + 5 * wide};
    set_weights(&state, sparse);
    map_vectors(&state, 1, dense, 0, state.residual);
    map_vectors(&state, -1, sparse, 1, state.residual);
    find_multipliers(&state, cancel);
    find_correction(&state, state.best);
    gft_dense_mirror(state.correction, n);
    if (correction_is_small(&state, sparse, dense))
        cblas_daxpy((int)(n * n), 1, state.correction, 1, sparse, 1);
    free(room);
    return true;
}
