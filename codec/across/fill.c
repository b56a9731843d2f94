/* Fills the holes of a plane from a pyramid of its means. The fill is linear in the samples, so
 * planes that have the same holes stay as alike inside them as they are outside. */
#include "codec/across/learner.h"
#include "codec/base/bits.h"

#include <math.h>
#include <stdlib.h>

enum {
    SWEEPS = 4
};

typedef struct level {
    float *values;
    uint8_t *holes;
    int width, height;
} level;

static float value_at(const level *l, int x, int y)
{
    return l->values[gft_clamp(y, 0, l->height - 1) * l->width + gft_clamp(x, 0, l->width - 1)];
}

static void reduce(const level *coarse, const level *fine)
{
    for (int y = 0; y < coarse->height; y++)
        for (int x = 0; x < coarse->width; x++) {
            float sum = 0, count = 0;
            for (int i = 0; i < 4; i++) {
                const int at = gft_min(2 * y + i / 2, fine->height - 1) * fine->width +
                               gft_min(2 * x + i % 2, fine->width - 1);
                sum += fine->holes[at] ? 0 : fine->values[at];
                count += fine->holes[at] ? 0 : 1;
            }
            coarse->values[y * coarse->width + x] = sum / fmaxf(count, 1);
            coarse->holes[y * coarse->width + x] = count == 0;
        }
}

/* Each hole takes the mean of its neighbours, a few times over. */
static void relax(const level *l)
{
    for (int sweep = 0; sweep < SWEEPS; sweep++)
        for (int y = 0; y < l->height; y++)
            for (int x = 0; x < l->width; x++)
                if (l->holes[y * l->width + x])
                    l->values[y * l->width + x] = (value_at(l, x - 1, y) + value_at(l, x + 1, y) +
                                                   value_at(l, x, y - 1) + value_at(l, x, y + 1)) /
                                                  4;
}

/* The coarser levels follow this one in memory. */
static void fill_level(const level *fine)
{
    const int area = fine->width * fine->height;
    if (area == 1)
        return;
    const level coarse = {fine->values + area, fine->holes + area, (fine->width + 1) / 2,
                          (fine->height + 1) / 2};
    reduce(&coarse, fine);
    fill_level(&coarse);
    for (int y = 0; y < fine->height; y++)
        for (int x = 0; x < fine->width; x++)
            if (fine->holes[y * fine->width + x])
                fine->values[y * fine->width + x] = value_at(&coarse, x / 2, y / 2);
    relax(fine);
}

/* A plane that is all holes keeps the values of the one before, which are still in `l`. */
static void fill_plane(const level *l, int32_t *samples, const uint8_t *missing)
{
    const int area = l->width * l->height;
    int present = 0;
    for (int i = 0; i < area; i++) {
        l->holes[i] = missing[i];
        l->values[i] = missing[i] ? l->values[i] : (float)samples[i];
        present += !missing[i];
    }
    if (present > 0 && present < area)
        fill_level(l);
    for (int i = 0; i < area; i++)
        samples[i] = missing[i] ? (int32_t)lrintf(l->values[i]) : samples[i];
}

bool gft_fill_missing(const gft_chunk *chunk)
{
    if (!chunk->missing)
        return true;
    const size_t area = (size_t)chunk->width * (size_t)chunk->height;
    size_t room = area;
    for (int w = chunk->width, h = chunk->height; w * h > 1; room += (size_t)w * (size_t)h) {
        w = (w + 1) / 2;
        h = (h + 1) / 2;
    }
    const level l = {gft_alloc(room, sizeof(float)), gft_alloc(room, 1), chunk->width,
                     chunk->height};
    const bool ok = l.values && l.holes;
    for (size_t i = 0; i < area && ok; i++)
        l.values[i] = (float)chunk->low;
    for (size_t plane = 0; plane < (size_t)chunk->planes && ok; plane++)
        fill_plane(&l, chunk->samples + plane * area, chunk->missing + plane * area);
    free(l.values);
    free(l.holes);
    return ok;
}
