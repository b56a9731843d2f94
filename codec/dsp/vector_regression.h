/* The vector kernels of regressions. */
#ifndef GFT_DSP_VECTOR_REGRESSION_H
#define GFT_DSP_VECTOR_REGRESSION_H

#include "codec/dsp/vector.h"

#define TWICE_UNROLLED _Pragma("GCC unroll 2")

enum {
    PAIRS_IN_RUN = GFT_RUN / 2
};

INLINE void subtract_each(gft_term *terms, const gft_difference *differences, int x, int count,
                          bool magnitudes)
{
    TWICE_UNROLLED for (int t = 0; t < count; t++)
    {
        const int32_t *row = differences[t].row + x, *base = differences[t].base + x;
        UNROLLED for (int i = 0; i < GFT_RUN; i += LANES)
        {
            const ints difference = load(row + i) - load(base + i);
            store(terms[t] + i, magnitudes ? magnitude(difference) : difference);
        }
    }
}

KERNEL void subtract(gft_term *terms, const gft_difference *differences, int x, int count,
                     bool magnitudes)
{
    if (magnitudes)
        subtract_each(terms, differences, x, count, true);
    else
        subtract_each(terms, differences, x, count, false);
}

KERNEL void weigh(int32_t *out, const gft_term *terms, const int32_t *weights, int count)
{
    longs even[PER_16] = {0}, odd[PER_16] = {0};
    TWICE_UNROLLED for (int t = 0; t < count; t++)
    {
        const ints weight = splat(weights[t]);
        UNROLLED for (int part = 0; part < PER_16; part++)
        {
            const ints term = load(terms[t] + part * LANES);
            even[part] += long_products(term, weight);
            odd[part] += long_products((ints)((long_bits)term >> 32), weight);
        }
    }
    UNROLLED for (int part = 0; part < PER_16; part++)
        store(out + part * LANES, (ints)((long_bits)even[part] << (32 - GFT_WEIGHT_BITS) >> 32 |
                                         (long_bits)odd[part] >> GFT_WEIGHT_BITS << 32));
}

INLINE void find_gains(int32_t *gains, const gft_term *terms, const int32_t *spreads, int count)
{
    ints largest[PER_16] = {0};
    UNROLLED for (int t = 0; t < count; t++) UNROLLED for (int part = 0; part < PER_16; part++)
        largest[part] = maximum(largest[part], magnitude(load(terms[t] + part * LANES)));
    UNROLLED for (int part = 0; part < PER_16; part++) store(
        gains + part * LANES, maximum(largest[part] + load(spreads + part * LANES), splat(1)));
    UNROLLED for (int i = 0; i < GFT_RUN; i++) gains[i] = (spreads[i] ? 1 << 30 : 0) / gains[i];
}

/* Two neighbouring samples of four terms to each of four rows. */
INLINE void transpose_pairs(int32_t (*pairs)[GFT_MAX_TERMS], int term, const int16_t *scaled)
{
    ints4 in[4];
    UNROLLED for (int i = 0; i < 4; i++) memcpy(&in[i], scaled + i * GFT_RUN, sizeof in[i]);
    const ints4 a = __builtin_shufflevector(in[0], in[1], 0, 4, 1, 5),
                b = __builtin_shufflevector(in[2], in[3], 0, 4, 1, 5),
                c = __builtin_shufflevector(in[0], in[1], 2, 6, 3, 7),
                d = __builtin_shufflevector(in[2], in[3], 2, 6, 3, 7);
    const ints4 out[4] = {
        __builtin_shufflevector(a, b, 0, 1, 4, 5), __builtin_shufflevector(a, b, 2, 3, 6, 7),
        __builtin_shufflevector(c, d, 0, 1, 4, 5), __builtin_shufflevector(c, d, 2, 3, 6, 7)};
    UNROLLED for (int i = 0; i < 4; i++) memcpy(pairs[i] + term, &out[i], sizeof out[i]);
}

INLINE void scale_terms(int16_t (*scaled)[GFT_RUN], const gft_term *terms, const int32_t *gains,
                        int count)
{
    ints gain[PER_16];
    memcpy(gain, gains, sizeof gain);
    TWICE_UNROLLED for (int t = 0; t < count; t++)
    {
        ints parts[PER_16 + 1] = {0};
        UNROLLED for (int part = 0; part < PER_16; part++) parts[part] =
            round_shift((sums)(load(terms[t] + part * LANES) * gain[part]), 30 - GFT_SCALED_BITS);
        if (PER_16 == 1)
            narrow(scaled[t], parts[0]);
        else
            UNROLLED for (int part = 0; part < PER_16; part += 2)
                store(scaled[t] + part * LANES, (ints)clamp_to_words(parts[part], parts[part + 1]));
    }
}

INLINE void add_products(gft_term *moments, const gft_term *terms, const int32_t *spreads,
                         int count)
{
    gft_term gains;
    _Alignas(GFT_CACHE_LINE) int16_t scaled[GFT_MAX_TERMS][GFT_RUN];
    _Alignas(GFT_CACHE_LINE) int32_t pairs[PAIRS_IN_RUN][GFT_MAX_TERMS];
    find_gains(gains, terms, spreads, count);
    scale_terms(scaled, terms, gains, count);
    for (int t = 0; t < count; t += 4) {
        transpose_pairs(pairs, t, scaled[t]);
        transpose_pairs(pairs + 4, t, scaled[t] + PAIRS_IN_RUN);
    }
    for (int u = 0; u < count; u += GFT_RUN)
        for (int t = u; t < count; t++) {
            ints factors[PAIRS_IN_RUN];
            UNROLLED for (int pair = 0; pair < PAIRS_IN_RUN; pair++) factors[pair] =
                splat_pair(scaled[t] + 2 * pair);
            UNROLLED for (int i = 0; i < GFT_RUN; i += LANES)
            {
                int32_t *to = (int32_t *)moments + t * count + u + i;
                sums sum = (sums)load(to);
                UNROLLED for (int pair = 0; pair < PAIRS_IN_RUN; pair++) sum =
                    add_pair_products(sum, factors[pair], load(pairs[pair] + u + i));
                store(to, (ints)sum);
            }
        }
}

KERNEL void add_moments(gft_term *moments, const gft_term *terms, const int32_t *spreads, int count)
{
    if (count == GFT_RUN)
        add_products(moments, terms, spreads, GFT_RUN);
    else
        add_products(moments, terms, spreads, count);
}

KERNEL void fade_moments(gft_term *here, const gft_term *left, const gft_term *right)
{
    UNROLLED for (int t = 0; t < GFT_RUN; t++) UNROLLED for (int u = 0; u < GFT_RUN; u += LANES)
    {
        const ints own = load(here[t] + u);
        store(here[t] + u,
              (own >> 1) + ((own + own + load(left[t] + u) + load(right[t] + u)) >> 4));
    }
}

#endif
