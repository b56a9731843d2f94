/* Codes a few of a chunk's columns, each on its own, to judge choices that hold for them all. */
#include "codec/across/encoder.h"
#include "codec/base/memory.h"

#include <stdlib.h>

enum {
    LEAST_PILOTS = 4,
    COLUMNS_A_PILOT = 12
};

typedef struct job {
    const gft_across_encoder *encoder;
    gft_pilot *pilot;
    gft_column_trial *trial;
    int across, total; /* columns with a whole square, or the one there is */
    gft_column *columns[GFT_MOST_LANES];
    gft_lane *lanes;
} job;

/* One from each equal part of the chunk, at a place that follows no pattern of the picture. */
static void try_column(void *context, size_t index, int worker)
{
    const job *j = context;
    const int first = (int)index * j->total / j->pilot->count;
    const uint32_t size = (uint32_t)(((int)index + 1) * j->total / j->pilot->count - first);
    const int at = first + (int)((((uint32_t)index + 1) * 2654435769U >> 16) * size >> 16);
    gft_column_place(j->columns[worker], &j->lanes[worker], at % j->across, at / j->across, true);
    j->trial(j->encoder, j->columns[worker], j->pilot->costs[index]);
}

gft_status gft_run_pilot(gft_pilot *pilot, const gft_across_encoder *e, gft_column_trial *trial)
{
    const gft_chunk *source = &e->source;
    const gft_box box = gft_column_box(source, 0, 0);
    const int threads = gft_lane_threads(e->state), across = source->width / box.width;
    job j = {.encoder = e,
             .pilot = pilot,
             .trial = trial,
             .across = across,
             .total = across * (source->height / box.height),
             .lanes = gft_alloc_aligned((size_t)threads, sizeof *j.lanes)};
    *pilot = (gft_pilot){0};
    pilot->count =
        gft_min(gft_clamp(j.total / COLUMNS_A_PILOT, LEAST_PILOTS, GFT_MOST_PILOTS), j.total);
    pilot->weight =
        (double)source->width * source->height / (box.width * box.height) / pilot->count;
    bool ok = j.lanes != NULL;
    for (int worker = 0; worker < threads && ok; worker++) {
        gft_lane_reset(&j.lanes[worker], e->state);
        j.columns[worker] = gft_column_create(e->state, worker);
        ok = j.columns[worker] != NULL;
    }
    if (ok)
        gft_parallel_for(threads, (size_t)pilot->count, try_column, &j);
    for (int worker = 0; worker < threads; worker++)
        gft_column_destroy(j.columns[worker]);
    free(j.lanes);
    return ok ? GFT_OK : GFT_OUT_OF_MEMORY;
}

gft_status gft_price_chunk(const gft_across_encoder *encoder, double *cost)
{
    gft_pilot pilot;
    const gft_status status = gft_run_pilot(&pilot, encoder, gft_price_column);
    *cost = 0;
    for (int index = 0; index < pilot.count; index++)
        *cost += pilot.weight * pilot.costs[index][0];
    return status;
}
