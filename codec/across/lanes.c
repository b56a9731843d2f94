/* Codes the rows of columns as a wave: each is a few columns behind the one above. */
#include "codec/across/column.h"
#include "codec/base/parallel.h"

#include <pthread.h>

enum {
    LEAD = 2 /* a border reaches into the next column above */
};

typedef struct wave {
    gft_across_state *state;
    gft_lane *lanes;
    const gft_column_writer *writer;
    gft_column *columns[GFT_MOST_LANES];
    pthread_mutex_t lock;
    pthread_cond_t moved;
    int reached[GFT_MOST_LANES]; /* columns, counted as if the lane had coded every row */
    atomic_bool cancelled;
} wave;

static void wait_for(wave *w, int y, int columns)
{
    pthread_mutex_lock(&w->lock);
    while (y >= 0 && w->reached[y % w->state->layout.lanes] < y * w->state->across + columns)
        pthread_cond_wait(&w->moved, &w->lock);
    pthread_mutex_unlock(&w->lock);
}

static void announce(wave *w, int y, int columns)
{
    pthread_mutex_lock(&w->lock);
    w->reached[y % w->state->layout.lanes] = y * w->state->across + columns;
    pthread_mutex_unlock(&w->lock);
    pthread_cond_broadcast(&w->moved);
}

/* Jobs start in order and wait only for earlier ones, so any number of threads ends them. */
static void code_row(void *context, size_t job, int worker)
{
    wave *w = context;
    const int y = (int)job, across = w->state->across, lanes = w->state->layout.lanes;
    wait_for(w, y - lanes, across);
    for (int x = 0; x < across; x++) {
        wait_for(w, y - 1, gft_min(x + LEAD, across));
        if (gft_is_cancelled(w->state->coding->cancel))
            atomic_store(&w->cancelled, true);
        if (!atomic_load(&w->cancelled)) {
            gft_column_place(w->columns[worker], &w->lanes[y % lanes], x, y, false);
            gft_code_column(w->columns[worker], w->writer);
        }
        announce(w, y, x + 1);
    }
}

int gft_lane_threads(const gft_across_state *state)
{
    return gft_min(gft_thread_count(state->coding->threads), state->layout.lanes);
}

gft_status gft_code_lanes(gft_across_state *state, gft_lane *lanes, const gft_column_writer *writer)
{
    wave w = {.state = state,
              .lanes = lanes,
              .writer = writer,
              .lock = PTHREAD_MUTEX_INITIALIZER,
              .moved = PTHREAD_COND_INITIALIZER};
    const int threads = gft_lane_threads(state);
    bool ok = true;
    for (int worker = 0; worker < threads && ok; worker++) {
        w.columns[worker] = gft_column_create(state, worker);
        ok = w.columns[worker] != NULL;
    }
    if (ok)
        gft_parallel_for(threads, (size_t)state->down, code_row, &w);
    for (int worker = 0; worker < threads; worker++)
        gft_column_destroy(w.columns[worker]);
    pthread_cond_destroy(&w.moved);
    pthread_mutex_destroy(&w.lock);
    return !ok ? GFT_OUT_OF_MEMORY : atomic_load(&w.cancelled) ? GFT_CANCELLED : GFT_OK;
}
