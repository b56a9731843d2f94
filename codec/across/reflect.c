/* Turns a learned basis into the reflections that pay for their bits.
 *
 * Components are priced as Gaussians, in each bracket of energy. A vector that is off by e leaks
 * its component into the weaker ones, at a cost that grows as e^2, while its own bits fall as
 * log e. That fixes its precision. */
#include "codec/across/encoder.h"

#include <math.h>
#include <stdlib.h>

/* The variance, in squared units, under which a component is not worth coding. */
#define WATER 0.3
/* An entry of a mix that is under this is sent as zero. */
#define DEAD_ZONE 0.6

/* Scales the precision that the model gives, since zeros cost more than it says. */
#define PRECISION 1.2

enum {
    PARTS = 8 /* of a sum, so that the compiler may use vectors */
};

typedef struct fit {
    int n;
    double counts[GFT_BRACKETS]; /* of vectors */
    double *targets;             /* the learned vectors, in the basis so far */
    double *moments;             /* of each bracket, in that basis and in squared units */
    double scales[GFT_CHUNK_PLANES];
} fit;

static double bits_of(double variance)
{
    return variance < WATER ? variance / (2 * M_LN2 * WATER)
                            : log2(variance / WATER) / 2 + 1 / (2 * M_LN2);
}

static double slope_of(double variance)
{
    return 1 / (2 * M_LN2 * fmax(variance, WATER));
}

static double coding_bits(const fit *f)
{
    double bits = 0;
    for (int bracket = 0; bracket < GFT_BRACKETS; bracket++)
        for (int k = 0; k < f->n; k++)
            bits += f->counts[bracket] * bits_of(f->moments[(bracket * f->n + k) * f->n + k]);
    return bits;
}

static double dot(const double *a, const double *b, int count)
{
    double sums[PARTS] = {0}, sum = 0;
    for (; count >= PARTS; count -= PARTS, a += PARTS, b += PARTS)
#pragma GCC unroll 8
        for (int part = 0; part < PARTS; part++)
            sums[part] += a[part] * b[part];
    for (int i = 0; i < count; i++)
        sum += a[i] * b[i];
    for (int part = 0; part < PARTS; part++)
        sum += sums[part];
    return sum;
}

/* Before any change of basis. */
static void choose_scales(fit *f)
{
    const int n = f->n;
    double harms[GFT_CHUNK_PLANES] = {0};
    for (int bracket = 0; bracket < GFT_BRACKETS; bracket++) {
        double variances[GFT_CHUNK_PLANES] = {0};
        for (int k = 0; k < n; k++)
            for (int p = 0; p < n; p++)
                variances[k] += f->targets[k * n + p] *
                                dot(f->moments + (bracket * n + p) * n, f->targets + k * n, n);
        for (int k = 0; k < n; k++)
            for (int j = k + 1; j < n; j++)
                harms[k] += f->counts[bracket] * (variances[k] - variances[j]) *
                            (slope_of(variances[j]) - slope_of(variances[k])) / (n - k - 1);
    }
    for (int k = 0; k < n; k++)
        f->scales[k] = fmin(PRECISION * sqrt(harms[k] * M_LN2 / 6), GFT_MIX_LIMIT);
}

static void transpose(double *matrix, int n)
{
    for (int row = 0; row < n; row++)
        for (int column = 0; column < row; column++) {
            const double entry = matrix[row * n + column];
            matrix[row * n + column] = matrix[column * n + row];
            matrix[column * n + row] = entry;
        }
}

/* Sets each of `count` rows to its coordinates in a basis. */
static void change_basis(double *rows, int count, const double *basis, int n)
{
    for (double *row = rows; row < rows + count * n; row += n) {
        double coordinates[GFT_CHUNK_PLANES];
        for (int k = 0; k < n; k++)
            coordinates[k] = dot(basis + k * n, row, n);
        memcpy(row, coordinates, (size_t)n * sizeof *row);
    }
}

/* `work` holds two matrices. The moments follow the targets in memory. */
static void take_dct(const fit *f, double *work)
{
    const int n = f->n;
    int32_t *integers = (int32_t *)(work + n * n);
    gft_build_basis(integers, &(gft_reflections){.order = n, .seed = GFT_SEED_DCT});
    for (int i = 0; i < n * n; i++)
        work[i] = (double)integers[i] / (1 << GFT_ACROSS_BITS);
    change_basis(f->targets, (1 + GFT_BRACKETS) * n, work, n);
    for (int bracket = 0; bracket < GFT_BRACKETS; bracket++)
        transpose(f->moments + bracket * n * n, n);
    change_basis(f->moments, GFT_BRACKETS * n, work, n);
}

/* On both sides of a symmetric matrix. */
static void reflect_moments(double *corner, int stride, const double *normal, int count)
{
    double pulls[GFT_CHUNK_PLANES];
    for (int i = 0; i < count; i++)
        pulls[i] = dot(corner + i * stride, normal, count);
    const double along = dot(pulls, normal, count) / 2;
    for (int i = 0; i < count; i++)
        pulls[i] -= along * normal[i];
    for (int i = 0; i < count; i++)
        for (int j = 0; j < count; j++)
            corner[i * stride + j] -= normal[i] * pulls[j] + pulls[i] * normal[j];
}

static void reflect_next(const fit *f, int16_t *mix, int k)
{
    const int n = f->n, count = n - k;
    const double *target = f->targets + k * n + k;
    double normal[GFT_CHUNK_PLANES];
    bool changes = false;
    gft_round_mix(mix, target, count, f->scales[k]);
    for (int i = 1; i < count; i++) {
        mix[i] = fabs(target[i]) * f->scales[k] < DEAD_ZONE ? 0 : mix[i];
        changes |= mix[i] != 0;
    }
    mix[0] = changes ? mix[0] : 0;
    gft_reflection_normal(normal, mix, count);
    for (int later = k + 1; later < n && changes; later++)
        gft_reflect(f->targets + later * n + k, normal, count);
    for (int bracket = 0; bracket < GFT_BRACKETS && changes; bracket++)
        reflect_moments(f->moments + (bracket * n + k) * n + k, n, normal, count);
}

/* Sets the mixes and their best count. It gives up when many more have not paid. */
static gft_basis_cost choose_count(const fit *f, gft_reflections *r)
{
    const int n = f->n;
    gft_bytes bytes;
    gft_range range = gft_range_writer(&bytes);
    gft_number_odds odds;
    gft_number_odds_reset(&odds);
    const gft_basis_cost plain = {0, coding_bits(f)};
    gft_basis_cost best = plain;
    r->count = 0;
    for (int k = 0; k + 1 < n && k < 2 * r->count + 8; k++) {
        reflect_next(f, r->mixes + k * n + k, k);
        gft_code_mix(&range, &odds, r->mixes + k * n + k, n - k);
        const gft_basis_cost cost = {gft_range_bits(&range), coding_bits(f)};
        if (cost.sending + cost.coding < best.sending + best.coding) {
            best = cost;
            r->count = k + 1;
        }
    }
    free(bytes.output);
    if (best.sending + best.coding < plain.coding * (1 - GFT_LEAST_GAIN))
        return best;
    r->count = 0;
    return plain;
}

static void load_class(fit *f, const gft_learned *learned, int index, double unit, double vectors)
{
    const int entries = f->n * f->n;
    for (int i = 0; i < entries; i++)
        f->targets[i] = learned->bases[index * entries + i] / (double)GFT_LEARNED_ONE;
    for (int i = 0; i < GFT_BRACKETS * entries; i++)
        f->moments[i] = learned->moments[index * GFT_BRACKETS * entries + i] / (unit * unit);
    for (int bracket = 0; bracket < GFT_BRACKETS; bracket++)
        f->counts[bracket] = vectors * learned->shares[index * GFT_BRACKETS + bracket];
}

bool gft_choose_reflections(gft_reflections *reflections, gft_basis_cost *cost,
                            const gft_learned *learned, int class_index, double unit,
                            double vectors)
{
    const size_t entries = (size_t)reflections->order * (size_t)reflections->order;
    fit f = {.n = reflections->order,
             .targets = gft_alloc(entries, (3 + GFT_BRACKETS) * sizeof(double))};
    if (!f.targets)
        return false;
    f.moments = f.targets + entries;
    load_class(&f, learned, class_index, unit, vectors);
    choose_scales(&f);
    if (reflections->seed == GFT_SEED_DCT)
        take_dct(&f, f.moments + GFT_BRACKETS * entries);
    *cost = choose_count(&f, reflections);
    free(f.targets);
    return true;
}
