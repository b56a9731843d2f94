/* The kernels behind every hot loop. scalar.c defines what each computes; the vector versions
 * agree with it bit for bit.
 *
 * A sample is an int32_t in 1/256 of the quantiser's unit. Sums of products wrap in 32 bits, so no
 * stream or model makes one undefined; the bounds given are why a sound one never wraps. Counts of
 * samples are multiples of 16 unless a comment says otherwise. Nothing needs to be aligned. */
#ifndef GFT_DSP_DSP_H
#define GFT_DSP_DSP_H

#include "codec/dsp/labels.h"

enum {
    GFT_SAMPLE_BITS = 8,
    GFT_UNIT = 1 << GFT_SAMPLE_BITS,
    GFT_SAMPLE_LIMIT = (1 << 25) - 1, /* 64 samples sum within 32 bits */
    GFT_GUIDE_LIMIT = 1 << 24,
    GFT_PREDICTION_LIMIT = 1 << 14, /* before the shift of at most 15 */
    GFT_PACKED_BITS = 12,           /* packed samples are at most 2^12 in magnitude */
    GFT_PADDED_INPUTS = GFT_MAX_INPUTS + 28,
    GFT_CORE_FRACTION = 4, /* bits that a core's frequencies keep below the unit */
    GFT_SLOPE_BITS = 5,
    GFT_BIAS_LIMIT = 1 << 20,
    GFT_ESTIMATE_ONE = 1024,
    GFT_STATES = 8,
    GFT_FILTER_REACH = 3,
    GFT_WIDE_TAPS = 12, /* the other taps repeat the first offsets, with the narrow limit */
    GFT_WIDE_LIMIT = 448,
    GFT_NARROW_LIMIT = 80,
    GFT_FLOWS = 6,      /* taps that join two samples; the next undoes deblocking */
    GFT_LIKENESS = 640, /* samples whose planes differ by this much in all are not joined */
    GFT_LIKENESS_BITS = 5,
    GFT_UNDOING_LIMIT = 1024,
    GFT_BEND_LIMIT = 4095, /* six sum within 16 bits, and so do the gates' terms */
    GFT_GATE_BITS = 2,
    GFT_STRENGTH_BITS = 10,
    GFT_TIGHT_GATE = 384,
    GFT_LOOSE_GATE = 1536
};

/* For stacks. */
enum {
    GFT_COMBINE_BITS = 24, /* the fraction of a weight */
    GFT_COMBINE_RUN = 64,
    GFT_SMOOTHING_TAPS = 16,
    GFT_SMOOTHING_WEIGHTS = 2 * GFT_SMOOTHING_TAPS, /* those for the narrow limit come first */
    GFT_SMOOTHING_REACH = 2,
    GFT_SMOOTHING_PLANES = 2 * GFT_SMOOTHING_REACH + 1,
    GFT_SMOOTHING_SHIFT = 4, /* bits of a sample that the filter does not see */
    GFT_SMOOTHING_ONE = 256,
    GFT_SMOOTHING_NARROW = 13,
    GFT_SMOOTHING_WIDE = 51
};

/* For regressions. */
enum {
    GFT_RUN = 16,
    GFT_MAX_TERMS = 48,
    GFT_WEIGHT_BITS = 16,
    GFT_SCALED_BITS = 11 /* scaled terms are at most 2^11 in magnitude */
};

/* One term of a regression, at each of a run of samples. */
typedef int32_t gft_term[GFT_RUN];

/* A term's samples are those of `row` less those of `base`. */
typedef struct gft_difference {
    const int32_t *row, *base;
} gft_difference;

/* The non-zero coefficients of a block. An index is a scan position for a dense basis and a
 * place for a separable one. */
typedef struct gft_sparse {
    int count;
    uint16_t index[GFT_MAX_PIXELS];
    int32_t value[GFT_MAX_PIXELS];
} gft_sparse;

/* A separable transform. A matrix has a vector a row. */
typedef struct gft_lines {
    const int16_t *vertical;
    const int16_t *horizontal; /* going forward: transposed, with its rows woven in pairs */
    int width, height;         /* 16 or 32, and that or half of it */
} gft_lines;

/* A block's size in its plane. If it is transposed, the block is the transpose of what lies there.
 */
typedef struct gft_extent {
    int width, height;
    bool transposed;
} gft_extent;

typedef struct gft_predictor {
    const int16_t *analysis, *synthesis;
    int inputs, rank, pixels;
} gft_predictor;

/* Where two blocks meet. Side 0 is left of it or above it. */
typedef struct gft_edge {
    bool vertical;
    int length;   /* a multiple of 4 */
    int reach[2]; /* samples that change on each side; the weights beyond them are ignored */
    const gft_edge_weights *weights[2];
} gft_edge;

/* Four lines for the last filter. Cell i uses weights[i]. */
typedef struct gft_filter_job {
    int32_t *out;
    const int32_t *raw;
    const int16_t *smooth;        /* the low bits of `raw`, deblocked */
    ptrdiff_t stride, raw_stride; /* the first is of both `out` and `smooth` */
    const int16_t *const *weights;
    int strength;               /* under 32; 16 is 1 */
    const int32_t *upcoming[8]; /* lines as long, to fetch into the cache meanwhile */
} gft_filter_job;

/* One row of pixels from up to three planes: (offset + sum of gain * sample) >> shift. */
typedef struct gft_mix {
    int32_t gains[GFT_PLANES];
    int32_t offset, max_value;
    int planes, shift;
} gft_mix;

/* A number for each branch of the trellis. Index: 2 * quantiser + parity; then the two parities as
 * a block's last coefficient, with all that follows it dropped. */
typedef struct gft_branches {
    float of[8];
} gft_branches;

/* A branch at one position costs (size - magnitude)^2 + price, and a last one `ending` more. */
typedef struct gft_stage {
    const gft_branches *magnitudes, *prices;
    float size, ending;
} gft_stage;

/* How each state is best reached: the state before + GFT_STATES * the parity, or -1 from none. */
typedef int32_t gft_survivors[GFT_STATES];

typedef struct gft_dsp {
    const char *name;

    /* inputs = (samples - mean) >> shift, rounded, with the least shift that packs them; then zeros
     * to a multiple of 32, which is as far as it reads. The count is any. Returns the shift. */
    int (*pack_border)(int16_t *inputs, const int32_t *samples, int mean, int count);
    /* inputs <= 2^12 and rows of analysis that sum to under 32 keep the first sum in range. */
    void (*predict)(int32_t *block, const int16_t *inputs, const gft_predictor *predictor,
                    int shift);
    /* guide = limit(luma - guide). */
    void (*make_guide)(int32_t *guide, const int32_t *luma, int count);
    /* out = block + slope * guide / 32, for |slope| <= 64. */
    void (*add_guide)(int32_t *out, const int32_t *block, const int32_t *guide, int slope,
                      int count);
    /* Each adds a residual to a block. Dense sums wrap at 2^17 units, separable ones at 2^11. A
     * `core`, if any, holds more of the latter's coefficients: the lowest, in a sample's unit. */
    void (*inverse_dense)(int32_t *block, const int16_t *basis, const gft_sparse *levels,
                          int pixels);
    void (*inverse_separable)(int32_t *block, const gft_lines *lines, const gft_sparse *levels,
                              const int32_t *core);
    /* block = plane - mean, and plane = limit(block + mean). */
    void (*load_block)(int32_t *block, const int32_t *plane, ptrdiff_t stride, int mean,
                       gft_extent extent);
    void (*store_block)(int32_t *plane, ptrdiff_t stride, const int32_t *block, int mean,
                        gft_extent extent);

    /* Weights from 1 to 2^16, and 0 from `symbols` up to a multiple of 16. Returns their sum. */
    int32_t (*softmax)(int32_t *weights, const int16_t *const *rows, int row_count,
                       const int32_t *bias, int symbols);
    /* bias = limit(bias - (weight * scale >> 15)), for products under 2^31. */
    void (*adapt)(int32_t *bias, const int32_t *weights, int scale, int count);

    /* The weighted sum of the logits of a question's contexts, shifted down by 16. It reads, and
     * ignores, up to four keys and labels beyond the windows in the lines above. */
    int (*weigh_label)(gft_mixture *mixture, const gft_question *question);

    /* The filters see only the low 16 bits of samples, which doubles their lanes. A difference
     * over 128 units then looks like a smaller one, but the change that it causes is as bounded as
     * any other. Their counts are multiples of 32. */
    void (*keep_low)(int16_t *low, int16_t *copy, const int32_t *samples, int count);
    /* Reads `low` and adds to `smooth`; both point at side 1's first sample. It may rewrite,
     * unchanged, 8 columns before that and 32 from it. */
    void (*deblock)(int16_t *smooth, const int16_t *low, ptrdiff_t stride, const gft_edge *edge);
    /* For each 4x4 cell of a multiple of 64 columns and of 4 lines, row by row: 6 * the direction +
     * the amount of detail in its 6x6 surroundings. Reads 2 lines around, 2 columns before and 32
     * after. */
    void (*classify)(int32_t *textures, const int16_t *smooth, ptrdiff_t stride, int count,
                     int lines);
    /* The last filter of format 1, for one plane; and that of format 2, for 1 or 3 at once. Its
     * jobs have the same strides. */
    void (*filter)(const gft_filter_job *job, int count);
    void (*diffuse)(const gft_filter_job *jobs, int planes, int count);
    void (*mix)(int32_t *out, const int32_t *const *planes, const gft_mix *mix, int count);

    /* Three mixes of three planes that differ only in their gains and end at 255, as interleaved
     * bytes. It may spoil the four bytes that follow. */
    void (*mix_bytes)(uint8_t *out, const int32_t *const *planes, const gft_mix *mixes, int count);

    /* out = limit(the rounded sum of weights[t] * in[t * stride + i]), for a multiple of
     * GFT_COMBINE_RUN samples. The sum has 64 bits, and wraps to 32 after its shift. */
    void (*combine)(int32_t *out, const int32_t *in, ptrdiff_t stride, const int32_t *weights,
                    int terms, int count);
    /* Adds the filter across planes to a multiple of 32 samples. Its sums wrap in 16 bits. */
    void (*smooth)(int32_t *samples, const int16_t *const *lines, ptrdiff_t stride,
                   const int16_t *weights, int count);

    /* Regressions, for coding with a bound. Their counts are of terms, up to GFT_MAX_TERMS. */

    /* The differences from column x on; or their magnitudes. */
    void (*subtract)(gft_term *terms, const gft_difference *differences, int x, int count,
                     bool magnitudes);
    /* The low 32 bits of (the sum of weight * term) >> GFT_WEIGHT_BITS; weights are up to 2^24. */
    void (*weigh)(int32_t *out, const gft_term *terms, const int32_t *weights, int count);
    /* Scales each sample's terms by 2^11 / (its spread + the largest of them), and adds their
     * products to a square matrix. The count is a multiple of 16. Terms and spreads are under 2^30,
     * and a spread of 0 leaves its sample out. Of over 16 terms, only the squares of 16 x 16 that
     * are not above the diagonal change. */
    void (*add_moments)(gft_term *moments, const gft_term *terms, const int32_t *spreads,
                        int count);
    /* Of 16 x 16 moments up to 2^28: here = 5/8 of itself + 1/16 of each neighbour. */
    void (*fade_moments)(gft_term *here, const gft_term *left, const gft_term *right);

    /* The rest serve the encoder alone. */

    /* packed = (a - b) >> shift, rounded, with the least shift that fits. Returns the shift. */
    int (*pack)(int16_t *packed, const int32_t *a, const int32_t *b, int count);
    /* Of packed samples. */
    int64_t (*dot)(const int16_t *a, const int16_t *b, int count);
    /* The coefficients of `count` rows, times scale. Packed samples have a norm of at most 2^17. */
    void (*forward_dense)(float *out, const int16_t *packed, const int16_t *rows, int pixels,
                          int count, float scale);
    /* All coefficients, by place, times scale. */
    void (*forward_separable)(float *out, const int16_t *packed, const gft_lines *lines,
                              float scale);
    /* The sum of min(c^2, price + growth * log2(1 + c^2)), in 1 / GFT_ESTIMATE_ONE. With `energy`,
     * also the sum of min(c^2, 2^10), in the same unit. */
    int32_t (*estimate)(const float *coefficients, const float *prices, float growth, int count,
                        int32_t *energy);
    /* Viterbi's algorithm from position count - 1 (any count) down to 0; leaves each state's cost.
     */
    void (*trellis)(gft_survivors *survivors, float *costs, const gft_stage *stages, int count);
} gft_dsp;

/* The state after an index of each parity, and the state before. Odd states use quantiser 1. */
static const uint8_t gft_next_state[GFT_STATES][2] = {{0, 2}, {7, 5}, {1, 3}, {6, 4},
                                                      {2, 0}, {5, 7}, {3, 1}, {4, 6}};
static const uint8_t gft_previous_state[GFT_STATES][2] = {{0, 4}, {2, 6}, {4, 0}, {6, 2},
                                                          {7, 3}, {5, 1}, {3, 7}, {1, 5}};

/* Each tap joins the sample at (x, y) with the one at (-x, -y). */
static const int8_t gft_tap_offsets[GFT_WIDE_TAPS][2] = {{1, 0}, {0, 1},  {1, 1}, {-1, 1},
                                                         {2, 0}, {0, 2},  {2, 1}, {-2, 1},
                                                         {1, 2}, {-1, 2}, {3, 0}, {0, 3}};
static const int8_t gft_flow_offsets[GFT_FLOWS][2] = {{1, 0},  {0, 1}, {1, 1},
                                                      {-1, 1}, {3, 0}, {0, 3}};

/* The same for the filter across planes: x, y and the plane. */
static const int8_t gft_smoothing_offsets[GFT_SMOOTHING_TAPS][3] = {
    {1, 0, 0},  {0, 1, 0}, {1, 1, 0},  {-1, 1, 0}, {2, 0, 0},  {0, 2, 0},  {0, 0, 1},   {1, 0, 1},
    {-1, 0, 1}, {0, 1, 1}, {0, -1, 1}, {1, 1, 1},  {-1, 1, 1}, {1, -1, 1}, {-1, -1, 1}, {0, 0, 2}};

/* The kernels for a name in gft_decode_options.cpu, or NULL if they cannot run here. */
const gft_dsp *gft_dsp_find(const char *name);

extern const gft_dsp gft_dsp_scalar, gft_dsp_avx2, gft_dsp_avx512, gft_dsp_neon;

/* The inputs of the filters at one sample, which training fits weights to. The edge lies before
 * `low`, and `across` is the distance between samples that cross it. */
void gft_edge_gates(int32_t gates[GFT_EDGE_GATES], const int16_t *low, ptrdiff_t across);
void gft_filter_taps(int32_t taps[GFT_FILTER_TAPS], const int16_t *smooth, ptrdiff_t stride);
void gft_smoothing_taps(int32_t taps[GFT_SMOOTHING_WEIGHTS], const int16_t *const *lines,
                        ptrdiff_t stride, int x);
void gft_diffusion_taps(int32_t taps[GFT_DIFFUSION_TAPS], const gft_filter_job *jobs, int planes,
                        int plane, int x, int y);

/* The sample nearest `raw` that has these low bits. */
static inline int32_t gft_restore_sample(int32_t raw, int low)
{
    return raw + (int16_t)(low - raw);
}

#endif
