/* Decodes a chunk that was coded by transforms. */
#include "codec/across/column.h"
#include "codec/base/fields.h"
#include "codec/base/memory.h"

/* Each part but the last has its size before it. */
static gft_range next_part(gft_bytes *bytes, gft_cursor *at, bool last)
{
    const size_t size = last ? at->size - at->position : (size_t)gft_long_field(at, 0, 0, at->size);
    const uint8_t *data = gft_run_field(at, NULL, size);
    return gft_range_reader(bytes, data, at->bad ? 0 : size);
}

gft_status gft_across_read(gft_across_state *state, const uint8_t *data, size_t size)
{
    gft_cursor at = {.input = data, .size = size};
    gft_bytes bytes;
    if (size == 0)
        return GFT_DAMAGED_STREAM;
    gft_range range = next_part(&bytes, &at, false);
    gft_status status = at.bad ? GFT_DAMAGED_STREAM : gft_code_layout(&range, state, size);
    if (status != GFT_OK)
        return status;
    const int count = state->layout.lanes;
    gft_lane *lanes = gft_alloc_aligned((size_t)count, sizeof *lanes);
    if (!lanes)
        return GFT_OUT_OF_MEMORY;
    for (int index = 0; index < count; index++) {
        gft_lane_reset(&lanes[index], state);
        lanes[index].coder.range = next_part(&lanes[index].bytes, &at, index + 1 == count);
    }
    status = at.bad ? GFT_DAMAGED_STREAM : gft_code_lanes(state, lanes, NULL);
    free(lanes);
    return status;
}

gft_status gft_across_decode(const gft_chunk *chunk, const gft_chunk_coding *coding,
                             const uint8_t *data, size_t size)
{
    gft_across_state *state = gft_across_open(chunk, coding);
    gft_status status = state ? gft_across_read(state, data, size) : GFT_OUT_OF_MEMORY;
    if (status == GFT_OK)
        status = gft_invert_columns(state);
    if (status == GFT_OK && state->layout.smoothed)
        status = gft_keep_low_planes(state);
    if (status == GFT_OK)
        gft_store_levels(state);
    gft_across_close(state);
    return status;
}
