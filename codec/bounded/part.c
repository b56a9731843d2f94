/* A part's header, and the encoder's choice of its method. */
#include "codec/bounded/part.h"

#include "codec/base/bits.h"

#include <stdlib.h>

enum {
    MAX_METHODS = 3,
    FAR_APART = 5, /* planes */
    THOROUGH = 8   /* from this effort, more methods are tried and size alone decides */
};

static bool code_flag(gft_range *range, bool flag)
{
    return gft_code_raw(range, range->writing, 1, flag);
}

/* Narrows the chunk's limits, which the part has at first, to `low` and `high`. */
static bool code_limits(gft_chunk_part *part, gft_range *range, int32_t low, int32_t high)
{
    if (code_flag(range, low == part->low && high == part->high))
        return true;
    const uint32_t span = (uint32_t)(part->high - part->low);
    const uint32_t offset =
        gft_code_raw(range, range->writing, gft_bit_length(span), (uint32_t)(low - part->low));
    const uint32_t width = gft_code_golomb(range, range->writing, (uint32_t)(high - low));
    if (offset + width > span)
        return false;
    part->low += (int32_t)offset;
    part->high = part->low + (int32_t)width;
    return true;
}

static bool is_constant(const gft_chunk_part *part)
{
    return part->high - part->low <= 2 * part->coding->max_error;
}

static void fill_constant(const gft_chunk_part *part)
{
    for (int row = 0; row < part->planes * part->height; row++) {
        int32_t *samples = part->samples + gft_part_row(part, row);
        for (int x = 0; x < part->width; x++)
            samples[x] = part->low + (part->high - part->low) / 2;
    }
}

/* Each sample at even odds, so that noise does not grow. */
static void code_plainly(const gft_chunk_part *part, gft_range *range)
{
    const uint64_t span = (uint64_t)(part->high - part->low);
    for (int row = 0; row < part->planes * part->height; row++) {
        const size_t start = gft_part_row(part, row);
        for (size_t at = start; at < start + (size_t)part->width; at++) {
            uint64_t offset = 0;
            if (!part->missing || !part->missing[at]) {
                const uint64_t unit = range->range / (span + 1);
                offset = range->writing ? (uint64_t)(part->samples[at] - part->low)
                                        : range->value / unit;
                offset = offset < span ? offset : span;
                gft_range_narrow(range, range->writing, unit * offset, unit);
            }
            part->samples[at] = part->low + (int32_t)offset;
        }
    }
}

/* All that follows the limits. A lossless writer without a method codes plainly. */
static gft_status code_samples(const gft_chunk_part *part, gft_method *method, gft_range *range,
                               bool keep, gft_method_trial *trial)
{
    const bool lossless = !part->coding->max_error;
    if (is_constant(part)) {
        fill_constant(part);
        return GFT_OK;
    }
    if ((lossless && code_flag(range, !method)) || !method) {
        code_plainly(part, range);
        return GFT_OK;
    }
    gft_chunk_part told = *part;
    told.deep = code_flag(range, part->deep);
    const bool has_ladder = code_flag(range, method->ladder.count > 0);
    if (has_ladder || lossless)
        method->repeats = code_flag(range, method->repeats);
    const gft_status status = has_ladder ? gft_ladder_code(&method->ladder, part, range) : GFT_OK;
    return status == GFT_OK ? gft_scan(&told, method, range, keep, trial) : status;
}

gft_status gft_part_decode(const gft_chunk_part *part, const uint8_t *data, size_t size)
{
    gft_bytes bytes;
    gft_range range = gft_range_reader(&bytes, data, size);
    gft_chunk_part narrow = *part;
    gft_method method = {0};
    if (!code_limits(&narrow, &range, part->low, part->high))
        return GFT_DAMAGED_STREAM;
    const gft_status status = code_samples(&narrow, &method, &range, true, NULL);
    free(method.ladder.values);
    return status == GFT_OK && bytes.position < size ? GFT_DAMAGED_STREAM : status;
}

/* ---- Encoding ---- */

static gft_chunk_part narrowed(const gft_chunk_part *part)
{
    int32_t low = part->high, high = part->low;
    for (int row = 0; row < part->planes * part->height; row++) {
        const size_t start = gft_part_row(part, row);
        for (size_t at = start; at < start + (size_t)part->width; at++)
            if (!part->missing || !part->missing[at]) {
                low = gft_min(low, part->samples[at]);
                high = gft_max(high, part->samples[at]);
            }
    }
    gft_chunk_part narrow = *part;
    narrow.low = gft_min(low, high);
    narrow.high = high;
    if (is_constant(&narrow))
        narrow.low = narrow.high = narrow.low + (narrow.high - narrow.low) / 2;
    return narrow;
}

/* Whether slopes are alike in planes far apart, as in a spectral image and unlike in a scan. */
static bool is_deep(const gft_chunk_part *part)
{
    const size_t back = FAR_APART * part->plane_stride;
    int64_t agreeing = 0, sloping = 0;
    for (int row = FAR_APART * part->height; row < part->planes * part->height; row += 7) {
        const size_t start = gft_part_row(part, row);
        for (size_t at = start + 1; at < start + (size_t)part->width; at += 3) {
            const uint8_t *missing = part->missing;
            if (missing &&
                (missing[at] | missing[at - 1] | missing[at - back] | missing[at - back - 1]))
                continue;
            const int32_t *samples = part->samples;
            const int a = samples[at] - samples[at - 1],
                      b = samples[at - back] - samples[at - back - 1];
            agreeing += (a > 0 && b > 0) + (a < 0 && b < 0);
            sloping += a != 0 && b != 0;
        }
    }
    return 4 * agreeing > 3 * sloping;
}

typedef enum likelihood {
    UNLIKELY,
    POSSIBLE,
    LIKELY
} likelihood;

/* Repeats pay if samples often equal one of two neighbours that differ, as in label maps; or if at
 * sharp edges they do so more often than they miss by one, as in text and drawings. */
static likelihood judge_repeats(const gft_chunk_part *part)
{
    int64_t edges = 0, repeats = 0, excess = 0;
    for (int row = 0; row < part->planes * part->height; row += 5) {
        const size_t start = gft_part_row(part, row),
                     back = row % part->height ? (size_t)part->width : 2;
        for (size_t at = start + 2; at < start + (size_t)part->width; at++) {
            if (part->missing &&
                (part->missing[at] | part->missing[at - 1] | part->missing[at - back]))
                continue;
            const int32_t sample = part->samples[at], left = part->samples[at - 1],
                          up = part->samples[at - back];
            const int32_t miss = gft_min(abs(sample - left), abs(sample - up));
            edges += left != up;
            repeats += (left != up) & (miss == 0);
            excess += abs(left - up) > 4 ? 2 * (miss == 0) - (miss == 1) : 0;
        }
    }
    if (repeats * 100 >= edges * 85 || excess * 100 >= 2 * edges * 30)
        return LIKELY;
    return repeats * 100 >= edges * 55 || excess * 100 >= 2 * edges * 5 ? POSSIBLE : UNLIKELY;
}

/* Those worth a trial, the likeliest first. */
static int list_methods(gft_method *methods, const gft_chunk_part *part, const gft_ladder *ladder)
{
    const float samples = (float)part->planes * (float)part->width * (float)part->height;
    const float saving = ladder->count ? gft_ladder_saving(ladder, part) / samples : 0;
    const bool sparse = saving > 0.02F, lossless = !part->coding->max_error;
    const bool thorough = part->coding->effort >= THOROUGH;
    const likelihood repeats = !lossless && !ladder->count ? UNLIKELY
                               : thorough                  ? POSSIBLE
                                                           : judge_repeats(part);
    const gft_method guessing = {sparse || !lossless ? *ladder : (gft_ladder){0}, true};
    int count = 0;
    if (repeats == LIKELY)
        methods[count++] = guessing;
    if (sparse)
        methods[count++] = (gft_method){*ladder, false};
    if (saving < 1 || thorough)
        methods[count++] = (gft_method){{0}, false};
    if (repeats == POSSIBLE)
        methods[count++] = guessing;
    return count;
}

/* About what code_plainly takes, with a header. */
static size_t plain_size(const gft_chunk_part *part)
{
    size_t samples = 0;
    for (int row = 0; row < part->planes * part->height; row++) {
        const uint8_t *missing = part->missing ? part->missing + gft_part_row(part, row) : NULL;
        samples += (size_t)part->width;
        for (int x = 0; missing && x < part->width; x++)
            samples -= missing[x] != 0;
    }
    return (size_t)((double)samples * gft_fast_log2((float)(part->high - part->low + 1)) / 8) + 1;
}

/* Replaces `best` unless the trial is lost. The method and the trial may be NULL. */
static gft_status try_method(const gft_chunk_part *part, const gft_chunk_part *narrow,
                             gft_method *method, bool keep, gft_method_trial *trial,
                             gft_payload *best)
{
    gft_bytes bytes;
    gft_range range = gft_range_writer(&bytes);
    gft_chunk_part told = *part;
    code_limits(&told, &range, narrow->low, narrow->high);
    gft_status status = code_samples(narrow, method, &range, keep, trial);
    gft_range_finish(&range, 1);
    if (status == GFT_OK && bytes.failed)
        status = GFT_OUT_OF_MEMORY;
    if (trial && trial->rival)
        trial->lost |= trial->costs[GFT_STAGES - 1] >= trial->rival->costs[GFT_STAGES - 1];
    if (status != GFT_OK || (trial && trial->lost)) {
        free(bytes.output);
        return status;
    }
    free(best->data);
    *best = (gft_payload){bytes.output, bytes.position};
    return GFT_OK;
}

gft_status gft_part_encode(const gft_chunk_part *part, gft_payload *payload)
{
    gft_chunk_part narrow = narrowed(part);
    narrow.deep = part->coding->effort >= THOROUGH || is_deep(part);
    if (is_constant(&narrow))
        return try_method(part, &narrow, NULL, false, NULL, payload);
    gft_ladder ladder;
    gft_method methods[MAX_METHODS];
    gft_method_trial trials[MAX_METHODS];
    const gft_method_trial *best = NULL;
    const size_t samples = (size_t)part->planes * (size_t)part->width * (size_t)part->height;
    gft_status status = gft_ladder_find(&ladder, &narrow);
    const int count = list_methods(methods, &narrow, &ladder);
    for (int i = 0; i < count && status == GFT_OK; i++) {
        trials[i] = (gft_method_trial){.stage_samples = samples / GFT_STAGES + 1,
                                       .rival = best,
                                       .hurried = part->coding->effort < THOROUGH};
        status = try_method(part, &narrow, &methods[i], count == 1, &trials[i], payload);
        best = trials[i].lost ? best : &trials[i];
    }
    free(ladder.values);
    if (status == GFT_OK && !part->coding->max_error && payload->size > plain_size(&narrow))
        status = try_method(part, &narrow, NULL, false, NULL, payload);
    /* Rivals needed the samples as they were. */
    if (status == GFT_OK && count > 1 && part->coding->max_error)
        status = gft_part_decode(part, payload->data, payload->size);
    return status;
}
