/* From the components to the chunk's levels. Every step works in place. */
#include "codec/across/across.h"
#include "codec/base/memory.h"
#include "codec/base/parallel.h"
#include "codec/picture/pass.h"

enum {
    MOST_WORKERS = 16, /* bounds the memory */
    STRENGTH = 12,     /* of the picture codec's last filter, since another follows it */
    LINE = 4 * GFT_COMBINE_RUN
};

typedef struct worker {
    const gft_across_state *state;
    gft_observer observer;
    gft_pass pass;
    gft_finisher *finisher;
    gft_row *rows[2];
    int plane;
    int32_t *blocks; /* two for each plane */
} worker;

static int thread_count(const gft_across_state *state)
{
    return gft_min(gft_thread_count(state->coding->threads), MOST_WORKERS);
}

/* ---- The picture codec's filters ---- */

static bool is_empty(const gft_across_state *state, int plane, int x, int y)
{
    return gft_places_of(state, x / GFT_MAX_SIZE, y / GFT_MAX_SIZE)[plane].content == GFT_EMPTY;
}

static void keep_lines(void *context, const gft_filtered_lines *lines)
{
    const worker *w = context;
    const gft_chunk *chunk = w->state->chunk;
    for (int y = 0; y < lines->count; y++)
        memcpy(chunk->samples + gft_sample_index(chunk, w->plane, lines->left, lines->top + y),
               lines->jobs[0].out + y * lines->jobs[0].stride,
               (size_t)lines->width * sizeof(int32_t));
}

/* The deblocker sees up to the end of a cell, so the last samples are repeated that far. */
static void load_superblock(gft_row *row, const gft_across_state *state, int plane, gft_box box)
{
    const gft_chunk *chunk = state->chunk;
    const bool empty = is_empty(state, plane, box.left, box.top);
    for (int y = 0; y < gft_round_up(box.height, 4); y++) {
        int32_t *line = gft_row_sample(row, 0, box.left, y);
        const int from = box.top + gft_min(y, box.height - 1);
        if (empty)
            memset(line, 0, GFT_MAX_SIZE * sizeof *line);
        else
            memcpy(line, chunk->samples + gft_sample_index(chunk, plane, box.left, from),
                   (size_t)box.width * sizeof *line);
        for (int x = box.width; x % 4; x++)
            line[x] = line[x - 1];
    }
    for (int y = 0; y < box.height; y += 4) {
        gft_cell *cells = gft_row_cell(row, GFT_LUMA, box.left, y);
        const gft_cell *own = gft_cell_at(state, plane, box.left, box.top + y);
        for (int i = 0; i < (box.width + 3) / 4; i++)
            cells[i] = empty ? gft_empty_cell : own[i];
    }
}

static bool row_is_empty(const gft_across_state *state, int plane, int y)
{
    for (int x = 0; x < state->across && y >= 0 && y < state->down; x++)
        if (gft_places_of(state, x, y)[plane].content != GFT_EMPTY)
            return false;
    return true;
}

/* An empty component stays empty, so a strip between two empty rows is left out. */
static void filter_plane(void *context, size_t job, int index)
{
    worker *w = (worker *)context + index;
    const gft_across_state *state = w->state;
    const gft_row *above = NULL;
    w->plane = (int)job;
    for (int y = 0; y <= state->down && !gft_is_cancelled(state->coding->cancel); y++) {
        const bool due = !row_is_empty(state, w->plane, y - 1) || !row_is_empty(state, w->plane, y);
        gft_row *row = y < state->down ? w->rows[y % 2] : NULL;
        if (row && (due || !row_is_empty(state, w->plane, y + 1))) {
            gft_row_place(row, y > 0, y * GFT_MAX_SIZE, state->chunk->height);
            for (int x = 0; x < state->across; x++)
                load_superblock(row, state, w->plane, gft_column_box(state->chunk, x, y));
        }
        if (due)
            gft_finish_strip(w->finisher, above, row);
        above = row;
    }
}

/* ---- The inverse transforms ---- */

static void invert_column(void *context, size_t job, int index)
{
    const worker *w = (worker *)context + index;
    const gft_across_state *state = w->state;
    const gft_chunk *chunk = state->chunk;
    const int x = (int)job % state->across, y = (int)job / state->across;
    const gft_place *places = gft_places_of(state, x, y);
    const gft_box box = gft_column_box(chunk, x, y);
    /* The odd run keeps a column of blocks from sharing one cache set. */
    const int stride = GFT_MAX_PIXELS + GFT_COMBINE_RUN;
    for (int first = 0; first < chunk->planes && !gft_is_cancelled(state->coding->cancel);) {
        const gft_leaf leaf = gft_leaf_at(&places[first]);
        gft_invert_leaf(w->blocks, w->blocks + leaf.length * stride, stride, state, places, leaf,
                        box);
        for (int p = 0; p < leaf.length; p++, first++)
            gft_unpack_box(chunk->samples + gft_sample_index(chunk, first, 0, 0), chunk->width,
                           w->blocks + p * stride, box);
    }
}

static bool open_worker(worker *w, const gft_across_state *state, const gft_header *header)
{
    w->state = state;
    w->observer = (gft_observer){.context = w, .lines = keep_lines};
    w->pass = (gft_pass){.header = header,
                         .view = &state->view,
                         .dsp = state->coding->dsp,
                         .observer = &w->observer};
    w->finisher = gft_finisher_create(&w->pass);
    w->rows[0] = gft_row_create(header->width, 1);
    w->rows[1] = gft_row_create(header->width, 1);
    w->blocks = gft_resize(NULL, 2 * (size_t)state->chunk->planes,
                           (GFT_MAX_PIXELS + GFT_COMBINE_RUN) * sizeof *w->blocks);
    return w->finisher && w->rows[0] && w->rows[1] && w->blocks;
}

gft_status gft_invert_columns(gft_across_state *state)
{
    const gft_header header = {.width = state->chunk->width,
                               .height = state->chunk->height,
                               .channels = 1,
                               .max_value = 1,
                               .strength = {STRENGTH}};
    const int threads = thread_count(state);
    worker workers[MOST_WORKERS] = {{0}};
    bool ok = true;
    for (int i = 0; i < threads && ok; i++)
        ok = open_worker(&workers[i], state, &header);
    if (ok) {
        gft_parallel_for(threads, (size_t)state->chunk->planes, filter_plane, workers);
        gft_parallel_for(threads, (size_t)state->across * (size_t)state->down, invert_column,
                         workers);
    }
    for (worker *w = workers; w < workers + threads; w++) {
        free(w->finisher);
        free(w->rows[0]);
        free(w->rows[1]);
        free(w->blocks);
    }
    return !ok                                       ? GFT_OUT_OF_MEMORY
           : gft_is_cancelled(state->coding->cancel) ? GFT_CANCELLED
                                                     : GFT_OK;
}

/* ---- The filter across planes, and the step to levels ---- */

static int16_t *low_line(const gft_across_state *state, int plane, int y)
{
    const gft_chunk *chunk = state->chunk;
    const ptrdiff_t line = (ptrdiff_t)plane * (chunk->height + 2 * GFT_SMOOTHING_REACH) + y;
    return state->low + (line + GFT_SMOOTHING_REACH) * gft_low_stride(chunk) + GFT_SMOOTHING_REACH;
}

static void keep_low_line(int16_t *restrict low, const int32_t *samples, int width)
{
    int x = 0;
    for (; x + 16 <= width; x += 16)
        for (int i = x; i < x + 16; i++)
            low[i] = (int16_t)(samples[i] >> GFT_SMOOTHING_SHIFT);
    for (; x < width; x++)
        low[x] = (int16_t)(samples[x] >> GFT_SMOOTHING_SHIFT);
    for (int i = 1; i <= GFT_SMOOTHING_REACH; i++) {
        low[-i] = low[0];
        low[width - 1 + i] = low[width - 1];
    }
}

static void keep_low_plane(void *context, size_t plane, int index)
{
    (void)index;
    const gft_across_state *state = context;
    const gft_chunk *chunk = state->chunk;
    for (int y = -GFT_SMOOTHING_REACH; y < chunk->height + GFT_SMOOTHING_REACH; y++)
        keep_low_line(low_line(state, (int)plane, y),
                      chunk->samples + gft_sample_index(chunk, (int)plane, 0,
                                                        gft_clamp(y, 0, chunk->height - 1)),
                      chunk->width);
}

gft_status gft_keep_low_planes(gft_across_state *state)
{
    const gft_chunk *chunk = state->chunk;
    const size_t lines = (size_t)chunk->planes * (size_t)(chunk->height + 2 * GFT_SMOOTHING_REACH);
    state->low = gft_alloc(lines * (size_t)gft_low_stride(chunk) + LINE, sizeof *state->low);
    if (!state->low)
        return GFT_OUT_OF_MEMORY;
    gft_parallel_for(thread_count(state), (size_t)chunk->planes, keep_low_plane, state);
    return GFT_OK;
}

void gft_low_lines(const int16_t *lines[GFT_SMOOTHING_PLANES], const gft_across_state *state,
                   int plane, int y)
{
    for (int i = 0; i < GFT_SMOOTHING_PLANES; i++)
        lines[i] = low_line(
            state, gft_clamp(plane + i - GFT_SMOOTHING_REACH, 0, state->chunk->planes - 1), y);
}

/* A sample is under 2^26 in size, and an offset and a change under 2^25. */
static void store_run(const gft_across_state *state, int plane, int left, int y, int count)
{
    const gft_chunk *chunk = state->chunk;
    const gft_layout *layout = &state->layout;
    const int32_t offset = layout->offsets[plane] * layout->offset_unit, centre = layout->centre;
    const int32_t least = chunk->low - centre, most = chunk->high - centre;
    const int padded = gft_round_up(count, GFT_COMBINE_RUN);
    int32_t *samples = chunk->samples + gft_sample_index(chunk, plane, left, y);
    int32_t run[LINE], levels[LINE];
    memset(run + padded - GFT_COMBINE_RUN, 0, GFT_COMBINE_RUN * sizeof *run);
    memcpy(run, samples, (size_t)count * sizeof *run);
    if (layout->smoothed) {
        const int16_t *lines[GFT_SMOOTHING_PLANES];
        gft_low_lines(lines, state, plane, y);
        for (int i = 0; i < GFT_SMOOTHING_PLANES; i++)
            lines[i] += left;
        state->coding->dsp->smooth(run, lines, gft_low_stride(chunk), layout->smoothing,
                                   gft_round_up(count, 32));
    }
    for (int start = 0; start < padded && offset; start += GFT_COMBINE_RUN)
        for (int i = start; i < start + GFT_COMBINE_RUN; i++)
            run[i] += offset;
    state->coding->dsp->combine(levels, run, 0, &layout->unit, 1, padded);
    for (int start = 0; start < padded; start += GFT_COMBINE_RUN)
        for (int i = start; i < start + GFT_COMBINE_RUN; i++)
            levels[i] = centre + gft_clamp(levels[i], least, most);
    memcpy(samples, levels, (size_t)count * sizeof *run);
}

static void store_row(void *context, size_t job, int index)
{
    (void)index;
    const gft_across_state *state = context;
    const gft_chunk *chunk = state->chunk;
    const int plane = (int)job / state->down, top = (int)job % state->down * GFT_MAX_SIZE;
    for (int y = top; y < gft_min(top + GFT_MAX_SIZE, chunk->height); y++)
        for (int left = 0; left < chunk->width; left += LINE)
            store_run(state, plane, left, y, gft_min(LINE, chunk->width - left));
}

_Static_assert(GFT_SAMPLE_BITS + GFT_UNIT_BITS == GFT_COMBINE_BITS, "a unit is a weight");

void gft_store_levels(const gft_across_state *state)
{
    gft_parallel_for(thread_count(state), (size_t)state->chunk->planes * (size_t)state->down,
                     store_row, (void *)state);
}
