#include "codec/base/bits.h"
#include "codec/base/memory.h"
#include "codec/bounded/odds.h"
#include "codec/bounded/part.h"

#include <math.h>
#include <stdlib.h>

enum {
    MAX_RUNGS = 1 << 16,
    JUDGED_ROWS = 128,
    JUDGED_COLUMNS = 64
};

static void mark_used(uint64_t *used, const gft_chunk_part *part)
{
    for (int row = 0; row < part->planes * part->height; row++) {
        const size_t start = gft_part_row(part, row);
        for (size_t at = start; at < start + (size_t)part->width; at++) {
            if (part->missing && part->missing[at])
                continue;
            const uint32_t offset = (uint32_t)(part->samples[at] - part->low);
            if (!(used[offset / 64] >> offset % 64 & 1))
                used[offset / 64] |= 1ULL << offset % 64;
        }
    }
}

gft_status gft_ladder_find(gft_ladder *ladder, const gft_chunk_part *part)
{
    const int32_t span = part->high - part->low, reach = 2 * part->coding->max_error;
    uint64_t *used = gft_alloc((size_t)span / 64 + 1, sizeof *used);
    *ladder =
        (gft_ladder){0, gft_resize(NULL, (size_t)gft_min(span, MAX_RUNGS) + 1, sizeof(int32_t))};
    if (!used || !ladder->values) {
        free(used);
        return GFT_OUT_OF_MEMORY;
    }
    mark_used(used, part);
    /* Each rung is in the middle of as many used values as it can serve. */
    int32_t first = -reach - 1;
    for (int word = 0; word <= span / 64; word++)
        for (uint64_t bits = used[word]; bits && ladder->count <= MAX_RUNGS; bits &= bits - 1) {
            const int32_t offset = 64 * word + __builtin_ctzll(bits);
            if (offset > first + reach) {
                first = offset;
                ladder->count++;
            }
            ladder->values[ladder->count - 1] = part->low + (first + offset) / 2;
        }
    if (ladder->count > MAX_RUNGS)
        ladder->count = 0;
    free(used);
    return GFT_OK;
}

int32_t gft_ladder_index(const gft_ladder *ladder, int32_t sample, int32_t max_error)
{
    int32_t index = 0;
    for (int left = ladder->count; left > 1; left -= left / 2)
        index += ladder->values[index + left / 2 - 1] + (int64_t)max_error < sample ? left / 2 : 0;
    return index;
}

float gft_ladder_saving(const gft_ladder *ladder, const gft_chunk_part *part)
{
    const int32_t *values = ladder->values, max_error = part->coding->max_error;
    const int rows = part->planes * part->height;
    float cost = 0, saved = 0, judged = 0;
    for (int i = 2; i < ladder->count; i++)
        if (values[i] - values[i - 1] != values[i - 1] - values[i - 2])
            cost += 3 + gft_fast_log2((float)(values[i] - values[i - 1]));
    for (int row = 0; row < rows; row += rows / JUDGED_ROWS | 1)
        for (int x = 0; x < part->width; x += part->width / JUDGED_COLUMNS + 1) {
            const size_t at = gft_part_row(part, row) + (size_t)x;
            judged++;
            if (part->missing && part->missing[at])
                continue;
            const int index = gft_ladder_index(ladder, part->samples[at], max_error);
            const int below = gft_max(index - 1, 0), above = gft_min(index + 1, ladder->count - 1);
            saved += gft_fast_log2(fmaxf(1, (float)(values[above] - values[below]) /
                                                (float)((above - below) * (2 * max_error + 1))));
        }
    return saved / judged * (float)rows * (float)part->width - cost;
}

gft_status gft_ladder_code(gft_ladder *ladder, const gft_chunk_part *part, gft_range *range)
{
    const bool writing = range->writing;
    ladder->count = 2 + (int)gft_code_golomb(range, writing, (uint32_t)ladder->count - 2);
    if (ladder->count > MAX_RUNGS)
        return GFT_DAMAGED_STREAM;
    if (!writing)
        ladder->values = gft_alloc((size_t)ladder->count, sizeof *ladder->values);
    if (!ladder->values)
        return GFT_OUT_OF_MEMORY;
    gft_number_code odds = {0};
    gft_tally same[2] = {0};
    int64_t value = (int64_t)part->low - 1;
    uint32_t gap = 1;
    bool repeated = false;
    for (int i = 0; i < ladder->count; i++) {
        const uint32_t next = (uint32_t)(ladder->values[i] - value);
        repeated = gft_code_tallied(range, writing, &same[repeated], next == gap);
        if (!repeated)
            gap = 1 + gft_code_number(range, &odds, next - 1);
        value += gap;
        if (value > part->high)
            return GFT_DAMAGED_STREAM;
        ladder->values[i] = (int32_t)value;
    }
    return GFT_OK;
}
