#include "codec/bounded/regression.h"

enum {
    RECENT_RUNS = 16, /* each adds up to 2^26 to a moment, and a solution is due within as many */
    THINNING = 64,    /* runs taken, until the gap between them grows by one */
    MOST_WAIT = 12,
    CARRIED_RUNS = 64, /* about how much of one plane's evidence the next starts with */
    RIDGE = 1 << 14,
    FACTOR_BITS = 23,
    SOLUTION_BITS = 18,
    REST_LIMIT = (1 << 30) - 1
};

void gft_regression_reset(gft_regression *regression, int terms)
{
    memset(regression->recent, 0, (size_t)(terms * terms) * sizeof(int32_t));
    memset(regression->moments, 0, (size_t)terms * sizeof *regression->moments);
    memset(regression->weights, 0, sizeof regression->weights);
    regression->terms = terms;
    regression->wait = regression->taken = 0;
    regression->due = 1;
}

/* Takes in the recent moments, and keeps `share` 256ths of all. */
static void gather(gft_regression *regression, int share)
{
    const int terms = regression->terms;
    const int32_t *recent = (const int32_t *)regression->recent;
    for (int i = 0; i < terms; i++)
        for (int j = 0; j <= i; j++)
            regression->moments[i][j] =
                (regression->moments[i][j] + recent[i * terms + j]) * share >> 8;
    memset(regression->recent, 0, (size_t)(terms * terms) * sizeof *recent);
}

void gft_regression_next_plane(gft_regression *regression)
{
    gather(regression, 256 * CARRIED_RUNS / (gft_min(regression->taken, 256) + CARRIED_RUNS));
    regression->wait = regression->taken = 0;
    regression->due = 2;
}

/* Rounded down, or 1 more. */
static int64_t square_root(int64_t value)
{
    int64_t root = (int64_t)1 << (gft_bit_length((uint64_t)value) + 1) / 2;
    for (int i = 0; i < 5; i++)
        root = (root + value / root) >> 1; // NOLINT(clang-analyzer-core.DivideZero): value >= 2^26
    return root;
}

static int64_t shift_by(int64_t value, int left)
{
    return left < 0 ? value >> -left : (int64_t)((uint64_t)value << left);
}

/* Of moments scaled by powers of two, so that those on the diagonal are just under 2^46. Index 0 is
 * the target's, which is eliminated last. */
typedef struct factors {
    /* The factor of row i and column j is in [i / 16][j][i % 16]. */
    _Alignas(GFT_CACHE_LINE) gft_term by_column[GFT_MAX_TERMS / GFT_RUN][GFT_MAX_TERMS];
    int32_t by_row[GFT_MAX_TERMS][GFT_MAX_TERMS];
    int64_t inverses[GFT_MAX_TERMS]; /* 2^46 over the diagonal's factors */
    int64_t diagonal[GFT_MAX_TERMS], targets[GFT_MAX_TERMS];
    int shifts[GFT_MAX_TERMS];
} factors;

static int shift_for(int64_t diagonal)
{
    return FACTOR_BITS - (gft_bit_length((uint64_t)diagonal) + 1) / 2;
}

/* A ridge pulls the weights to where they are. */
static void add_ridge(factors *f, const gft_regression *regression)
{
    f->diagonal[0] = regression->moments[0][0];
    for (int i = 1; i < regression->terms; i++) {
        const int64_t moment = regression->moments[i][i], weight = regression->weights[i];
        const int64_t ridge = RIDGE + (moment >> 18), pull = ridge * weight >> GFT_WEIGHT_BITS;
        f->diagonal[i] = moment + ridge;
        f->shifts[i] = shift_for(f->diagonal[i]);
        f->targets[i] = regression->moments[i][0] + pull;
        f->diagonal[0] += pull * weight >> GFT_WEIGHT_BITS;
    }
    f->shifts[0] = shift_for(f->diagonal[0]);
}

/* An inverse is at most 2^33. */
static int32_t divide(int64_t rest, int64_t inverse)
{
    return (int32_t)gft_clamp_long(gft_clamp_long(rest, -REST_LIMIT, REST_LIMIT) * inverse >>
                                       (2 * FACTOR_BITS - GFT_WEIGHT_BITS),
                                   -(1 << FACTOR_BITS), 1 << FACTOR_BITS);
}

/* Cholesky's method, a column at a time. */
static void factorise(factors *f, const gft_regression *regression, const gft_dsp *dsp)
{
    const int terms = regression->terms;
    memset(f->by_column, 0, (size_t)terms / GFT_RUN * sizeof *f->by_column);
    for (int j = 1; j < terms; j++) {
        const int shift = f->shifts[j] - GFT_WEIGHT_BITS;
        int32_t known[GFT_MAX_TERMS];
        for (int i = 0; i < terms; i += GFT_RUN)
            if (i == 0 || i + GFT_RUN > j)
                dsp->weigh(known + i, f->by_column[i / GFT_RUN] + 1, f->by_row[j] + 1, j - 1);
        const int64_t pivot = shift_by(f->diagonal[j], shift + f->shifts[j]) - known[j];
        const int64_t inverse =
            ((int64_t)1 << 2 * FACTOR_BITS) /
            square_root(gft_clamp_long(pivot, 1 << 10, 1 << 30) << GFT_WEIGHT_BITS);
        f->inverses[j] = inverse;
        f->by_column[0][j][0] = f->by_row[0][j] =
            divide(shift_by(f->targets[j], shift + f->shifts[0]) - known[0], inverse);
        for (int i = j + 1; i < terms; i++)
            f->by_column[i / GFT_RUN][j][i % GFT_RUN] = f->by_row[i][j] = divide(
                shift_by(regression->moments[i][j], shift + f->shifts[i]) - known[i], inverse);
    }
}

static void solve(gft_regression *regression, const gft_dsp *dsp)
{
    factors f;
    int32_t solution[GFT_MAX_TERMS];
    add_ridge(&f, regression);
    factorise(&f, regression, dsp);
    for (int j = regression->terms - 1; j > 0; j--) {
        int64_t rest = (int64_t)f.by_row[0][j] * (1 << SOLUTION_BITS);
        for (int i = j + 1; i < regression->terms; i++)
            rest -= (int64_t)f.by_row[i][j] * solution[i];
        solution[j] = divide(rest >> GFT_WEIGHT_BITS, f.inverses[j]);
        regression->weights[j] = (int32_t)gft_clamp_long(
            shift_by(solution[j], f.shifts[j] - f.shifts[0] + GFT_WEIGHT_BITS - SOLUTION_BITS),
            -GFT_WEIGHT_LIMIT, GFT_WEIGHT_LIMIT);
    }
}

void gft_regression_learn(gft_regression *regression, const gft_dsp *dsp, const gft_term *terms,
                          const int32_t *spreads)
{
    if (--regression->wait > 0)
        return;
    regression->wait = gft_min(1 + regression->taken / THINNING, MOST_WAIT);
    /* An uneven gap visits every column. */
    regression->wait += regression->wait > 1 && regression->taken % 5 == 0;
    dsp->add_moments(regression->recent, terms, spreads, regression->terms);
    if (++regression->taken < regression->due)
        return;
    gather(regression, 240);
    solve(regression, dsp);
    regression->due += gft_min(1 + regression->taken * 3 / 4, RECENT_RUNS);
}

void gft_relax(gft_local_fit *fit, const gft_dsp *dsp, int32_t ridge, int32_t least)
{
    int32_t *weights = fit->weights;
    gft_term fitted;
    int64_t changes[GFT_FEW_TERMS];
    dsp->weigh(fitted, fit->moments + 1, weights + 1, GFT_FEW_TERMS - 1);
#pragma GCC unroll 16
    for (int i = 1; i < GFT_FEW_TERMS; i++) {
        const int32_t *row = fit->moments[i];
        const int64_t inverse = ((int64_t)1 << 40) / ((int64_t)row[i] + ridge);
        int64_t left = ((int64_t)row[0] - fitted[i]) * GFT_WEIGHT_ONE - (int64_t)ridge * weights[i];
#pragma GCC unroll 16
        for (int j = 1; j < i; j++)
            left -= row[j] * changes[j];
        const int64_t weight = gft_clamp_long(
            weights[i] + ((left >> GFT_WEIGHT_BITS) * inverse >> 24), least, GFT_LOCAL_LIMIT);
        changes[i] = weight - weights[i];
        weights[i] = (int32_t)weight;
    }
}
