/* Samples a chunk's detail, for graphs to be learned from. */
#include "codec/across/learner.h"
#include "codec/base/bits.h"

#include <stdlib.h>

enum {
    MOST_VALUES = 1 << 22,
    MOST_PATCHES = 512,
    ACROSS_REGION = GFT_MAX_SIZE / GFT_PATCH_SIDE,
    LEAST_IN_REGION = 4
};

bool gft_details_open(gft_details *details, int order)
{
    const int capacity = gft_min(MOST_VALUES / (order * GFT_PATCH), MOST_PATCHES);
    *details = (gft_details){
        .order = order,
        .capacity = capacity,
        .values = gft_alloc((size_t)capacity * (size_t)order, GFT_PATCH * sizeof(float)),
        .region = gft_alloc((size_t)capacity, sizeof(int))};
    return details->values && details->region;
}

void gft_details_close(gft_details *details)
{
    free(details->values);
    free(details->region);
    *details = (gft_details){0};
}

/* The DCT of each column, transposed. */
static void transform_columns(float *restrict out, const float *restrict in)
{
    /* cos(i pi / 16) / 2; the first is scaled for the constant vector. */
    static const float halves[9] = {0.35355339F, 0.49039264F, 0.46193977F,
                                    0.41573481F, 0.35355339F, 0.27778512F,
                                    0.19134172F, 0.09754516F, 0};
    for (int k = 0; k < GFT_PATCH_SIDE; k++) {
        float sums[GFT_PATCH_SIDE] = {0};
        for (int y = 0; y < GFT_PATCH_SIDE; y++) {
            const int angle = abs((k * (2 * y + 1) + 16) % 32 - 16);
            const float weight = angle > 8 ? -halves[16 - angle] : halves[angle];
            for (int x = 0; x < GFT_PATCH_SIDE; x++)
                sums[x] += weight * in[y * GFT_PATCH_SIDE + x];
        }
        for (int x = 0; x < GFT_PATCH_SIDE; x++)
            out[x * GFT_PATCH_SIDE + k] = sums[x];
    }
}

static void transform_patch(float *out, const gft_chunk *chunk, int plane, int left, int top)
{
    const int32_t *samples = chunk->samples + (ptrdiff_t)plane * chunk->width * chunk->height;
    float half_done[GFT_PATCH];
    for (int y = 0; y < GFT_PATCH_SIDE; y++)
        for (int x = 0; x < GFT_PATCH_SIDE; x++)
            out[y * GFT_PATCH_SIDE + x] =
                (float)samples[gft_min(top + y, chunk->height - 1) * chunk->width +
                               gft_min(left + x, chunk->width - 1)];
    transform_columns(half_done, out);
    transform_columns(out, half_done);
}

typedef struct region {
    int plane, left, top;
} region;

/* A patch's mean is taken from that of the one before, much as prediction would. */
static void add_region(gft_details *d, const gft_chunk *chunk, region at, int most,
                       const int32_t *centre)
{
    const int across = gft_min((chunk->width - at.left - 1) / GFT_PATCH_SIDE + 1, ACROSS_REGION);
    const int down = gft_min((chunk->height - at.top - 1) / GFT_PATCH_SIDE + 1, ACROSS_REGION);
    const int count = gft_min(across * down, most);
    float before[GFT_CHUNK_PLANES];
    for (int p = 0; p < d->order; p++)
        before[p] = centre ? (float)*centre * GFT_PATCH_SIDE : 0;
    for (int i = 0; i < count; i++) {
        const int place = i * across * down / count, y = place / across;
        const int x = y % 2 ? across - 1 - place % across : place % across;
        float *values = d->values + (ptrdiff_t)d->patches * d->order * GFT_PATCH;
        for (int p = 0; p < d->order; p++, values += GFT_PATCH) {
            transform_patch(values, chunk, at.plane + p, at.left + x * GFT_PATCH_SIDE,
                            at.top + y * GFT_PATCH_SIDE);
            const float mean = values[0];
            values[0] = i > 0 || centre ? mean - before[p] : 0;
            before[p] = mean;
        }
        d->region[d->patches++] = d->regions;
    }
    d->regions++;
}

void gft_details_add(gft_details *details, const gft_chunk *chunk, int most, const int32_t *centre)
{
    const int across = (chunk->width - 1) / GFT_MAX_SIZE + 1;
    const int columns = across * ((chunk->height - 1) / GFT_MAX_SIZE + 1);
    const int total = columns * (chunk->planes / details->order);
    most = gft_min(most, details->capacity - details->patches);
    const int each = gft_min(gft_max(most / total, LEAST_IN_REGION), most);
    const int count = most > 0 ? gft_min(most / each, total) : 0;
    for (int i = 0; i < count; i++) {
        /* One from each equal part, at a place that follows no pattern of the picture. */
        const int first = (int)((int64_t)i * total / count);
        const uint32_t size = (uint32_t)((int64_t)(i + 1) * total / count - first);
        const int index = first + (int)(((uint32_t)i * 2654435769U >> 8) % size);
        const region at = {index / columns * details->order, index % across * GFT_MAX_SIZE,
                           index % columns / across * GFT_MAX_SIZE};
        add_region(details, chunk, at, each, centre);
    }
}
