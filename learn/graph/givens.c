/* The fast graph Fourier transform of Le Magoarou, Gribonval and Tremblay: Jacobi's method, cut
 * short. Each rotation zeroes the largest off-diagonal entry, which lowers the error most. */
#include "codec/base/memory.h"
#include "codec/base/parallel.h"
#include "learn/graph/dense.h"
#include "learn/graph/internal.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct jacobi {
    size_t n;
    double *matrix;
    double *product;
    size_t *peak;   /* for each row, the column of its largest off-diagonal entry */
    double *energy; /* for each row, the sum of its squared off-diagonal entries */
} jacobi;

static double peak_of(const jacobi *state, size_t row)
{
    return fabs(state->matrix[row * state->n + state->peak[row]]);
}

static void scan_row(jacobi *state, size_t row)
{
    const double *entries = state->matrix + row * state->n;
    size_t peak = (row + 1) % state->n;
    double energy = 0;
    for (size_t j = 0; j < state->n; j++) {
        if (j == row)
            continue;
        energy += entries[j] * entries[j];
        if (fabs(entries[j]) > fabs(entries[peak]))
            peak = j;
    }
    state->peak[row] = peak;
    state->energy[row] = energy;
}

static gft_rotation choose(const jacobi *state)
{
    size_t n = state->n;
    size_t p = 0;
    for (size_t row = 1; row < n; row++)
        if (peak_of(state, row) > peak_of(state, p))
            p = row;
    size_t q = state->peak[p];
    const double *a = state->matrix;
    double angle = 0;
    if (p != q && a[p * n + q] != 0)
        angle = atan(2 * a[p * n + q] / (a[p * n + p] - a[q * n + q])) / 2;
    return (gft_rotation){.first = p, .second = q, .cosine = cos(angle), .sine = sin(angle)};
}

static void rotate(jacobi *state, const gft_rotation *r)
{
    size_t n = state->n;
    size_t p = r->first;
    size_t q = r->second;
    int size = (int)n;
    double *a = state->matrix;
    if (p == q)
        return;
    cblas_drot(size, a + p * n, 1, a + q * n, 1, r->cosine, r->sine);
    cblas_drot(size, a + p, size, a + q, size, r->cosine, r->sine);
    cblas_drot(size, state->product + p * n, 1, state->product + q * n, 1, r->cosine, r->sine);
    a[p * n + q] = a[q * n + p] = 0;
    /* An entry that grew is in row p or q as well, so other rows need not notice it. */
    for (size_t row = 0; row < n; row++)
        if (row == p || row == q || state->peak[row] == p || state->peak[row] == q)
            scan_row(state, row);
}

/* Uses up the diagonal of the matrix. */
static void sort_rows(jacobi *state, double *basis)
{
    size_t n = state->n;
    for (size_t k = 0; k < n; k++) {
        size_t least = 0;
        for (size_t i = 1; i < n; i++)
            if (state->matrix[i * n + i] < state->matrix[least * n + least])
                least = i;
        memcpy(basis + k * n, state->product + least * n, n * sizeof *basis);
        state->matrix[least * n + least] = INFINITY;
    }
}

static void diagonalise(jacobi *state, size_t count, gft_rotation *rotations,
                        const volatile int *cancel)
{
    double norm = gft_dense_norm(state->matrix, state->n);
    gft_dense_identity(state->product, state->n);
    for (size_t row = 0; row < state->n; row++)
        scan_row(state, row);
    for (size_t j = 0; j < count && !gft_is_cancelled(cancel); j++) {
        gft_rotation rotation = choose(state);
        rotate(state, &rotation);
        if (norm > 0)
            rotation.error = sqrt(cblas_dasum((int)state->n, state->energy, 1)) / norm;
        if (rotations)
            rotations[j] = rotation;
    }
}

static gft_learn_status find_rotations(const double *matrix, size_t size, size_t count,
                                       gft_rotation *rotations, double *basis,
                                       const volatile int *cancel)
{
    gft_learn_status status = gft_check_symmetric(matrix, size);
    if (status)
        return status;
    jacobi state = {size, gft_dense_new(size), gft_dense_new(size), gft_alloc(size, sizeof(size_t)),
                    gft_alloc(size, sizeof(double))};
    if (state.matrix && state.product && state.peak && state.energy) {
        gft_symmetric_part(state.matrix, matrix, size, gft_unit_of(matrix, size * size));
        diagonalise(&state, count, rotations, cancel);
        if (gft_is_cancelled(cancel))
            status = GFT_LEARN_CANCELLED;
        else if (basis)
            sort_rows(&state, basis);
    } else {
        status = GFT_LEARN_OUT_OF_MEMORY;
    }
    free(state.matrix);
    free(state.product);
    free(state.peak);
    free(state.energy);
    return status;
}

gft_learn_status gft_fast_transform(const double *matrix, size_t size, size_t count,
                                    gft_rotation *rotations, double *basis)
{
    return find_rotations(matrix, size, count, rotations, basis, NULL);
}

/* The covariance has the eigenvectors of its inverse, and exists when that does not. */
gft_learn_status gft_givens_prior(const gft_prior *prior, const double *covariance, size_t n,
                                  double *vectors, const volatile int *cancel)
{
    size_t rotations = prior->rotations ? prior->rotations : n * (size_t)ceil(log2((double)n));
    double *basis = gft_dense_new(n);
    if (!basis)
        return GFT_LEARN_OUT_OF_MEMORY;
    gft_learn_status status = find_rotations(covariance, n, rotations, NULL, basis, cancel);
    for (size_t k = 0; k < prior->count; k++)
        memcpy(vectors + k * n, basis + (n - 1 - k) * n, n * sizeof *vectors);
    free(basis);
    return status;
}
