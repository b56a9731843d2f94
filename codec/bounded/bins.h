/* Codes a sample from its forecast. Its error is quantised to an index, and a bin holds one index,
 * or 2^shift of them if the scale is large. Bin 0 starts with the value nearest the mean. */
#ifndef GFT_BOUNDED_BINS_H
#define GFT_BOUNDED_BINS_H

#include "codec/bounded/density.h"
#include "codec/bounded/field.h"
#include "codec/bounded/odds.h"

enum {
    GFT_DENSITIES = 20,
    GFT_FINE_BITS = GFT_FRACTION + 8, /* a scale has under 2^8 bins */
    GFT_MAX_REFUSALS = 8
};

typedef struct gft_quantiser {
    int32_t bound, step, span; /* values are from 0 to the span */
    uint32_t dither;
    gft_number_code excess;
    gft_density densities[GFT_DENSITIES];
} gft_quantiser;

typedef struct gft_bins {
    gft_density *density;
    int32_t centre;
    int32_t edge, width; /* as distances: where bin 0 starts, and the size of each */
    int shift;
} gft_bins;

/* Values that the sample is known not to be. */
typedef struct gft_refusals {
    int count;
    int32_t values[GFT_MAX_REFUSALS];
} gft_refusals;

/* The general case of gft_code_value. */
int32_t gft_code_any_value(gft_quantiser *quantiser, gft_range *range, const gft_bins *bins,
                           const gft_refusals *refusals, int32_t sample);

GFT_INLINE int32_t gft_quantise_error(const gft_quantiser *quantiser, int32_t error)
{
    return (error + (error < 0 ? -quantiser->bound : quantiser->bound)) / quantiser->step;
}

/* `exact` tells the compiler that the step is 1. */
GFT_INLINE gft_bins gft_place_bins(gft_quantiser *quantiser, bool exact, gft_forecast forecast)
{
    const int32_t step = exact ? 1 : quantiser->step, unit = step << GFT_FRACTION;
    const uint32_t scale = (uint32_t)(forecast.scale + unit / 8), steps = scale / (uint32_t)step;
    const int grade = gft_log_steps(steps, 1); /* 4 or more */
    const int64_t inverse = (int64_t)((1ULL << (32 + GFT_DISTANCE_BITS)) / scale);
    gft_bins bins = {.density = quantiser->densities + gft_min(grade - 4, GFT_DENSITIES - 1),
                     .centre = (forecast.mean + (1 << GFT_FRACTION) / 2) >> GFT_FRACTION,
                     .width = (int32_t)(unit * inverse >> 32)};
    bins.edge =
        (int32_t)(((bins.centre << GFT_FRACTION) - forecast.mean - unit / 2) * inverse >> 32);
    if (__builtin_expect(steps >> GFT_FINE_BITS, 0)) {
        bins.shift = grade / 2 + 1 - GFT_FINE_BITS;
        bins.width = (int32_t)((unit * inverse << bins.shift) >> 32);
    }
    if (__builtin_expect(!bins.density->period, 0))
        gft_density_renew(bins.density);
    return bins;
}

/* The bin that holds a distance. The offset makes the division round down. */
GFT_INLINE int32_t gft_bin_at(const gft_bins *bins, int32_t distance)
{
    return (int32_t)((uint32_t)(distance - bins->edge + 8192 * bins->width) /
                     (uint32_t)bins->width) -
           8192;
}

/* Counts a point drawn from the bin's mass, since the bin may span many cells. */
GFT_INLINE void gft_learn_bin(gft_quantiser *quantiser, gft_density *density, int32_t start,
                              int32_t end)
{
    const uint32_t dither = quantiser->dither += 0x9e3779b9;
    if (!((int)dither & density->skips))
        gft_density_count(density, start + (int32_t)((uint64_t)(end - start) * dither >> 32));
}

/* Returns the decoded value. Most samples are in a bin of one index that touches no limit. */
GFT_INLINE int32_t gft_code_value(gft_quantiser *quantiser, gft_range *range, bool writing,
                                  bool exact, gft_forecast forecast, const gft_refusals *refusals,
                                  int32_t sample)
{
    const gft_bins bins = gft_place_bins(quantiser, exact, forecast);
    if (!bins.shift && !refusals->count) {
        const uint64_t unit = range->range >> GFT_MASS_BITS;
        int32_t bin =
            exact ? sample - bins.centre : gft_quantise_error(quantiser, sample - bins.centre);
        if (!writing) {
            const uint64_t mass = range->value / unit;
            bin = gft_bin_at(
                &bins,
                gft_density_distance(bins.density, mass < GFT_MASS ? (int32_t)mass : GFT_MASS - 1));
        }
        const int64_t value = bins.centre + (exact ? bin : (int64_t)bin * quantiser->step);
        const int64_t near = bins.edge + (int64_t)bin * bins.width,
                      bound = exact ? 0 : quantiser->bound;
        if (near > -GFT_HORIZON && near + bins.width < GFT_HORIZON && value > bound &&
            value < quantiser->span - bound) {
            const int32_t start = gft_density_below(bins.density, (int32_t)near);
            const int32_t end = gft_density_below(bins.density, (int32_t)near + bins.width);
            gft_range_narrow(range, writing, unit * (uint64_t)start,
                             unit * (uint64_t)(end - start));
            gft_learn_bin(quantiser, bins.density, start, end);
            return (int32_t)value;
        }
    }
    /* Copies, so that the originals can stay in registers. */
    gft_range moved = *range;
    const gft_bins placed = bins;
    const int32_t value = gft_code_any_value(quantiser, &moved, &placed, refusals, sample);
    *range = moved;
    return value;
}

#endif
