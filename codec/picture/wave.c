#include "codec/picture/wave.h"

#include "codec/base/memory.h"
#include "codec/base/parallel.h"

#include <pthread.h>

enum {
    RING = GFT_LANES + 2, /* the rows being searched, and one on each side */
    LEAD = 2              /* a block's border reaches into the next superblock above */
};

/* A row's steps are its superblocks and then its writing. */
typedef struct progress {
    const gft_wave *wave;
    gft_row *rows[RING];
    gft_coder lane_coders[GFT_LANES];
    int columns;
    pthread_mutex_t lock;
    pthread_cond_t moved;
    int reached[GFT_LANES]; /* steps, counted as if the lane had taken those of every row */
    atomic_bool cancelled;
} progress;

static void wait_for(progress *p, int index, int steps)
{
    pthread_mutex_lock(&p->lock);
    while (index >= 0 && p->reached[index % GFT_LANES] < index * (p->columns + 1) + steps)
        pthread_cond_wait(&p->moved, &p->lock);
    pthread_mutex_unlock(&p->lock);
}

static void announce(progress *p, int index, int steps)
{
    pthread_mutex_lock(&p->lock);
    p->reached[index % GFT_LANES] = index * (p->columns + 1) + steps;
    pthread_mutex_unlock(&p->lock);
    pthread_cond_broadcast(&p->moved);
}

static bool goes_on(progress *p)
{
    if (gft_is_cancelled(p->wave->pass->cancel))
        atomic_store(&p->cancelled, true);
    return !atomic_load(&p->cancelled);
}

/* Jobs start in order and wait only for earlier ones, so any number of threads ends them. */
static void code_row(void *context, size_t job, int worker)
{
    progress *p = context;
    const gft_wave *wave = p->wave;
    const int index = (int)job, whole = p->columns + 1;
    gft_coder *lane_coder = &p->lane_coders[index % GFT_LANES];
    wait_for(p, index - GFT_LANES, whole);
    lane_coder->row = p->rows[index % RING];
    gft_row_place(lane_coder->row, index > 0, index * GFT_MAX_SIZE, wave->pass->header->height);
    for (int column = 0; column < p->columns; column++) {
        wait_for(p, index - 1, gft_min(column + LEAD, p->columns));
        if (goes_on(p))
            wave->search(wave->context, lane_coder, worker, column * GFT_MAX_SIZE);
        gft_row_inherit(p->rows[(index + 1) % RING], lane_coder->row, column * GFT_MAX_SIZE,
                        GFT_MAX_SIZE);
        announce(p, index, column + 1);
    }
    wait_for(p, index - 1, whole);
    if (goes_on(p)) {
        wave->coder->row = lane_coder->row;
        wave->write(wave->context, worker, index ? p->rows[(index - 1) % RING] : NULL);
        *lane_coder = *wave->coder;
    }
    announce(p, index, whole);
}

bool gft_run_wave(const gft_wave *wave)
{
    const gft_header *header = wave->pass->header;
    progress *p = gft_alloc(1, sizeof *p);
    if (!p)
        return false;
    p->wave = wave;
    p->columns = (header->width + GFT_MAX_SIZE - 1) / GFT_MAX_SIZE;
    p->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    p->moved = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
    for (int lane = 0; lane < GFT_LANES; lane++)
        p->lane_coders[lane] = *wave->coder;
    bool ok = true;
    for (int i = 0; i < RING && ok; i++) {
        p->rows[i] = gft_row_create(header->width, gft_header_planes(header));
        ok = p->rows[i] != NULL;
    }
    if (ok)
        gft_parallel_for(gft_min(wave->pass->threads, GFT_LANES), (size_t)gft_header_rows(header),
                         code_row, p);
    ok = ok && !atomic_load(&p->cancelled);
    wave->coder->row = NULL;
    for (int i = 0; i < RING; i++)
        free(p->rows[i]);
    pthread_cond_destroy(&p->moved);
    pthread_mutex_destroy(&p->lock);
    free(p);
    return ok;
}
