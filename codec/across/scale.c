/* Chooses how levels become the picture codec's samples: the unit, the centre and the offsets. */
#include "codec/across/encoder.h"
#include "codec/encoder/stream.h"
#include "codec/picture/colour.h"

#include <math.h>
#include <stdlib.h>

enum {
    FEW_COLUMNS = 2,
    MEAN_VECTORS = 3 /* the components that are left to carry the planes' means */
};

/* In units: the largest component that the picture codec holds with room to spare. */
static const double largest_component = 90000;
/* In levels. The finer leaves no error after rounding, and the coarser is the format's limit. */
static const double finest_unit = 0.125, coarsest_unit = 32752;

bool gft_has_room(const gft_across_encoder *e, int length)
{
    const gft_layout *layout = &e->state->layout;
    const double unit = gft_unit_of(layout);
    double squares = 0;
    for (int plane = 0; plane < e->source.planes; plane++) {
        const double base =
            layout->centre + unit * layout->offsets[plane] * layout->offset_unit / GFT_UNIT;
        const double peak = fmax(e->highs[plane] - base, base - e->lows[plane]) / unit;
        squares = (plane % length ? squares : 0) + peak * peak;
        if (squares > largest_component * largest_component)
            return false;
    }
    return true;
}

static int compare_levels(const void *a, const void *b)
{
    const int32_t first = *(const int32_t *)a, second = *(const int32_t *)b;
    return (first > second) - (first < second);
}

/* Of the levels of some samples: the middle of the narrowest range that holds an eighth of them. A
 * flat background is then zero, and empty components leave it right. */
static int32_t commonest_level(const gft_chunk *source)
{
    enum {
        COUNT = 2048,
        PART = COUNT / 8
    };
    const uint64_t total = (uint64_t)gft_sample_index(source, source->planes, 0, 0);
    int32_t levels[COUNT];
    for (uint32_t i = 0; i < COUNT; i++)
        levels[i] = source->samples[(uint64_t)(i * 2654435769U) * total >> 32];
    qsort(levels, COUNT, sizeof *levels, compare_levels);
    int best = 0;
    for (int i = 1; i + PART < COUNT; i++)
        best = levels[i + PART] - levels[i] < levels[best + PART] - levels[best] ? i : best;
    return levels[best + PART / 2];
}

/* The unit keeps 11 bits. */
void gft_choose_unit(gft_across_encoder *e)
{
    const gft_chunk *source = &e->source;
    gft_layout *layout = &e->state->layout;
    const double wanted = GFT_UNIT_IN_STEPS * e->state->coding->step;
    const double least =
        fmax(finest_unit, (source->high - source->low + 256) / (2 * largest_component));
    const int32_t unit = (int32_t)ldexp(fmin(fmax(wanted, least), coarsest_unit), GFT_UNIT_BITS);
    const int shift = gft_max(gft_bit_length((uint32_t)unit) - 11, 0);
    layout->unit = unit >> shift << shift;
    layout->centre = gft_clamp(commonest_level(source), source->low, source->high);
    if (!gft_has_room(e, 1))
        layout->centre = source->low + (source->high - source->low) / 2;
    const double beyond = fmax(wanted / coarsest_unit, 1);
    e->lambda = (float)(GFT_LAMBDA * e->state->coding->lambda_scale * beyond * beyond);
}

/* Sets the offsets to the part of the planes' means that the strongest components do not hold.
 * Returns their bits. */
static double set_offsets(gft_across_encoder *e, const int32_t *basis, int32_t centre)
{
    gft_layout *layout = &e->state->layout;
    const int n = e->source.planes;
    double rest[GFT_CHUNK_PLANES], largest = 0;
    for (int p = 0; p < n; p++)
        rest[p] = (e->means[p] - centre) * GFT_UNIT / gft_unit_of(layout);
    for (int k = 0; k < gft_min(MEAN_VECTORS, n / 8); k++) {
        double along = 0;
        for (int p = 0; p < n; p++)
            along += rest[p] * ldexp(basis[k * n + p], -GFT_ACROSS_BITS);
        for (int p = 0; p < n; p++)
            rest[p] -= along * ldexp(basis[k * n + p], -GFT_ACROSS_BITS);
    }
    for (int p = 0; p < n; p++)
        largest = fmax(largest, fabs(rest[p]));
    /* An offset's error then costs about as much as that of one coefficient. */
    const double fine = 3 * GFT_UNIT / sqrt((double)e->source.width * e->source.height);
    layout->centre = centre;
    layout->offset_unit =
        (int)ceil(fmin(fmax(fine, largest / GFT_MIX_LIMIT), GFT_MOST_OFFSET_UNIT));
    for (int p = 0; p < n; p++)
        layout->offsets[p] =
            (int16_t)gft_limit((int)lrint(rest[p] / layout->offset_unit), GFT_MIX_LIMIT);

    gft_bytes bytes;
    gft_range range = gft_range_writer(&bytes);
    gft_number_odds odds;
    gft_number_odds_reset(&odds);
    gft_code_numbers(&range, &odds, layout->offsets, n);
    const double bits = gft_range_bits(&range);
    free(bytes.output);
    return bits;
}

static void drop_offsets(gft_layout *layout, int32_t centre)
{
    layout->centre = centre;
    layout->offset_unit = 0;
    memset(layout->offsets, 0, sizeof layout->offsets);
}

/* Light is a mix of spectra with no constant part, so its centre is zero. A chunk of few columns
 * may do best with no offsets at all. */
gft_status gft_choose_offsets(gft_across_encoder *e, const int32_t *basis)
{
    gft_layout *layout = &e->state->layout;
    const int32_t usual = layout->centre, dark = gft_clamp(0, e->source.low, e->source.high);
    const double usual_bits = set_offsets(e, basis, usual), dark_bits = set_offsets(e, basis, dark);
    const int32_t centre =
        dark_bits <= usual_bits && gft_has_room(e, e->source.planes) ? dark : usual;
    const double bits = set_offsets(e, basis, centre);
    if (!gft_has_room(e, e->source.planes)) {
        drop_offsets(layout, usual);
        return GFT_OK;
    }
    if (e->state->across * e->state->down > FEW_COLUMNS)
        return GFT_OK;
    double with, without = INFINITY;
    gft_status status = gft_price_chunk(e, &with);
    drop_offsets(layout, dark);
    if (status == GFT_OK && gft_has_room(e, e->source.planes))
        status = gft_price_chunk(e, &without);
    if (with + e->lambda * bits < without)
        set_offsets(e, basis, centre);
    return status;
}
