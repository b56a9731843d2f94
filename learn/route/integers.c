/* Rounds a real basis for a model, an export or another codec's table. */
#include "codec/base/memory.h"
#include "codec/model/model.h"
#include "learn/graph/dense.h"
#include "learn/route/route.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>

static int16_t nearest(double value, int least, int most)
{
    return (int16_t)lrint(fmin(fmax(value, least), most));
}

int16_t gft_round_fixed(double value, double one)
{
    return nearest(value * one, -INT16_MAX, INT16_MAX);
}

/* ---- The range ---- */

/* Sets `excess` to how far each entry lies beyond `aim`. Returns the largest magnitude. */
static double find_excess(const double *entries, size_t count, double aim, double *excess)
{
    double peak = 0;
    for (size_t i = 0; i < count; i++) {
        excess[i] = copysign(fmax(fabs(entries[i]) - aim, 0), entries[i]);
        peak = fmax(peak, fabs(entries[i]));
    }
    return peak;
}

/* A descent on the squares of the excess, by rotations. It aims a little inside the limit, since
 * it would reach its aim only in the end. */
bool gft_confine_basis(double *basis, size_t n, size_t fixed, size_t rows, double limit)
{
    const int most_steps = 400;
    const double rate = 0.9, aim = 0.98 * limit;
    const size_t count = rows > fixed ? (rows - fixed) * n : 0;
    const int size = (int)n, free_rows = (int)(n - fixed);
    double *moving = basis + fixed * n;
    if (count == 0 || fabs(moving[cblas_idamax((int)count, moving, 1)]) <= limit + 1e-9)
        return true;
    double *excess = gft_alloc(3 * n * n, sizeof *excess);
    if (!excess)
        return false;
    double *angles = excess + n * n, *before = angles + n * n;
    for (int step = 0; step < most_steps && find_excess(moving, count, aim, excess) > limit;
         step++) {
        /* A vector that lies evenly on a few nodes has no slope until it is nudged. */
        for (size_t i = 0; step == 0 && i < count; i++)
            excess[i] += 1e-3 * sin((double)(i * i));
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, free_rows, free_rows, size, rate,
                    excess, size, moving, size, 0, angles, size);
        for (size_t k = 0; k < n - fixed; k++)
            for (size_t j = k; j < n - fixed; j++) {
                angles[k * n + j] = angles[j * n + k] - angles[k * n + j];
                angles[j * n + k] = -angles[k * n + j];
            }
        cblas_dcopy(free_rows * size, moving, 1, before, 1);
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, free_rows, size, free_rows, 1,
                    angles, size, before, size, 1, moving, size);
        for (size_t k = fixed; k < n; k++)
            gft_dense_orthonormalise(basis + k * n, basis, k, n);
    }
    free(excess);
    return true;
}

/* ---- Zero sums ---- */

/* Moves the entries that rounding moved furthest the wrong way. */
static void restore_zero_sum(const gft_rounding *rounding, const double *vector, int n,
                             int16_t *row)
{
    int sum = 0;
    double real_sum = 0;
    for (int i = 0; i < n; i++) {
        sum += row[i];
        real_sum += vector[i];
    }
    /* A basis that a model held is only exact to its grid. */
    while (sum != 0 && fabs(real_sum) <= n / (2.0 * GFT_BASIS_ONE)) {
        int step = sum > 0 ? -1 : 1, best = 0;
        double most = -INFINITY;
        for (int i = 0; i < n; i++) {
            double wish = step * (vector[i] * rounding->scale - row[i]);
            if (wish > most && row[i] + step >= rounding->least &&
                row[i] + step <= rounding->most) {
                most = wish;
                best = i;
            }
        }
        row[best] = (int16_t)(row[best] + step);
        sum += step;
    }
}

/* ---- Orthonormal rows ---- */

typedef struct search {
    int inputs, outputs, least, most;
    double scale;
    double *wanted; /* outputs x inputs, scaled */
    double *error;  /* outputs x outputs: the rows' products, less what they should be */
    int16_t *integers;
} search;

/* The first outputs carry the most energy, so their errors matter most. */
static double importance(int row)
{
    return 1.0 / (1 + row);
}

/* The change in the weighted squares of the errors, if one entry moves by `step`. */
static double cost_of_move(const search *job, int row, int column, int step)
{
    const double fidelity = 0.05;
    const int at = row * job->inputs + column;
    const double off = job->integers[at] - job->wanted[at];
    double change = fidelity * importance(row) * job->scale * job->scale * (2 * off * step + 1);
    for (int other = 0; other < job->outputs; other++) {
        const int entry = job->integers[other * job->inputs + column];
        const double shift = other == row ? 2 * entry * step + 1 : entry * step;
        change += (importance(row) + (other == row ? 0 : importance(other))) * shift *
                  (2 * job->error[row * job->outputs + other] + shift);
    }
    return change;
}

static void move(const search *job, int row, int column, int step)
{
    for (int other = 0; other < job->outputs; other++) {
        const int entry = job->integers[other * job->inputs + column];
        job->error[row * job->outputs + other] +=
            other == row ? 2 * entry * step + 1 : entry * step;
        job->error[other * job->outputs + row] = job->error[row * job->outputs + other];
    }
    job->integers[row * job->inputs + column] += (int16_t)step;
}

/* Makes the best move of a row, and says whether there was one. A row that is exact stays so. */
static bool improve_row(const search *job, int row)
{
    double best = -1e-6, distance = 0;
    int best_column = 0, best_step = 0;
    for (int column = 0; column < job->inputs; column++) {
        const int at = row * job->inputs + column;
        distance += fabs(job->integers[at] - job->wanted[at]);
        for (int step = -1; step <= 1; step += 2) {
            const int moved = job->integers[at] + step;
            if (moved > job->most || moved < job->least || fabs(moved - job->wanted[at]) > 1.5)
                continue;
            const double change = cost_of_move(job, row, column, step);
            if (change < best) {
                best = change;
                best_column = column;
                best_step = step;
            }
        }
    }
    if (best_step == 0 || distance < 1e-3)
        return false;
    move(job, row, best_column, best_step);
    return true;
}

/* -128 fits in eight bits, and 128 does not. */
static double signed_scale(const gft_rounding *rounding, const double *vector, int n)
{
    const double peak = rounding->scale * vector[cblas_idamax(n, vector, 1)];
    return rounding->refinement == GFT_KEEP_ORTHONORMAL && peak > rounding->most + 0.5
               ? -rounding->scale
               : rounding->scale;
}

static bool restore_orthonormal(const gft_rounding *rounding, const double *basis, int m, int n,
                                int16_t *integers)
{
    search job = {.inputs = n,
                  .outputs = m,
                  .least = rounding->least,
                  .most = rounding->most,
                  .scale = rounding->scale};
    job.integers = integers;
    job.wanted = gft_alloc((size_t)m * (size_t)(n + m), sizeof *job.wanted);
    if (!job.wanted)
        return false;
    job.error = job.wanted + m * n;
    for (int k = 0; k < m; k++) {
        const double scale = signed_scale(rounding, basis + k * n, n);
        for (int i = k * n; i < (k + 1) * n; i++)
            job.wanted[i] = scale * basis[i];
        for (int other = 0; other <= k; other++) {
            double product = other == k ? -scale * scale : 0;
            for (int i = 0; i < n; i++)
                product += integers[k * n + i] * integers[other * n + i];
            job.error[k * m + other] = job.error[other * m + k] = product;
        }
    }
    for (int pass = 0, moves = 1; pass < 4 * n && moves > 0; pass++) {
        moves = 0;
        for (int row = 0; row < m; row++)
            moves += improve_row(&job, row);
    }
    free(job.wanted);
    return true;
}

bool gft_round_basis(const gft_rounding *rounding, const double *basis, int rows, int columns,
                     int16_t *integers)
{
    for (int at = 0; at < rows * columns; at += columns) {
        const double scale = signed_scale(rounding, basis + at, columns);
        for (int i = at; i < at + columns; i++)
            integers[i] = nearest(scale * basis[i], rounding->least, rounding->most);
        if (rounding->refinement == GFT_KEEP_ZERO_SUMS)
            restore_zero_sum(rounding, basis + at, columns, integers + at);
    }
    return rounding->refinement != GFT_KEEP_ORTHONORMAL ||
           restore_orthonormal(rounding, basis, rows, columns, integers);
}
