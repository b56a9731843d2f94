#include "codec/base/memory.h"
#include "codec/base/parallel.h"
#include "learn/graph/dense.h"
#include "learn/graph/internal.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A vector with less than this outside the span of the earlier ones points nowhere new. */
static const double NEW_DIRECTION = 1e-7;

typedef struct greedy {
    size_t n;
    double *residual; /* upper: the paper's E */
    double *square, *line;
    double *vectors;
} greedy;

/* The paper's convex problem has a closed form: the top eigenvector of the residual, less its part
 * along the earlier vectors. If nothing is left, any unit vector solves it, and the best one is
 * taken: the top eigenvector once the earlier directions are pushed down. */
static bool next_vector(greedy *state, size_t done)
{
    size_t n = state->n;
    double *v = state->vectors + done * n;
    for (int attempt = 0; attempt < 2; attempt++) {
        gft_dense_copy(state->square, state->residual, n);
        double push = attempt ? -1e6 * gft_dense_norm(state->residual, n) : 0;
        for (size_t k = 0; attempt && k < done; k++)
            gft_dense_add_outer(state->square, n, push, state->vectors + k * n);
        if (!gft_dense_top_vector(state->square, n, v))
            return false;
        if (gft_dense_orthonormalise(v, state->vectors, done, n) > NEW_DIRECTION)
            return true;
    }
    /* Some axis has at least 1 / sqrt(n) of its length outside the span. */
    for (size_t axis = 0; axis < n; axis++) {
        memset(v, 0, n * sizeof *v);
        v[axis] = 1;
        if (gft_dense_orthonormalise(v, state->vectors, done, n) > 0.5 / sqrt((double)n))
            break;
    }
    return true;
}

bool gft_greedy_project(const gft_cone *cone, const double *covariance, double *vectors,
                        double *variances, const volatile int *cancel)
{
    size_t n = cone->n;
    greedy state = {n, gft_dense_new(n), gft_dense_new(n), gft_alloc_aligned(n, sizeof(double)),
                    vectors};
    bool ok = state.residual && state.square && state.line;
    if (ok) {
        gft_dense_copy(state.residual, covariance, n);
        memcpy(vectors, cone->prior, cone->count * n * sizeof *vectors);
    }
    for (size_t k = 0; ok && k < n; k++) {
        ok = !gft_is_cancelled(cancel) && (k < cone->count || next_vector(&state, k));
        /* The residual gives the same number, but with the rounding of every earlier step. */
        double variance = gft_dense_quadratic(covariance, n, vectors + k * n, state.line);
        variances[k] = k ? fmin(variance, variances[k - 1]) : variance;
        gft_dense_add_outer(state.residual, n, -variances[k], vectors + k * n);
    }
    free(state.residual);
    free(state.square);
    free(state.line);
    return ok;
}

void gft_greedy_laplacian(const double *vectors, double *variances, size_t n, double *laplacian)
{
    for (size_t k = 0; k < n; k++)
        variances[k] = 1 / variances[k];
    gft_dense_compose(vectors, variances, n, laplacian);
}
