#include "codec/across/basis.h"

#include "codec/base/bits.h"

#include <math.h>

enum {
    BITS = 30, /* of fraction, on the way */
    ONE = 1 << BITS
};

static const int64_t half_pi = 1686629713;

/* Rounded down. */
static int64_t square_root(uint64_t number)
{
    uint64_t root = 0;
    for (int bit = 31; bit >= 0; bit--) {
        const uint64_t trial = root | UINT64_C(1) << bit;
        root = trial * trial <= number ? trial : root;
    }
    return (int64_t)root;
}

/* Of part / whole of a right angle, by Taylor's series. */
static int64_t cosine(int part, int whole)
{
    const int64_t angle = half_pi * part / whole, square = angle * angle >> BITS;
    int64_t sum = ONE;
    for (int term = 16; term > 0; term -= 2)
        sum = ONE - (square * sum >> BITS) / ((int64_t)term * (term - 1));
    return sum;
}

static void fill_dct(int32_t *basis, int n)
{
    int32_t quarter[GFT_RUN_PLANES + 1];
    const int64_t scale = square_root((UINT64_C(1) << (2 * BITS + 1)) / (uint64_t)n);
    for (int part = 0; part <= n; part++)
        quarter[part] = (int32_t)(cosine(part, n) * scale >> BITS);
    const int32_t constant = (int32_t)square_root((UINT64_C(1) << 2 * BITS) / (uint64_t)n);
    for (int k = 0; k < n; k++)
        for (int p = 0; p < n; p++) {
            const int phase = k * (2 * p + 1) % (4 * n), angle = gft_min(phase, 4 * n - phase);
            basis[k * n + p] = k == 0      ? constant
                               : angle > n ? -quarter[2 * n - angle]
                                           : quarter[angle];
        }
}

static void fill_seed(int32_t *basis, int n, gft_seed seed)
{
    if (seed == GFT_SEED_DCT) {
        fill_dct(basis, n);
        return;
    }
    memset(basis, 0, (size_t)n * (size_t)n * sizeof *basis);
    for (int k = 0; k < n; k++)
        basis[k * n + k] = ONE;
}

/* Any mix keeps the rows orthonormal, and |u| <= 2, so every sum is at most about 2^61. */
static void reflect_rows(int32_t *rows, int count, int n, const int16_t *mix)
{
    int64_t u[GFT_RUN_PLANES] = {0}, along[GFT_RUN_PLANES] = {0};
    uint64_t squares = 0;
    for (int i = 0; i < count; i++)
        squares += (uint64_t)(mix[i] * mix[i]);
    if (squares == 0)
        return;
    const int shift = (62 - gft_bit_length(squares)) / 2;
    const int64_t length = square_root(squares << 2 * shift);
    for (int i = 0; i < count; i++) {
        u[i] = mix[i] * (INT64_C(1) << (BITS + shift)) / length + (i ? 0 : ONE);
        for (int p = 0; p < n && u[i]; p++)
            along[p] += u[i] * rows[i * n + p];
    }
    for (int p = 0; p < n && u[0] > 0; p++)
        along[p] /= u[0];
    for (int i = 0; i < count; i++)
        for (int p = 0; p < n && u[i]; p++)
            rows[i * n + p] = (int32_t)(rows[i * n + p] - ((u[i] * along[p] + ONE / 2) >> BITS));
    for (int p = 0; p < n; p++)
        rows[p] = -rows[p];
}

void gft_build_basis(int32_t *basis, const gft_reflections *reflections)
{
    const int n = reflections->order;
    fill_seed(basis, n, reflections->seed);
    for (int k = 0; k < reflections->count; k++)
        reflect_rows(basis + k * n, n - k, n, reflections->mixes + k * n + k);
    for (int i = 0; i < n * n; i++)
        basis[i] = gft_limit(gft_round_shift((uint32_t)basis[i], BITS - GFT_ACROSS_BITS),
                             1 << GFT_ACROSS_BITS);
}

/* ---- In reals ---- */

void gft_reflection_normal(double *normal, const int16_t *mix, int count)
{
    double squares = 0;
    for (int i = 0; i < count; i++)
        squares += mix[i] * mix[i];
    const double length = sqrt(squares);
    const double scale = squares > 0 ? 1 / sqrt(squares + length * mix[0]) : 0;
    for (int i = 0; i < count; i++)
        normal[i] = scale * (mix[i] + (i ? 0 : length));
}

void gft_reflect(double *vector, const double *normal, int count)
{
    double along = 0;
    for (int i = 0; i < count; i++)
        along += normal[i] * vector[i];
    for (int i = 0; i < count; i++)
        vector[i] -= along * normal[i];
}

void gft_round_mix(int16_t *mix, const double *vector, int count, double scale)
{
    scale = copysign(scale, vector[0]);
    for (int i = 0; i < count; i++)
        mix[i] = (int16_t)lrint(fmin(fmax(vector[i] * scale, -GFT_MIX_LIMIT), GFT_MIX_LIMIT));
}
