#include "learn/design/integer.h"

#include "codec/base/bits.h"
#include "codec/base/memory.h"
#include "learn/graph/dense.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>

typedef struct rounding {
    int inputs, outputs, most;
    double scale;
    double *wanted; /* outputs x inputs, scaled */
    double *error;  /* outputs x outputs: the rows' products, less what they should be */
    int16_t *integers;
} rounding;

/* The first outputs carry the most energy, so their errors matter most. */
static double importance(int row)
{
    return 1.0 / (1 + row);
}

/* The change in the weighted squares of the errors, if one entry moves by `step`. */
static double cost_of_move(const rounding *job, int row, int column, int step)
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

static void move(const rounding *job, int row, int column, int step)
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
static bool improve_row(const rounding *job, int row)
{
    double best = -1e-6, distance = 0;
    int best_column = 0, best_step = 0;
    for (int column = 0; column < job->inputs; column++) {
        const int at = row * job->inputs + column;
        distance += fabs(job->integers[at] - job->wanted[at]);
        for (int step = -1; step <= 1; step += 2) {
            const int moved = job->integers[at] + step;
            if (moved > job->most || moved < -job->most - 1 || fabs(moved - job->wanted[at]) > 1.5)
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

bool gft_round_matrix(const gft_kernel_table *table, const double *basis, int16_t *integers)
{
    const int n = table->inputs, m = table->outputs;
    rounding job = {n, m, (1 << (table->bits - 1)) - 1, table->scale, .integers = integers};
    job.wanted = gft_alloc((size_t)m * (size_t)(n + m), sizeof *job.wanted);
    if (!job.wanted)
        return false;
    job.error = job.wanted + m * n;
    for (int k = 0; k < m; k++) {
        /* -128 fits in eight bits, and 128 does not. */
        const double peak = table->scale * basis[k * n + (int)cblas_idamax(n, basis + k * n, 1)];
        const double scale = peak > job.most + 0.5 ? -table->scale : table->scale;
        for (int i = k * n; i < (k + 1) * n; i++) {
            job.wanted[i] = scale * basis[i];
            integers[i] = (int16_t)gft_clamp((int)lround(job.wanted[i]), -job.most - 1, job.most);
        }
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

/* The integer pair near an angle, or near its opposite, that best keeps lengths. */
static gft_integer_rotation round_angle(const gft_kernel_table *table, int a, int b, double angle)
{
    const int most = (1 << (table->bits - 1)) - 1;
    gft_integer_rotation best = {(int16_t)a, (int16_t)b, 0, 0};
    double least = INFINITY;
    for (int i = 0; i < 2 * 49; i++) {
        const double sign = i < 49 ? 1 : -1;
        const double x = sign * table->scale * cos(angle), y = sign * table->scale * sin(angle);
        const int cosine = (int)lround(x) + i % 7 - 3, sine = (int)lround(y) + i / 7 % 7 - 3;
        const double stretch = hypot(cosine, sine) - table->scale;
        const double miss = hypot(cosine - x, sine - y);
        const double cost = 100 * stretch * stretch + miss * miss;
        if (gft_max(cosine, sine) <= most && gft_min(cosine, sine) >= -most - 1 &&
            cost < least - 1e-9) {
            least = cost;
            best.cosine = (int16_t)cosine;
            best.sine = (int16_t)sine;
        }
    }
    return best;
}

/* The unused pair whose rotation most lowers the sum of log(floor + variance). */
static gft_integer_rotation best_rotation(const gft_kernel_table *table, const double *s,
                                          const bool *used, double floor)
{
    const int n = table->inputs;
    double best = -1;
    int a = 0, b = 1;
    for (int i = 0; i < n; i++)
        for (int j = i + 1; j < n && !used[i]; j++) {
            const double gain =
                s[i * n + j] * s[i * n + j] / ((s[i * n + i] + floor) * (s[j * n + j] + floor));
            if (!used[j] && gain > best) {
                best = gain;
                a = i;
                b = j;
            }
        }
    return round_angle(table, a, b, atan2(2 * s[a * n + b], s[a * n + a] - s[b * n + b]) / 2);
}

static void rotate_rows(const gft_kernel_table *table, gft_integer_rotation rotation,
                        double *matrix, bool columns)
{
    const int n = table->inputs, apart = columns ? 1 : n, along = columns ? n : 1;
    cblas_drot(n, matrix + rotation.a * apart, along, matrix + rotation.b * apart, along,
               rotation.cosine / table->scale, rotation.sine / table->scale);
}

void gft_round_rotations(const gft_kernel_table *table, double *covariance,
                         gft_integer_rotation *rotations, int16_t *order)
{
    const int n = table->inputs;
    /* Far below the mean variance, a coefficient is quantised to zero whatever is done to it. */
    const double floor = 0.3 * gft_dense_trace(covariance, (size_t)n) / n;
    for (int layer = 0; layer < table->layers; layer++) {
        bool used[GFT_MAX_NODES] = {false};
        for (int pair = 0; pair < n / 2; pair++) {
            const gft_integer_rotation rotation = *rotations++ =
                best_rotation(table, covariance, used, floor);
            used[rotation.a] = used[rotation.b] = true;
            rotate_rows(table, rotation, covariance, false);
            rotate_rows(table, rotation, covariance, true);
        }
    }
    for (int k = 0; k < table->outputs; k++) {
        int best = 0;
        for (int i = 1; i < n; i++)
            best = covariance[i * n + i] > covariance[best * n + best] ? i : best;
        order[k] = (int16_t)best;
        covariance[best * n + best] = -INFINITY;
    }
}

double gft_rotations_multiply(const gft_kernel_table *table, const gft_integer_rotation *rotations,
                              double *matrix)
{
    const int n = table->inputs;
    double peak = 0;
    gft_dense_identity(matrix, (size_t)n);
    for (const gft_integer_rotation *rotation = rotations;
         rotation < rotations + gft_rotation_count(table); rotation++) {
        const double reach = fmax(cblas_dasum(n, matrix + rotation->a * n, 1),
                                  cblas_dasum(n, matrix + rotation->b * n, 1));
        peak = fmax(peak, reach * (abs(rotation->cosine) + abs(rotation->sine)));
        rotate_rows(table, *rotation, matrix, false);
    }
    return peak;
}
