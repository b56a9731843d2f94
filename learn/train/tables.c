#include "learn/train/tally.h"

#include <math.h>

enum {
    MOST_INPUTS = GFT_FILTER_TAPS,
    SWEEPS = 60,
    LEAST_ODDS = 32
};

/* How many events the anchor is worth, at a trust of 1. */
static const double logit_prior = 3, odds_prior = 20, mixer_prior = 30, filter_prior = 200;
/* The least mean square that an input is taken to have. A filter's weights would otherwise grow
 * huge on a flat corpus, and spoil every other picture. */
static const double mixer_floor = 1e-5, filter_floor = 1e-3;

/* Under the three groups that every table has, so that no step overshoots. */
static const double context_boost = 2.5;

/* The counts that a logit's step is measured in. */
static double curvature_of(const gft_table_fit *fit, double expected, double remembered)
{
    const double now = fit->fresh_scale * expected, usual = fit->history_scale * remembered / 2;
    return now > usual ? now : usual;
}

/* By what share each symbol is more common than expected, over all contexts. Every event is in one
 * row of the first group. */
static void find_surplus(double *surplus, const gft_table_fit *fit, const gft_table *table,
                         size_t offset, double prior)
{
    const int count = table->rows * table->width, end = table->first_row[1] * table->width;
    const double *fresh = fit->fresh + offset, *history = fit->history + offset;
    for (int symbol = 0; symbol < table->symbols; symbol++) {
        double observed = 0, expected = 0, remembered = 0;
        for (int i = symbol; i < end; i += table->width) {
            observed += fresh[i];
            expected += fresh[count + i];
            remembered += history[i] + history[count + i];
        }
        surplus[symbol] = fit->fresh_scale * (observed - expected) /
                          (curvature_of(fit, expected, remembered) + prior);
    }
}

/* A damped Newton step on each logit alone. All the groups move at once, so each takes its share of
 * a symbol's surplus. They overlap less in what remains, and so take more of that. */
static void fit_table(const gft_table_fit *fit, const gft_table *table, const gft_table *anchor,
                      size_t offset)
{
    const int count = table->rows * table->width;
    const double *fresh = fit->fresh + offset, *history = fit->history + offset;
    const double prior = logit_prior * fit->trust, pace = fit->pace / table->groups;
    double surplus[GFT_MAX_SYMBOLS];
    find_surplus(surplus, fit, table, offset, prior);
    for (int row = 0; row < count; row += table->width)
        for (int symbol = 0, i = row; symbol < table->symbols; symbol++, i++) {
            const double expected = fresh[count + i];
            const double moved = (table->logits[i] - anchor->logits[i]) / (double)GFT_LOGIT_ONE;
            const double slope = fit->fresh_scale * (fresh[i] - expected) - prior * moved;
            const double shared = fit->fresh_scale * expected * surplus[symbol];
            const double step =
                (shared + context_boost * (slope - shared)) /
                (M_LN2 * curvature_of(fit, expected, history[i] + history[count + i]) + prior);
            if (step != 0)
                table->logits[i] =
                    gft_round_fixed(table->logits[i] + GFT_LOGIT_ONE * pace * step, 1);
        }
}

/* Linear models of one form. Member m's weight i is at weights[m * member_step + i * input_step].
 */
typedef struct regressions {
    int inputs, members, one;
    const double *records;
    int record_step, member_step, input_step;
    int16_t *weights;
    const int16_t *anchors;
    double prior, floor;
    bool positive;
} regressions;

/* Minimises the record's squares + sum of ridge * (weight - start)^2 by coordinate descent. */
static void descend(const regressions *f, const double *record, double scale, const double *ridge,
                    double *weights, bool positive)
{
    const int n = f->inputs;
    double start[MOST_INPUTS];
    for (int i = 0; i < n; i++)
        start[i] = weights[i];
    const int sweeps = record[n * n + n] > 0 ? SWEEPS : 1;
    for (int sweep = 0; sweep < sweeps; sweep++)
        for (int i = 0; i < n; i++) {
            double rest = record[n * n + i];
            for (int j = 0; j < n; j++)
                rest -= j == i ? 0 : record[i < j ? i * n + j : j * n + i] * weights[j];
            weights[i] =
                (scale * rest + ridge[i] * start[i]) / (scale * record[i * n + i] + ridge[i]);
            weights[i] = positive && weights[i] < 0 ? 0 : weights[i];
        }
}

static double anchor_weight(const regressions *f, int member, int input)
{
    return f->anchors[member * f->member_step + input * f->input_step] / (double)f->one;
}

/* All the members first move from their anchors by one shared offset. Each member then moves from
 * there as far as its own data carries it. */
static void fit_regressions(const regressions *f, double scale)
{
    const int n = f->inputs;
    double pooled[GFT_RECORD_LENGTH(MOST_INPUTS)] = {0}, ridge[MOST_INPUTS],
           offset[MOST_INPUTS] = {0};
    for (int member = 0; member < f->members; member++) {
        const double *record = f->records + member * f->record_step;
        for (int i = 0; i < GFT_RECORD_LENGTH(n); i++)
            pooled[i] += record[i];
        for (int i = 0; i < n * n; i++)
            pooled[n * n + i / n] -=
                record[i / n < i % n ? i : i % n * n + i / n] * anchor_weight(f, member, i % n);
    }
    if (pooled[n * n + n] == 0)
        return;
    for (int i = 0; i < n; i++)
        ridge[i] = f->prior * (fmax(pooled[i * n + i], 0) / pooled[n * n + n] + f->floor);
    descend(f, pooled, scale, ridge, offset, false);
    for (int member = 0; member < f->members; member++) {
        double weights[MOST_INPUTS];
        for (int i = 0; i < n; i++)
            weights[i] = anchor_weight(f, member, i) + offset[i];
        descend(f, f->records + member * f->record_step, scale, ridge, weights, f->positive);
        for (int i = 0; i < n; i++)
            f->weights[member * f->member_step + i * f->input_step] =
                gft_round_fixed(weights[i], f->one);
    }
}

static void fit_mixers(const gft_table_fit *fit, int set_index)
{
    const gft_set *set = &fit->view->sets[set_index];
    const int length = GFT_RECORD_LENGTH(GFT_MIXER_INPUTS);
    for (int zone = 0; zone < GFT_ZONES; zone++)
        fit_regressions(
            &(regressions){.inputs = GFT_MIXER_INPUTS,
                           .members = set->classes,
                           .one = GFT_MIXER_ONE,
                           .records = fit->history + fit->layout->mixers[set_index] + zone * length,
                           .record_step = GFT_ZONES * length,
                           .member_step = GFT_ZONES * GFT_MIXER_INPUTS,
                           .input_step = 1,
                           .weights = set->mixers[zone],
                           .anchors = fit->anchor->sets[set_index].mixers[zone],
                           .prior = mixer_prior * fit->trust,
                           .floor = mixer_floor,
                           .positive = true},
            fit->history_scale);
}

static void fit_odds(const gft_table_fit *fit)
{
    uint16_t *odds = (uint16_t *)fit->view->odds;
    const uint16_t *anchors = (const uint16_t *)fit->anchor->odds;
    const double *counts = fit->history + fit->layout->odds;
    const double prior = odds_prior * fit->trust / fit->history_scale;
    for (size_t i = 0; i < GFT_PLANES * sizeof(gft_level_odds) / sizeof *odds; i++, counts += 2) {
        double zeros = (65536 * counts[0] + prior * anchors[i]) / (counts[0] + counts[1] + prior);
        odds[i] = (uint16_t)lrint(fmin(fmax(zeros, LEAST_ODDS), 65536 - LEAST_ODDS));
    }
}

void gft_fit_entropy(const gft_table_fit *fit)
{
    for (int index = 0; index < GFT_FREE_SET; index++) {
        const gft_set *set = &fit->view->sets[index];
        if (set->classes == 0)
            continue;
        for (int kind = 0; kind < GFT_TABLE_KINDS; kind++)
            if (set->tables[kind].rows)
                fit_table(fit, &set->tables[kind], &fit->anchor->sets[index].tables[kind],
                          fit->layout->tables[index][kind]);
        if (fit->mixers)
            fit_mixers(fit, index);
    }
    fit_odds(fit);
}

void gft_fit_filters(const gft_table_fit *fit)
{
    const int edge = GFT_RECORD_LENGTH(GFT_EDGE_GATES);
    const int taps = fit->view->filter_taps, filter = GFT_RECORD_LENGTH(taps);
    const int one = fit->view->format->filter_one;
    const double prior = filter_prior * fit->trust;
    for (int layer = 0; layer < GFT_LAYERS; layer++) {
        for (int i = 0, first = layer * GFT_EDGE_KINDS; i < GFT_EDGE_REACH; i++)
            fit_regressions(
                &(regressions){.inputs = GFT_EDGE_GATES,
                               .members = GFT_EDGE_KINDS,
                               .one = GFT_DEBLOCK_ONE,
                               .records = fit->history + fit->layout->edges +
                                          (first * GFT_EDGE_REACH + i) * edge,
                               .record_step = GFT_EDGE_REACH * edge,
                               .member_step = GFT_EDGE_GATES * GFT_EDGE_REACH,
                               .input_step = GFT_EDGE_REACH,
                               .weights = (int16_t *)(fit->view->edge_weights + first) + i,
                               .anchors = (int16_t *)(fit->anchor->edge_weights + first) + i,
                               .prior = prior,
                               .floor = filter_floor},
                fit->history_scale);
        int first = layer * GFT_FILTER_CLASSES;
        fit_regressions(
            &(regressions){.inputs = taps,
                           .members = GFT_FILTER_CLASSES,
                           .one = one,
                           .records = fit->history + fit->layout->filters + first * filter,
                           .record_step = filter,
                           .member_step = taps,
                           .input_step = 1,
                           .weights = fit->view->filters + first * taps,
                           .anchors = fit->anchor->filters + first * taps,
                           .prior = prior,
                           .floor = filter_floor},
            fit->history_scale);
    }
}
