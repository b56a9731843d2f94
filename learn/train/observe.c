#include "learn/train/tally.h"

#include <math.h>

/* In squared quantiser units. A block is weighed by 1 / (its mean squared residual + this), so
 * that a few strong edges do not own a class. */
#define ENERGY_FLOOR 0.1

enum {
    LANES = 16 /* divides a table's width; a fixed length lets the compiler use vectors */
};

static inline __attribute__((always_inline)) void add_record(double *record, int n, const double *x,
                                                             double y, double weight)
{
#pragma GCC unroll 8
    for (int i = 0; i < n; i++) {
        double scaled = weight * x[i];
#pragma GCC unroll 8
        for (int j = i; j < n; j++)
            record[i * n + j] += scaled * x[j];
        record[n * n + i] += scaled * y;
    }
    record[n * n + n] += 1;
}

/* fmin is a call. */
static double lesser(double a, double b)
{
    return a < b ? a : b;
}

static void add_shares(float *restrict sums, const float *restrict shares, int count)
{
    for (int start = 0; start < count; start += LANES)
#pragma GCC unroll 4
        for (int i = 0; i < LANES; i++)
            sums[start + i] += shares[start + i];
}

/* The tables are fitted to stand alone: with the adaptive bias, their errors would hardly show. */
static void tally_choice(gft_observation *o, size_t offset, gft_choice *choice,
                         const gft_choice *under, int symbol)
{
    const gft_table *table = choice->table;
    choice->bias = NULL;
    gft_choice_weigh(choice, o->dsp, under);
    float *observed = o->tables + offset, *expected = observed + table->rows * table->width;
    float shares[GFT_MAX_SYMBOLS];
    const float unit = 1 / (float)choice->total;
    for (int start = 0; start < table->width; start += LANES)
        for (int i = 0; i < LANES; i++)
            shares[start + i] = (float)choice->weights[start + i] * unit;
    for (int group = 0; group < table->groups; group++) {
        ptrdiff_t row = gft_choice_row(choice, group);
        observed[row + symbol] += 1;
        add_shares(expected + row, shares, table->width);
    }
}

static void see_choice(void *context, const gft_site *site, int kind, const gft_choice *choice,
                       int symbol)
{
    gft_observation *o = context;
    gft_choice other, *own = kind == GFT_TABLE_CLASS ? &o->classes : &other;
    own->table = choice->table;
    own->context = choice->context;
    tally_choice(o, o->layout->tables[site->set->index][kind], own, NULL, symbol);
}

static void tally_bins(double *counts, int number)
{
    for (int bin = 0; bin <= number && bin < GFT_UNARY_LIMIT; bin++)
        counts[2 * gft_min(bin, GFT_LEVEL_BINS - 1) + (bin < number)] += 1;
}

/* The mixers are fitted by least squares, weighted by the variance that the last fit expects. */
static void tally_levels(gft_observation *o, const gft_site *site, const gft_block *block,
                         int plane, int owner)
{
    const gft_levels *levels = &block->levels[plane];
    const gft_level_source source = gft_site_levels(site, block, plane);
    const size_t length = GFT_RECORD_LENGTH(GFT_MIXER_INPUTS);
    double *records =
        o->tally + o->layout->mixers[site->set->index] + (size_t)owner * GFT_ZONES * length;
    gft_magnitudes magnitudes;
    gft_level_walk walk = gft_walk_start(&source, levels->count, magnitudes);
    for (int position = levels->count - 1, state = 0, bank = GFT_LAST_BANK; position >= 0;
         position--, bank = state & 1) {
        int32_t inputs[GFT_MIXER_INPUTS];
        int zone = gft_walk_inputs(&walk, position, inputs);
        int64_t expected = gft_expected_magnitude(source.mixers[zone], inputs);
        gft_level_context at = gft_context_of(expected);
        int magnitude = abs(levels->values[position]), index = gft_index_of(magnitude);
        int row = ((site->layer + plane) * GFT_BANKS + bank) * GFT_LEVEL_CONTEXTS + at.index;
        tally_bins(o->tally + o->layout->odds + 2 * GFT_LEVEL_BINS * row,
                   (index - (bank == GFT_LAST_BANK)) >> at.shift);
        if (bank != GFT_LAST_BANK) {
            double x[GFT_MIXER_INPUTS], mean = (double)expected / 256;
            for (int i = 0; i < GFT_MIXER_INPUTS; i++)
                x[i] = lesser(inputs[i] / 256.0, 100 * (mean + 1));
            add_record(records + (size_t)zone * length, GFT_MIXER_INPUTS, x,
                       lesser(magnitude, 16 * (mean + 1)), 1 / ((mean + 0.1) * (mean + 2)));
        }
        gft_walk_record(&walk, position, magnitude);
        state = gft_next_state[state][index & 1];
    }
}

/* Chroma less its share of luma, in block and border alike, is what the predictor sees. */
static void tally_sample(gft_observation *o, const gft_site *site, const gft_block *block,
                         int plane, const int32_t *target, const int32_t *prediction, int owner)
{
    const gft_set *set = site->set;
    const gft_frame *frame = &site->frames[block->transposed];
    const gft_border *border = &frame->borders[site->layer + plane], *luma = &frame->borders[0];
    const double slope = gft_slopes[block->slope[plane]] / (double)(1 << GFT_SLOPE_BITS);
    const int inputs = set->rank ? set->inputs : 0, length = inputs + set->pixels;

    double sample[GFT_MAX_INPUTS + GFT_MAX_PIXELS], energy = 0, peak = 1;
    for (int i = 0; i < length; i++) {
        const int pixel = i - inputs;
        if (pixel < 0) {
            sample[i] = border->inputs[i] * (double)(1 << border->shift);
            if (slope != 0)
                sample[i] -= slope * luma->inputs[i] * (double)(1 << luma->shift);
        } else {
            double residual = target[pixel] - prediction[pixel];
            energy += residual * residual;
            sample[i] = slope != 0 ? target[pixel] - slope * frame->luma[pixel] : target[pixel];
        }
        peak = fabs(sample[i]) > peak ? fabs(sample[i]) : peak;
    }

    double scale = GFT_MOMENT_ONE / sqrt(energy / set->pixels + ENERGY_FLOOR * GFT_UNIT * GFT_UNIT);
    scale = fmin(scale, GFT_MOMENT_PEAK / peak);
    gft_to_frequencies(set, sample + inputs, 1);
    for (int i = 0; i < length; i++)
        sample[i] = (double)lrint(sample[i] * scale);
    o->add_sample(o->context, site->set->index, owner, sample);
}

static void see_block(void *context, const gft_coder *coder, const gft_site *site,
                      const gft_block *block, gft_samples prediction)
{
    gft_observation *o = context;
    gft_choice hint;
    hint.table = &site->set->tables[GFT_TABLE_HINT];
    hint.context = block->hint;
    tally_choice(o, o->layout->tables[site->set->index][GFT_TABLE_HINT], &hint, &o->classes,
                 gft_class_symbol(site, block));
    const ptrdiff_t at = (coder->row->top + site->area.y) * o->stride + site->area.x;
    int owner = block->class_index;
    for (int plane = 0; plane < site->planes; plane++) {
        int32_t target[GFT_MAX_PIXELS];
        o->dsp->load_block(target, o->source[site->layer + plane] + at, o->stride,
                           site->frames[0].borders[site->layer + plane].mean,
                           gft_site_extent(site, block->transposed));
        if (plane == 0)
            owner = gft_split_class(o->splits, site->set, owner, target);
        if (block->levels[plane].count > 0)
            tally_levels(o, site, block, plane, owner);
        if (o->add_sample)
            tally_sample(o, site, block, plane, target, prediction[plane], owner);
    }
}

static double in_units(int error)
{
    return gft_limit(error, 16 * GFT_UNIT) / (double)GFT_UNIT;
}

static void see_edge(void *context, const gft_seen_edge *seen)
{
    gft_observation *o = context;
    const gft_edge *edge = seen->edge;
    const size_t length = GFT_RECORD_LENGTH(GFT_EDGE_GATES);
    const int along = (seen->x + seen->y) / 4 % 4; /* one sample in four is plenty */
    const ptrdiff_t step = edge->vertical ? 1 : seen->stride;
    const int16_t *low = seen->low + along * (edge->vertical ? seen->stride : 1);
    int32_t gates[GFT_EDGE_GATES];
    gft_edge_gates(gates, low, step);
    for (int side = 0; side < 2; side++) {
        ptrdiff_t kind = edge->weights[side] - (const gft_edge_weights *)o->view->edge_weights;
        double *records = o->tally + o->layout->edges + (size_t)kind * GFT_EDGE_REACH * length;
        double unit = (side ? -1.0 : 1.0) / GFT_UNIT;
        const double inputs[GFT_EDGE_GATES] = {gates[0] * unit, gates[1] * unit};
        for (int i = 0; i < edge->reach[side]; i++, records += length) {
            int across = side ? i : -1 - i;
            int x = seen->x + (edge->vertical ? across : along);
            int y = seen->y + (edge->vertical ? along : across);
            if (x >= o->width || y >= o->height)
                continue;
            int error = (int16_t)(o->source[seen->plane][y * o->stride + x] - low[across * step]);
            add_record(records, GFT_EDGE_GATES, inputs, in_units(error), 1);
        }
    }
}

/* Four samples of each cell, one from each of its lines and columns. */
static void see_lines(void *context, const gft_filtered_lines *lines)
{
    gft_observation *o = context;
    const int count = o->view->filter_taps;
    const size_t length = (size_t)GFT_RECORD_LENGTH(count);
    for (int plane = 0; plane < lines->planes; plane++)
        for (int x = 0; x < lines->width; x++) {
            int line = (x + x / 4 + lines->top / 4) % lines->count;
            const gft_filter_job *job = &lines->jobs[plane];
            int32_t taps[GFT_FILTER_TAPS];
            double inputs[GFT_FILTER_TAPS];
            if (o->view->format->diffusion)
                gft_diffusion_taps(taps, lines->jobs, lines->planes, plane, x, line);
            else
                gft_filter_taps(taps, job->smooth + line * job->stride + x, job->stride);
            for (int i = 0; i < count; i++)
                inputs[i] = taps[i] / (double)GFT_UNIT;
            int filter = (plane ? GFT_FILTER_CLASSES : 0) + lines->classes[plane][x / 4];
            int error = o->source[plane][(lines->top + line) * o->stride + lines->left + x] -
                        gft_deblocked_sample(job, x, line);
            add_record(o->tally + o->layout->filters + (size_t)filter * length, count, inputs,
                       in_units(error), 1);
        }
}

gft_observer gft_tallying_observer(gft_observation *observation, bool filters)
{
    return (gft_observer){.context = observation,
                          .choice = see_choice,
                          .block = see_block,
                          .edge = filters ? see_edge : NULL,
                          .lines = filters ? see_lines : NULL};
}
