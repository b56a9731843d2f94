/* Samples of every type as integer levels, and back.
 *
 * The way back is exact but for one conversion to the nearest float, which IEEE 754 makes the same
 * on every machine. */
#include "codec/stack/stack.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>

/* ---- One sample ---- */

#define BY_INTEGER_TYPE(type, action)                                                              \
    switch (type) {                                                                                \
    case GFT_UINT8:                                                                                \
        action(uint8_t) break;                                                                     \
    case GFT_INT8:                                                                                 \
        action(int8_t) break;                                                                      \
    case GFT_UINT16:                                                                               \
        action(uint16_t) break;                                                                    \
    default:                                                                                       \
        action(int16_t) break;                                                                     \
    }

static int sign_place(gft_sample_type type)
{
    return type == GFT_FLOAT32 ? 31 : 63;
}

static uint64_t bits_at(gft_sample_type type, const void *samples, size_t index)
{
    uint64_t bits = 0;
    if (type == GFT_FLOAT32)
        memcpy(&bits, (const float *)samples + index, sizeof(float));
    else
        memcpy(&bits, (const double *)samples + index, sizeof(double));
    return bits;
}

static void set_bits(gft_sample_type type, void *samples, size_t index, uint64_t bits)
{
    if (type == GFT_FLOAT32)
        memcpy((float *)samples + index, &bits, sizeof(float));
    else
        memcpy((double *)samples + index, &bits, sizeof(double));
}

static double value_at(gft_sample_type type, const void *samples, size_t index)
{
    return type == GFT_FLOAT32 ? ((const float *)samples)[index] : ((const double *)samples)[index];
}

static uint64_t bits_of(gft_sample_type type, double value)
{
    const float narrow = type == GFT_FLOAT32 ? (float)value : 0;
    return bits_at(type, type == GFT_FLOAT32 ? (const void *)&narrow : &value, 0);
}

static uint64_t magnitude_of(gft_sample_type type, uint64_t bits)
{
    return bits & ((UINT64_C(1) << sign_place(type)) - 1);
}

/* Keys rise with the floats' values. */
static int64_t key_of(gft_sample_type type, uint64_t bits, int zeros)
{
    const int64_t magnitude = (int64_t)(magnitude_of(type, bits) >> zeros);
    return bits >> sign_place(type) ? ~magnitude : magnitude;
}

static uint64_t bits_of_key(gft_sample_type type, uint64_t key, int zeros)
{
    const uint64_t negative = key >> 63;
    return magnitude_of(type, (negative ? ~key : key) << zeros) | negative << sign_place(type);
}

double gft_map_unit(const gft_float_map *map)
{
    return ldexp(map->multiplier, map->exponent);
}

/* The product has at most 53 bits, so it is exact unless it overflows. */
static double grid_value(gft_sample_type type, const gft_float_map *map, double unit, int32_t level)
{
    const double value = (double)(map->offset + level) * unit;
    const double most = type == GFT_FLOAT32 ? FLT_MAX : DBL_MAX;
    const double finite = value > most ? most : value < -most ? -most : value;
    return type == GFT_FLOAT32 ? (float)finite : finite;
}

/* ---- The survey ---- */

gft_survey gft_survey_start(gft_sample_type type)
{
    return (gft_survey){
        .type = type, .least = INFINITY, .most = -INFINITY, .lowest_bit = GFT_MOST_EXPONENT};
}

static int lowest_bit_of(double value)
{
    const int fraction = DBL_MANT_DIG - 1;
    const uint64_t bits = magnitude_of(GFT_FLOAT64, bits_of(GFT_FLOAT64, value));
    const int exponent = (int)(bits >> fraction);
    return GFT_LEAST_EXPONENT + (exponent ? exponent - 1 : 0) +
           __builtin_ctzll(bits | UINT64_C(1) << fraction);
}

static void survey_float(gft_survey *s, double value, uint64_t bits)
{
    if (!isfinite(value)) {
        s->missing++;
        if (isnan(value) && !s->nan)
            s->nan = bits;
        s->mixed_nans |= isnan(value) && bits != s->nan;
        return;
    }
    s->least = value < s->least ? value : s->least;
    s->most = value > s->most ? value : s->most;
    s->magnitudes |= magnitude_of(s->type, bits);
    s->negative_zero |= value == 0 && bits != 0;
    if (value != 0 && lowest_bit_of(value) < s->lowest_bit)
        s->lowest_bit = lowest_bit_of(value);
}

void gft_survey_add(gft_survey *survey, const void *samples, size_t count)
{
    const gft_sample_type type = survey->type;
    int32_t least = INT32_MAX, most = INT32_MIN;
    if (gft_type_is_float(type)) {
        for (size_t i = 0; i < count; i++)
            survey_float(survey, value_at(type, samples, i), bits_at(type, samples, i));
        return;
    }
#define EXTREMES(T)                                                                                \
    for (size_t i = 0; i < count; i++) {                                                           \
        const int32_t value = (int32_t)((const T *)samples)[i];                                    \
        least = value < least ? value : least;                                                     \
        most = value > most ? value : most;                                                        \
    }
    BY_INTEGER_TYPE(type, EXTREMES)
    survey->least = fmin(survey->least, least);
    survey->most = fmax(survey->most, most);
}

/* ---- Choosing a map ---- */

static double largest_magnitude(const gft_survey *s)
{
    return s->least <= s->most ? fmax(fabs(s->least), fabs(s->most)) : 0;
}

/* The finest spacing at which the samples span under `levels`, with a margin for rounding it. */
static double finest_unit(const gft_survey *s, double levels)
{
    const double by_span = s->least <= s->most ? s->most / levels - s->least / levels : 0;
    return 1.004 * fmax(fmax(by_span, ldexp(largest_magnitude(s), -GFT_GRID_BITS)), 0x1p-1000);
}

/* Rounds the spacing down to the map's twelve bits. */
static gft_float_map grid_map(const gft_survey *s, double unit)
{
    gft_float_map map = {.masked = s->missing > 0, .nan = s->nan};
    map.multiplier = (int)(frexp(unit, &map.exponent) * GFT_MAX_MULTIPLIER);
    map.exponent -= __builtin_ctz(GFT_MAX_MULTIPLIER);
    map.offset = s->least <= s->most ? llrint(s->least / gft_map_unit(&map)) : 0;
    return map;
}

gft_float_map gft_map_for_transforms(const gft_survey *survey)
{
    return grid_map(survey, finest_unit(survey, GFT_LOSSY_SPAN));
}

/* Floats that hold whole numbers, or other multiples of a power of two, are exact on a grid. NaNs
 * of several kinds would lose their bits in a mask. */
static gft_float_map exact_map(const gft_survey *s)
{
    const double unit = s->magnitudes ? ldexp(1, s->lowest_bit) : 1;
    if (!s->mixed_nans && !s->negative_zero && unit >= finest_unit(s, GFT_BOUNDED_SPAN))
        return grid_map(s, unit);
    gft_float_map map = {
        .by_bits = true, .masked = s->missing > 0 && !s->mixed_nans, .nan = s->nan};
    const uint64_t all_ones = magnitude_of(s->type, UINT64_MAX);
    int64_t least = ~(int64_t)all_ones, most = (int64_t)all_ones;
    if (!s->mixed_nans) {
        map.zeros = s->magnitudes ? __builtin_ctzll(s->magnitudes) : 0;
        /* Either zero may have stood for both in the survey. */
        least = key_of(s->type, bits_of(s->type, s->least == 0 ? -0.0 : s->least), map.zeros);
        most = key_of(s->type, bits_of(s->type, s->most == 0 ? 0.0 : s->most), map.zeros);
    }
    while ((uint64_t)(most >> map.raw_bits) - (uint64_t)(least >> map.raw_bits) >= GFT_BOUNDED_SPAN)
        map.raw_bits++;
    /* The offset's field holds 2^GFT_GRID_BITS. */
    while (imaxabs(least >> map.raw_bits) >> GFT_GRID_BITS)
        map.raw_bits++;
    map.offset = least >> map.raw_bits;
    return map;
}

/* Rounded up to three digits, so that the number that a message shows will do. */
double gft_finest_bound(const gft_survey *survey)
{
    const double finest = finest_unit(survey, GFT_BOUNDED_SPAN) * 1.001;
    const double digit = pow(10, floor(log10(finest)) - 2);
    return ceil(finest / digit) * digit;
}

/* A sample is within half a unit of the grid. Rounding the grid's value to a float moves it by half
 * a float's spacing at most, and never further than to the sample, which is a float too. */
bool gft_map_for_bound(const gft_survey *survey, double bound, gft_float_map *map)
{
    if (bound == 0) {
        *map = exact_map(survey);
        return true;
    }
    if (bound < gft_finest_bound(survey) * (1 - 1e-9))
        return false;
    bound = fmin(bound, DBL_MAX / 4);
    const double spacing =
        survey->type == GFT_FLOAT32
            ? fmax((largest_magnitude(survey) + bound) * FLT_EPSILON, FLT_TRUE_MIN)
            : 0;
    /* Dividing a sample by the unit can be wrong by 2^-13 of a level. */
    *map = grid_map(survey, fmax(bound, 2 * bound - spacing) * (1 - 0x1p-11));
    return true;
}

/* ---- Runs ---- */

static uint64_t code_raw_bits(gft_range *coder, int count, uint64_t bits)
{
    uint64_t coded = 0;
    for (int at = 0, part; at < count; at += part) {
        part = count - at < 24 ? count - at : 24;
        const uint32_t piece = (uint32_t)(bits >> at) & ((1U << part) - 1);
        coded |= (uint64_t)gft_code_raw(coder, coder->writing, part, piece) << at;
    }
    return coded;
}

static gft_missing kind_of(double value)
{
    return isfinite(value) ? GFT_PRESENT
           : isnan(value)  ? GFT_NAN
           : value > 0     ? GFT_PLUS_INFINITY
                           : GFT_MINUS_INFINITY;
}

/* A stack that changes while it is read can give any level, so they are limited here. */
static int32_t limit_level(double level)
{
    return level > 0 ? (int32_t)(level < GFT_BOUNDED_SPAN ? level : GFT_BOUNDED_SPAN - 1) : 0;
}

void gft_samples_to_levels(const gft_sample_run *run)
{
    const gft_float_map *map = run->map;
    const size_t count = run->count;
    int32_t *levels = run->levels;
    if (!gft_type_is_float(run->type)) {
#define WIDEN(T)                                                                                   \
    for (size_t i = 0; i < count; i++)                                                             \
        levels[i] = (int32_t)((const T *)run->samples)[i];
        BY_INTEGER_TYPE(run->type, WIDEN)
        return;
    }
    const double unit = gft_map_unit(map);
    for (size_t i = 0; i < count; i++) {
        const double value = value_at(run->type, run->samples, i);
        if (run->missing && (run->missing[i] = (uint8_t)kind_of(value))) {
            levels[i] = 0;
        } else if (map->by_bits) {
            const int64_t key = key_of(run->type, bits_at(run->type, run->samples, i), map->zeros);
            levels[i] = limit_level((double)(key >> map->raw_bits) - (double)map->offset);
            code_raw_bits(run->raw, map->raw_bits, (uint64_t)key);
        } else {
            levels[i] = limit_level(rint(value / unit) - (double)map->offset);
        }
    }
}

void gft_levels_to_samples(const gft_sample_run *run)
{
    const gft_float_map *map = run->map;
    const size_t count = run->count;
    const int32_t *levels = run->levels;
    void *samples = run->samples;
    if (!gft_type_is_float(run->type)) {
#define NARROW(T)                                                                                  \
    for (size_t i = 0; i < count; i++)                                                             \
        ((T *)samples)[i] = (T)levels[i];
        BY_INTEGER_TYPE(run->type, NARROW)
        return;
    }
    const double unit = gft_map_unit(map);
    const uint64_t masked[] = {[GFT_NAN] = map->nan,
                               [GFT_PLUS_INFINITY] = bits_of(run->type, INFINITY),
                               [GFT_MINUS_INFINITY] = bits_of(run->type, -INFINITY)};
    for (size_t i = 0; i < count; i++) {
        uint64_t bits;
        if (run->missing && run->missing[i])
            bits = masked[run->missing[i]];
        else if (map->by_bits)
            bits = bits_of_key(run->type,
                               (uint64_t)(map->offset + levels[i]) << map->raw_bits |
                                   code_raw_bits(run->raw, map->raw_bits, 0),
                               map->zeros);
        else
            bits = bits_of(run->type, grid_value(run->type, map, unit, levels[i]));
        set_bits(run->type, samples, i, bits);
    }
}

void gft_add_errors(gft_errors *errors, const gft_sample_run *run)
{
    const double per_scale = 1 / errors->scale;
    if (!gft_type_is_float(run->type)) {
        int64_t squares = 0, largest = 0;
#define COMPARE(T)                                                                                 \
    for (size_t i = 0; i < run->count; i++) {                                                      \
        const int64_t error = (int32_t)((const T *)run->samples)[i] - run->levels[i];              \
        squares += error * error;                                                                  \
        largest = error * error > largest ? error * error : largest;                               \
    }
        BY_INTEGER_TYPE(run->type, COMPARE)
        errors->squares += (double)squares * per_scale * per_scale;
        errors->largest = fmax(errors->largest, sqrt((double)largest));
        errors->count += run->count;
        return;
    }
    const double unit = gft_map_unit(run->map);
    for (size_t i = 0; i < run->count; i++) {
        if (run->missing && run->missing[i])
            continue;
        const double error = fabs(value_at(run->type, run->samples, i) -
                                  grid_value(run->type, run->map, unit, run->levels[i]));
        errors->squares += error * per_scale * (error * per_scale);
        errors->largest = error > errors->largest ? error : errors->largest;
        errors->count++;
    }
}
