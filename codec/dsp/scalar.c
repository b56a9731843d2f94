/* The reference kernels, in plain C. */
#include "codec/dsp/dsp.h"

#include "codec/base/angle.h"
#include "codec/base/bits.h"

#include <math.h>
#include <stdlib.h>

static uint32_t product(int32_t a, int32_t b)
{
    return (uint32_t)a * (uint32_t)b;
}

static uint32_t woven_column(const int16_t *vector, const int16_t *matrix, int rows, int column,
                             int columns)
{
    uint32_t sum = 0;
    for (int row = 0; row < rows; row++)
        sum += product(vector[row], matrix[gft_woven_index(row, column, columns)]);
    return sum;
}

static int pack_border(int16_t *inputs, const int32_t *samples, int mean, int count)
{
    int spread = 0;
    for (int i = 0; i < count; i++)
        spread |= abs(samples[i] - mean);
    const int shift = gft_max(0, gft_bit_length((uint32_t)spread) - GFT_PACKED_BITS);
    for (int i = 0; i < gft_round_up(count, 32); i++)
        inputs[i] =
            (int16_t)(i < count ? gft_round_shift((uint32_t)(samples[i] - mean), shift) : 0);
    return shift;
}

static void predict(int32_t *block, const int16_t *inputs, const gft_predictor *p, int shift)
{
    int16_t factors[GFT_MAX_RANK];
    for (int i = 0; i < p->rank; i++) {
        uint32_t sum = woven_column(inputs, p->analysis, p->inputs, i, p->rank);
        factors[i] = (int16_t)gft_limit(gft_round_shift(sum, 12), INT16_MAX);
    }
    for (int i = 0; i < p->pixels; i++) {
        uint32_t sum = woven_column(factors, p->synthesis, p->rank, i, p->pixels);
        block[i] = gft_limit(gft_round_shift(sum, 13), GFT_PREDICTION_LIMIT) * (1 << shift);
    }
}

static void make_guide(int32_t *guide, const int32_t *luma, int count)
{
    for (int i = 0; i < count; i++)
        guide[i] = gft_limit(luma[i] - guide[i], GFT_GUIDE_LIMIT);
}

static void add_guide(int32_t *out, const int32_t *block, const int32_t *guide, int slope,
                      int count)
{
    for (int i = 0; i < count; i++)
        out[i] = block[i] + gft_round_shift(product(slope, guide[i]), GFT_SLOPE_BITS);
}

static void inverse_dense(int32_t *block, const int16_t *basis, const gft_sparse *levels,
                          int pixels)
{
    for (int i = 0; i < pixels; i++) {
        uint32_t sum = 0;
        for (int k = 0; k < levels->count; k++)
            sum += product(levels->value[k], basis[levels->index[k] * pixels + i]);
        block[i] += gft_round_shift(sum, 6);
    }
}

static void add_multiple(uint32_t *sums, int32_t factor, const int16_t *vector, int count)
{
    for (int i = 0; i < count; i++)
        sums[i] += product(factor, vector[i]);
}

static void inverse_separable(int32_t *block, const gft_lines *lines, const gft_sparse *levels,
                              const int32_t *core)
{
    const int width = lines->width, height = lines->height, fraction = core ? GFT_CORE_FRACTION : 0;
    uint32_t rows[GFT_MAX_SIZE][GFT_MAX_SIZE] = {{0}};
    for (int k = 0; k < levels->count; k++)
        add_multiple(rows[levels->index[k] / width],
                     (int32_t)product(levels->value[k], 1 << fraction),
                     lines->horizontal + levels->index[k] % width * width, width);
    for (int i = 0; core && i < GFT_CORE; i++)
        add_multiple(rows[i / GFT_CORE_SIDE],
                     gft_round_shift((uint32_t)core[i], GFT_SAMPLE_BITS - fraction),
                     lines->horizontal + i % GFT_CORE_SIDE * width, width);
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++) {
            uint32_t sum = 0;
            for (int v = 0; v < height; v++)
                sum += product(gft_round_shift(rows[v][x], 8 + fraction),
                               lines->vertical[v * height + y]);
            block[y * width + x] += gft_round_shift(sum, 12);
        }
}

static int index_in_block(gft_extent extent, int x, int y)
{
    return extent.transposed ? x * extent.height + y : y * extent.width + x;
}

static void load_block(int32_t *block, const int32_t *plane, ptrdiff_t stride, int mean,
                       gft_extent extent)
{
    for (int y = 0; y < extent.height; y++)
        for (int x = 0; x < extent.width; x++)
            block[index_in_block(extent, x, y)] = plane[y * stride + x] - mean;
}

static void store_block(int32_t *plane, ptrdiff_t stride, const int32_t *block, int mean,
                        gft_extent extent)
{
    for (int y = 0; y < extent.height; y++)
        for (int x = 0; x < extent.width; x++)
            plane[y * stride + x] =
                gft_limit(block[index_in_block(extent, x, y)] + mean, GFT_SAMPLE_LIMIT);
}

static int32_t softmax(int32_t *weights, const int16_t *const *rows, int row_count,
                       const int32_t *bias, int symbols)
{
    int32_t top = INT32_MIN, total = 0;
    for (int i = 0; i < symbols; i++) {
        weights[i] = bias[i] >> 8;
        for (int row = 0; row < row_count; row++)
            weights[i] += rows[row][i];
        top = gft_max(top, weights[i]);
    }
    for (int i = 0; i < symbols; i++) {
        int below = gft_min(top - weights[i], 4095);
        weights[i] = (512 - (below & 255)) << 7 >> (below >> 8);
        total += weights[i];
    }
    for (int i = symbols; i % 16; i++)
        weights[i] = 0;
    return total;
}

static void adapt(int32_t *bias, const int32_t *weights, int scale, int count)
{
    for (int i = 0; i < count; i++)
        bias[i] = gft_limit(bias[i] - (weights[i] * scale >> 15), GFT_BIAS_LIMIT);
}

static void keep_low(int16_t *low, int16_t *copy, const int32_t *samples, int count)
{
    for (int i = 0; i < count; i++)
        low[i] = copy[i] = (int16_t)samples[i];
}

/* a * b / 2^15. One of them is never -2^15, where instruction sets would disagree. */
static int scaled(int a, int b)
{
    return (a * b + (1 << 14)) >> 15;
}

static int bend_at(const int16_t *s, ptrdiff_t step)
{
    return gft_min(abs((int16_t)(2 * s[0] - s[step] - s[-step])), GFT_BEND_LIMIT);
}

void gft_edge_gates(int32_t gates[GFT_EDGE_GATES], const int16_t *low, ptrdiff_t across)
{
    int jump = (int16_t)(3 * (low[0] - low[-across]) - (low[across] - low[-2 * across])) >> 1;
    int bend = bend_at(low - 2 * across, across) + bend_at(low + across, across);
    int tight = ((GFT_TIGHT_GATE - abs(jump) - bend) >> 1) - bend / 2;
    gates[0] = gft_limit(jump, gft_max(0, tight));
    gates[1] = gft_limit(jump, gft_max(0, (GFT_LOOSE_GATE - abs(jump) - bend) >> 2));
}

static void deblock(int16_t *smooth, const int16_t *low, ptrdiff_t stride, const gft_edge *edge)
{
    const ptrdiff_t across = edge->vertical ? 1 : stride, along = edge->vertical ? stride : 1;
    for (int at = 0; at < edge->length; at++) {
        int32_t gates[GFT_EDGE_GATES];
        gft_edge_gates(gates, low + at * along, across);
        for (int side = 0; side < 2; side++)
            for (int i = 0; i < edge->reach[side]; i++) {
                int change = 0;
                for (int gate = 0; gate < GFT_EDGE_GATES; gate++)
                    change +=
                        scaled(gates[gate] * (1 << GFT_GATE_BITS), (*edge->weights[side])[gate][i]);
                int16_t *sample = smooth + at * along + (side ? i : -1 - i) * across;
                *sample = (int16_t)(*sample + (side ? -change : change));
            }
    }
}

static void classify_row(int32_t *textures, const int16_t *smooth, ptrdiff_t stride, int count)
{
    const ptrdiff_t steps[4] = {1, stride, stride + 1, stride - 1};
    for (int cell = 0; cell < count / 4; cell++) {
        int bends[4] = {0};
        for (int y = -1; y < 5; y++)
            for (int x = 4 * cell - 1; x < 4 * cell + 5; x++)
                for (int way = 0; way < 4; way++)
                    bends[way] += bend_at(smooth + y * stride + x, steps[way]);
        int detail = bends[0] + bends[1], axial = bends[0] - bends[1];
        int diagonal = (bends[2] - bends[3]) * 3 >> 2;
        int length = (int)gft_length_of(axial, diagonal);
        int angle = (gft_angle_of(axial, diagonal) + 1) / 2 % 8;
        int way = 4 * length > detail ? 1 + angle + 8 * (2 * length > detail) : 0;
        textures[cell] = 6 * way + gft_clamp(gft_bit_length((uint32_t)detail) - 10, 0, 5);
    }
}

static void classify(int32_t *textures, const int16_t *smooth, ptrdiff_t stride, int count,
                     int lines)
{
    for (int y = 0; y < lines; y += 4, textures += count / 4)
        classify_row(textures, smooth + y * stride, stride, count);
}

void gft_filter_taps(int32_t taps[GFT_FILTER_TAPS], const int16_t *smooth, ptrdiff_t stride)
{
    for (int tap = 0; tap < GFT_FILTER_TAPS; tap++) {
        const int8_t *at = gft_tap_offsets[tap % GFT_WIDE_TAPS];
        ptrdiff_t offset = at[1] * stride + at[0];
        int limit = tap < GFT_WIDE_TAPS ? GFT_WIDE_LIMIT : GFT_NARROW_LIMIT;
        taps[tap] = gft_limit((int16_t)(smooth[offset] - smooth[0]), limit) +
                    gft_limit((int16_t)(smooth[-offset] - smooth[0]), limit);
    }
}

/* `gain` is 2^16 over the weights' unit. */
static void apply_taps(const gft_filter_job *job, int x, int y, const int32_t *taps, int count,
                       int gain)
{
    const ptrdiff_t at = y * job->stride + x;
    int32_t sum = 0;
    for (int tap = 0; tap < count; tap++)
        sum += scaled(taps[tap], job->weights[x / 4][tap]);
    const int change = scaled(gain * sum, job->strength << GFT_STRENGTH_BITS);
    job->out[at] = gft_restore_sample(job->raw[y * job->raw_stride + x], job->smooth[at] + change);
}

static void filter(const gft_filter_job *job, int count)
{
    for (int y = 0; y < 4; y++)
        for (int x = 0; x < count; x++) {
            int32_t taps[GFT_FILTER_TAPS];
            gft_filter_taps(taps, job->smooth + y * job->stride + x, job->stride);
            apply_taps(job, x, y, taps, GFT_FILTER_TAPS, 2);
        }
}

/* Along one edge of the picture's graph, whose weight falls as its ends differ in any plane. */
static int flow(const gft_filter_job *jobs, int planes, int plane, ptrdiff_t to, ptrdiff_t from)
{
    int likeness = GFT_LIKENESS;
    for (int i = 0; i < planes; i++)
        likeness -= abs((int16_t)(jobs[i].smooth[from] - jobs[i].smooth[to]));
    const int weight = gft_max(likeness, 0) << GFT_LIKENESS_BITS;
    return scaled((int16_t)(jobs[plane].smooth[from] - jobs[plane].smooth[to]),
                  plane ? weight : scaled(weight, weight));
}

void gft_diffusion_taps(int32_t taps[GFT_DIFFUSION_TAPS], const gft_filter_job *jobs, int planes,
                        int plane, int x, int y)
{
    const gft_filter_job *job = &jobs[plane];
    const ptrdiff_t at = y * job->stride + x;
    for (int tap = 0; tap < GFT_FLOWS; tap++) {
        const ptrdiff_t offset = gft_flow_offsets[tap][1] * job->stride + gft_flow_offsets[tap][0];
        taps[tap] =
            flow(jobs, planes, plane, at, at + offset) + flow(jobs, planes, plane, at, at - offset);
    }
    taps[GFT_FLOWS] = gft_limit((int16_t)(job->raw[y * job->raw_stride + x] - job->smooth[at]),
                                GFT_UNDOING_LIMIT);
    taps[GFT_FLOWS + 1] = 0;
}

static void diffuse(const gft_filter_job *jobs, int planes, int count)
{
    for (int plane = 0; plane < planes; plane++)
        for (int y = 0; y < 4; y++)
            for (int x = 0; x < count; x++) {
                int32_t taps[GFT_DIFFUSION_TAPS];
                gft_diffusion_taps(taps, jobs, planes, plane, x, y);
                apply_taps(&jobs[plane], x, y, taps, GFT_DIFFUSION_TAPS, 4);
            }
}

static void mix(int32_t *out, const int32_t *const *planes, const gft_mix *m, int count)
{
    for (int i = 0; i < count; i++) {
        uint32_t sum = (uint32_t)m->offset;
        for (int plane = 0; plane < (m->planes > 1 ? GFT_PLANES : 1); plane++)
            sum += product(m->gains[plane], planes[plane][i]);
        out[i] = gft_clamp((int32_t)sum >> m->shift, 0, m->max_value);
    }
}

static void mix_bytes(uint8_t *out, const int32_t *const *planes, const gft_mix *mixes, int count)
{
    for (int i = 0; i < 3 * count; i++) {
        const int32_t *pixel[GFT_PLANES] = {planes[0] + i / 3, planes[1] + i / 3,
                                            planes[2] + i / 3};
        int32_t value;
        mix(&value, pixel, &mixes[i % 3], 1);
        out[i] = (uint8_t)value;
    }
}

static void subtract(gft_term *terms, const gft_difference *differences, int x, int count,
                     bool magnitudes)
{
    for (int t = 0; t < count; t++)
        for (int i = 0; i < GFT_RUN; i++) {
            const int32_t difference = differences[t].row[x + i] - differences[t].base[x + i];
            terms[t][i] = magnitudes ? abs(difference) : difference;
        }
}

static void weigh(int32_t *out, const gft_term *terms, const int32_t *weights, int count)
{
    for (int i = 0; i < GFT_RUN; i++) {
        int64_t sum = 0;
        for (int t = 0; t < count; t++)
            sum += (int64_t)weights[t] * terms[t][i];
        out[i] = (int32_t)(sum >> GFT_WEIGHT_BITS);
    }
}

static void add_moments(gft_term *moments, const gft_term *terms, const int32_t *spreads, int count)
{
    int16_t scaled[GFT_MAX_TERMS][GFT_RUN];
    for (int i = 0; i < GFT_RUN; i++) {
        int32_t largest = 0;
        for (int t = 0; t < count; t++)
            largest = gft_max(largest, abs(terms[t][i]));
        const int32_t gain = spreads[i] ? (1 << 30) / (spreads[i] + largest) : 0;
        for (int t = 0; t < count; t++)
            scaled[t][i] =
                (int16_t)gft_round_shift((uint32_t)(terms[t][i] * gain), 30 - GFT_SCALED_BITS);
    }
    for (int t = 0; t < count; t++)
        for (int u = 0; u <= (t | (GFT_RUN - 1)); u++) {
            int32_t sum = 0;
            for (int i = 0; i < GFT_RUN; i++)
                sum += scaled[t][i] * scaled[u][i];
            moments[(t * count + u) / GFT_RUN][u % GFT_RUN] += sum;
        }
}

static void fade_moments(gft_term *here, const gft_term *left, const gft_term *right)
{
    for (int t = 0; t < GFT_RUN; t++)
        for (int u = 0; u < GFT_RUN; u++)
            here[t][u] = (here[t][u] >> 1) + ((2 * here[t][u] + left[t][u] + right[t][u]) >> 4);
}

static int pack(int16_t *packed, const int32_t *a, const int32_t *b, int count)
{
    int peak = 0;
    for (int i = 0; i < count; i++)
        peak = gft_max(peak, abs(a[i] - b[i]));
    int shift = gft_max(0, gft_bit_length((uint32_t)(peak + (peak >> 6))) - GFT_PACKED_BITS);
    for (int i = 0; i < count; i++)
        packed[i] = (int16_t)gft_round_shift((uint32_t)(a[i] - b[i]), shift);
    return shift;
}

static int64_t dot(const int16_t *a, const int16_t *b, int count)
{
    int64_t sum = 0;
    for (int i = 0; i < count; i++)
        sum += (int64_t)a[i] * b[i];
    return sum;
}

static void forward_dense(float *out, const int16_t *packed, const int16_t *rows, int pixels,
                          int count, float scale)
{
    for (int k = 0; k < count; k++) {
        uint32_t sum = 0;
        for (int i = 0; i < pixels; i++)
            sum += product(packed[i], rows[k * pixels + i]);
        out[k] = (float)(int32_t)sum * scale;
    }
}

static void forward_separable(float *out, const int16_t *packed, const gft_lines *lines,
                              float scale)
{
    const int width = lines->width, height = lines->height;
    for (int v = 0; v < height; v++) {
        int16_t row[GFT_MAX_SIZE];
        for (int x = 0; x < width; x++) {
            uint32_t sum = 0;
            for (int y = 0; y < height; y++)
                sum += product(lines->vertical[v * height + y], packed[y * width + x]);
            row[x] = (int16_t)gft_clamp(gft_round_shift(sum, 14), INT16_MIN, INT16_MAX);
        }
        for (int u = 0; u < width; u++)
            out[v * width + u] =
                (float)(int32_t)woven_column(row, lines->horizontal, width, u, width) * scale;
    }
}

static int32_t estimate(const float *coefficients, const float *prices, float growth, int count,
                        int32_t *energy)
{
    int32_t total = 0, squares = 0;
    for (int i = 0; i < count; i++) {
        float square = coefficients[i] * coefficients[i], above_one = square + 1;
        int32_t bits;
        memcpy(&bits, &above_one, sizeof bits);
        float coded = prices[i] + (float)(bits - 0x3f800000) * (growth * 0x1p-23F);
        total += (int32_t)((square < coded ? square : coded) * GFT_ESTIMATE_ONE);
        squares += (int32_t)((square < 0x1p10F ? square : 0x1p10F) * GFT_ESTIMATE_ONE);
    }
    *energy = squares;
    return total;
}

static float branch_cost(const gft_stage *stage, int branch)
{
    const float error = stage->size - stage->magnitudes->of[branch];
    return error * error + stage->prices->of[branch];
}

static void trellis(gft_survivors *survivors, float *costs, const gft_stage *stages, int count)
{
    for (int state = 0; state < GFT_STATES; state++)
        costs[state] = INFINITY;
    for (int k = count - 1; k >= 0; k--) {
        float next[GFT_STATES];
        for (int state = 0; state < GFT_STATES; state++) {
            const uint8_t *from = gft_previous_state[state];
            int quantiser = from[0] & 1;
            float even = costs[from[0]] + branch_cost(&stages[k], 2 * quantiser);
            float odd = costs[from[1]] + branch_cost(&stages[k], 2 * quantiser + 1);
            float first = state == 0 || state == 2
                              ? branch_cost(&stages[k], 4 + state / 2) + stages[k].ending
                              : INFINITY;
            next[state] = odd < even ? odd : even;
            survivors[k][state] = first < next[state] ? -1
                                  : odd < even        ? from[1] + GFT_STATES
                                                      : from[0];
            next[state] = first < next[state] ? first : next[state];
        }
        memcpy(costs, next, sizeof next);
    }
}

static void combine(int32_t *out, const int32_t *in, ptrdiff_t stride, const int32_t *weights,
                    int terms, int count)
{
    for (int i = 0; i < count; i++) {
        int64_t sum = 1 << (GFT_COMBINE_BITS - 1);
        for (int term = 0; term < terms; term++)
            sum += (int64_t)weights[term] * in[term * stride + i];
        out[i] = gft_limit((int32_t)(sum >> GFT_COMBINE_BITS), GFT_SAMPLE_LIMIT);
    }
}

void gft_smoothing_taps(int32_t taps[GFT_SMOOTHING_WEIGHTS], const int16_t *const *lines,
                        ptrdiff_t stride, int x)
{
    const int16_t *const *own = lines + GFT_SMOOTHING_REACH;
    for (int tap = 0; tap < GFT_SMOOTHING_TAPS; tap++) {
        const int8_t *offset = gft_smoothing_offsets[tap];
        const ptrdiff_t away = offset[1] * stride + offset[0];
        const int16_t ahead = (int16_t)(own[offset[2]][x + away] - own[0][x]);
        const int16_t behind = (int16_t)(own[-offset[2]][x - away] - own[0][x]);
        taps[tap] =
            gft_limit(ahead, GFT_SMOOTHING_NARROW) + gft_limit(behind, GFT_SMOOTHING_NARROW);
        taps[GFT_SMOOTHING_TAPS + tap] =
            gft_limit(ahead, GFT_SMOOTHING_WIDE) + gft_limit(behind, GFT_SMOOTHING_WIDE);
    }
}

static void smooth(int32_t *samples, const int16_t *const *lines, ptrdiff_t stride,
                   const int16_t *weights, int count)
{
    for (int x = 0; x < count; x++) {
        int32_t taps[GFT_SMOOTHING_WEIGHTS], sum = 8;
        gft_smoothing_taps(taps, lines, stride, x);
        for (int i = 0; i < GFT_SMOOTHING_WEIGHTS; i++)
            sum += weights[i] * taps[i];
        samples[x] += (int16_t)sum >> 4;
    }
}

static int weigh_label(gft_mixture *mixture, const gft_question *question)
{
    return gft_weigh_label(mixture, question);
}

#define GFT_DSP_NAME scalar
#include "codec/dsp/table.inc"
