/* Encodes a chunk by transforms. */
#include "codec/across/encoder.h"
#include "codec/base/fields.h"
#include "codec/base/memory.h"

#include <stdlib.h>

/* A lane's odds start again, so there are few. */
static int choose_lanes(const gft_across_state *state)
{
    const ptrdiff_t samples = gft_sample_index(state->chunk, state->chunk->planes, 0, 0);
    const int wanted = samples < 1 << 18 ? 1 : samples < 1 << 22 ? 2 : samples < 1 << 23 ? 4 : 8;
    /* A wave keeps at most one lane busy for each two columns. */
    return gft_min(gft_min(wanted, state->down), (state->across + 1) / 2);
}

static bool copy_source(gft_across_encoder *e, const gft_chunk *chunk)
{
    const size_t area = (size_t)chunk->width * (size_t)chunk->height;
    e->source = *chunk;
    e->source.samples = gft_resize(NULL, area * (size_t)chunk->planes, sizeof *chunk->samples);
    if (!e->source.samples)
        return false;
    memcpy(e->source.samples, chunk->samples,
           area * (size_t)chunk->planes * sizeof *chunk->samples);
    if (!gft_fill_missing(&e->source))
        return false;
    for (int plane = 0; plane < chunk->planes; plane++) {
        const int32_t *samples = e->source.samples + (size_t)plane * area;
        int32_t low = INT32_MAX, high = INT32_MIN;
        int64_t sum = 0;
        for (size_t i = 0; i < area; i++) {
            low = gft_min(low, samples[i]);
            high = gft_max(high, samples[i]);
            sum += samples[i];
        }
        e->lows[plane] = low;
        e->highs[plane] = high;
        e->means[plane] = (double)sum / (double)area;
    }
    return true;
}

static gft_status prepare(gft_across_encoder *e)
{
    if (!e->state || !e->memo || !copy_source(e, e->state->chunk))
        return GFT_OUT_OF_MEMORY;
    e->state->layout.lanes = choose_lanes(e->state);
    gft_choose_unit(e);
    for (int worker = 0; worker < gft_lane_threads(e->state); worker++) {
        e->searchers[worker] = gft_searcher_create(e);
        if (!e->searchers[worker])
            return GFT_OUT_OF_MEMORY;
    }
    return gft_choose_sets(e);
}

/* Each part but the last has its size before it. */
static void put_parts(gft_cursor *at, gft_bytes *const *parts, int count)
{
    for (int index = 0; index < count; index++) {
        if (index + 1 < count)
            gft_long_field(at, parts[index]->position, 0, SIZE_MAX);
        gft_run_field(at, parts[index]->output, parts[index]->position);
    }
}

/* The last lane reads zeros past its end, so they may pad the payload. */
static gft_status join_parts(gft_across_state *state, gft_lane *lanes, gft_payload *payload)
{
    gft_bytes head, *parts[1 + GFT_MOST_LANES] = {&head};
    gft_range range = gft_range_writer(&head);
    gft_code_layout(&range, state, 0);
    gft_range_finish(&range, 0);
    bool failed = head.failed;
    for (int index = 0; index < state->layout.lanes; index++) {
        gft_range_finish(&lanes[index].coder.range, 0);
        parts[1 + index] = &lanes[index].bytes;
        failed |= lanes[index].bytes.failed;
    }
    gft_cursor at = {0};
    put_parts(&at, parts, 1 + state->layout.lanes);
    const size_t least = gft_least_payload(state), size = at.position > least ? at.position : least;
    at = (gft_cursor){.output = failed ? NULL : gft_alloc(size, 1)};
    if (at.output) {
        put_parts(&at, parts, 1 + state->layout.lanes);
        *payload = (gft_payload){at.output, size};
    }
    free(head.output);
    return at.output ? GFT_OK : GFT_OUT_OF_MEMORY;
}

static gft_status write_chunk(gft_across_encoder *e, gft_payload *payload)
{
    gft_across_state *state = e->state;
    const gft_column_writer writer = gft_search_writer(e);
    gft_lane *lanes = gft_alloc_aligned((size_t)state->layout.lanes, sizeof *lanes);
    if (!lanes)
        return GFT_OUT_OF_MEMORY;
    for (gft_lane *lane = lanes; lane < lanes + state->layout.lanes; lane++) {
        gft_lane_reset(lane, state);
        lane->coder.range = gft_range_writer(&lane->bytes);
    }
    gft_status status = gft_code_lanes(state, lanes, &writer);
    if (status == GFT_OK)
        status = gft_invert_columns(state);
    if (status == GFT_OK)
        status = gft_fit_smoothing(e);
    if (status == GFT_OK) {
        gft_store_levels(state);
        status = join_parts(state, lanes, payload);
    }
    for (int index = 0; index < state->layout.lanes; index++)
        free(lanes[index].bytes.output);
    free(lanes);
    return status;
}

gft_status gft_across_encode(const gft_chunk *chunk, const gft_chunk_coding *coding, void **memo,
                             gft_payload *payload)
{
    gft_across_encoder e = {.state = gft_across_open(chunk, coding),
                            .memo = memo && *memo ? *memo : gft_memo_create(chunk->planes)};
    *payload = (gft_payload){0};
    gft_status status = prepare(&e);
    if (status == GFT_OK)
        status = write_chunk(&e, payload);
    for (int worker = 0; worker < GFT_MOST_LANES; worker++)
        gft_searcher_destroy(e.searchers[worker]);
    free(e.source.samples);
    gft_across_close(e.state);
    if (memo)
        *memo = e.memo;
    else
        free(e.memo);
    return status;
}
