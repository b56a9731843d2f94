#include "tests/support/matrices.h"

#include "tests/support/unit.h"

#include <lapacke.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

void check_near(double value, double expected, double margin, const char *text, const char *file,
                int line)
{
    if (fabs(value - expected) <= margin)
        return;
    print_error("%s is %.12g, not within %g of %.12g\n", text, value, margin, expected);
    _fail(file, line);
}

void random_walks(unsigned short *random, size_t count, size_t n, double *samples)
{
    for (size_t k = 0; k < count * n; k++)
        samples[k] = (k % n ? samples[k - 1] : 0) + 2 * erand48(random) - 1;
}

void random_covariance(unsigned short *random, size_t count, size_t n, double *covariance)
{
    double sample[MAX_NODES] = {0};
    memset(covariance, 0, n * n * sizeof *covariance);
    for (size_t k = 0; k < count; k++) {
        random_walks(random, 1, n, sample);
        for (size_t i = 0; i < n; i++)
            for (size_t j = 0; j < n; j++)
                covariance[i * n + j] += sample[i] * sample[j] / (double)count;
    }
}

void random_orthonormal(unsigned short *random, size_t n, double *vectors)
{
    double values[MAX_NODES];
    for (size_t i = 0; i < n * n; i++)
        vectors[i] = erand48(random) - 0.5;
    assert_int_equal(LAPACKE_dsyev(LAPACK_COL_MAJOR, 'V', 'U', (int)n, vectors, (int)n, values), 0);
}

double matrix_dot(const double *a, const double *b, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

double matrix_distance(const double *a, const double *b, size_t n)
{
    double distance = 0;
    for (size_t i = 0; i < n * n; i++)
        distance = hypot(distance, a[i] - b[i]);
    return distance;
}

void matrix_invert(const double *a, size_t n, double *inverse)
{
    int size = (int)n;
    int pivots[MAX_NODES];
    memcpy(inverse, a, n * n * sizeof *a);
    assert_int_equal(LAPACKE_dgetrf(LAPACK_COL_MAJOR, size, size, inverse, size, pivots), 0);
    assert_int_equal(LAPACKE_dgetri(LAPACK_COL_MAJOR, size, inverse, size, pivots), 0);
}

void matrix_spectrum(const double *a, size_t n, double *values)
{
    double copy[MAX_ENTRIES];
    memcpy(copy, a, n * n * sizeof *a);
    assert_true(n == 0 || !LAPACKE_dsyev(LAPACK_COL_MAJOR, 'N', 'U', (int)n, copy, (int)n, values));
}

void matrix_rotate(const double *a, size_t n, const double *rows, size_t count, double *rotated)
{
    double image[MAX_NODES];
    for (size_t k = 0; k < count; k++) {
        for (size_t i = 0; i < n; i++)
            image[i] = matrix_dot(a + i * n, rows + k * n, n);
        for (size_t j = 0; j < count; j++)
            rotated[k * count + j] = matrix_dot(image, rows + j * n, n);
    }
}

gft_learn_settings settings_for(gft_solver solver, const char *prior, double rho)
{
    gft_learn_settings settings = gft_learn_defaults();
    assert_int_equal(gft_prior_parse(prior, &settings.prior), GFT_LEARN_OK);
    settings.solver = solver;
    settings.rho = rho;
    return settings;
}

double lasso_objective(const double *covariance, const gft_learn_settings *settings,
                       const gft_graph *graph)
{
    size_t n = graph->size;
    double values[MAX_NODES] = {0};
    double sum = matrix_dot(graph->laplacian, covariance, n * n);
    for (size_t i = 0; i < n * n; i++)
        if (i % (n + 1) || settings->penalise_diagonal)
            sum += settings->rho * fabs(graph->laplacian[i]);
    matrix_spectrum(graph->laplacian, n, values);
    for (size_t k = 0; k < n; k++)
        sum -= log(values[k]);
    return sum;
}

/* The nearest rising list, by the max-min formula of isotonic regression. */
static double isotonic(const double *values, size_t n, size_t at)
{
    double most = -INFINITY;
    for (size_t first = 0; first <= at; first++) {
        double least = INFINITY;
        double sum = 0;
        for (size_t last = first; last < n; last++) {
            sum += values[last];
            if (last >= at)
                least = fmin(least, sum / (double)(last - first + 1));
        }
        most = fmax(most, least);
    }
    return most;
}

double lasso_bound(const double *covariance, const gft_learn_settings *settings,
                   const gft_graph *graph, size_t count)
{
    size_t n = graph->size;
    double negated[MAX_ENTRIES] = {0};
    double rest[MAX_ENTRIES];
    double values[MAX_NODES] = {0};
    for (size_t i = 0; i < n * n; i++) {
        assert_near(graph->dual[i], 0, i % (n + 1) || settings->penalise_diagonal);
        negated[i] = -covariance[i] - settings->rho * graph->dual[i];
    }
    for (size_t k = 0; k < count; k++)
        matrix_rotate(negated, n, graph->basis + k * n, 1, &values[k]);
    matrix_rotate(negated, n, graph->basis + count * n, n - count, rest);
    matrix_spectrum(rest, n - count, values + count);
    double bound = (double)n;
    for (size_t k = 0; k < n; k++)
        bound += log(-isotonic(values, n, k));
    return bound;
}

void assert_decomposed(const gft_graph *graph)
{
    size_t n = graph->size;
    double rotated[MAX_ENTRIES] = {0};
    double norm = sqrt(matrix_dot(graph->laplacian, graph->laplacian, n * n));
    matrix_rotate(graph->laplacian, n, graph->basis, n, rotated);
    for (size_t i = 0; i < n; i++) {
        assert_true(i == 0 || graph->eigenvalues[i - 1] <= graph->eigenvalues[i]);
        for (size_t j = 0; j < n; j++) {
            assert_true(graph->laplacian[i * n + j] == graph->laplacian[j * n + i]);
            assert_near(matrix_dot(graph->basis + i * n, graph->basis + j * n, n), i == j, 1e-10);
            assert_near(rotated[i * n + j], i == j ? graph->eigenvalues[i] : 0, 2e-6 * norm);
        }
    }
}
