#include "codec/picture/relay.h"

#include "codec/base/parallel.h"

#include <pthread.h>
#include <stdlib.h>

enum {
    RING = 4 /* the row being read, the two of a strip, and one to even out their times */
};

/* Strip i lies between rows i - 1 and i. */
typedef struct progress {
    const gft_relay *relay;
    gft_row *ring[RING];
    int rows;
    pthread_mutex_t lock;
    pthread_cond_t moved;
    int ready, finished; /* strips */
    bool finishing, cancelled;
} progress;

/* Either thread may do the work, so the reader never waits for one that has not started. */
static void finish_strips(progress *p, int count)
{
    pthread_mutex_lock(&p->lock);
    while (p->finished < count && !p->cancelled) {
        const int strip = p->finished;
        if (p->finishing || strip == p->ready) {
            pthread_cond_wait(&p->moved, &p->lock);
            continue;
        }
        p->finishing = true;
        pthread_mutex_unlock(&p->lock);
        gft_finish_strip(p->relay->finisher, strip > 0 ? p->ring[(strip - 1) % RING] : NULL,
                         strip < p->rows ? p->ring[strip % RING] : NULL);
        pthread_mutex_lock(&p->lock);
        p->finishing = false;
        p->finished++;
        pthread_cond_broadcast(&p->moved);
    }
    pthread_mutex_unlock(&p->lock);
}

static void read_rows(progress *p)
{
    const gft_pass *pass = p->relay->pass;
    bool cancelled = false;
    for (int index = 0; index < p->rows && !cancelled; index++) {
        finish_strips(p, index - RING + 2);
        gft_row *row = p->ring[index % RING];
        gft_row_begin(row, index > 0 ? p->ring[(index - 1) % RING] : NULL, index * GFT_MAX_SIZE,
                      pass->header->height);
        p->relay->read(p->relay->context, row);
        cancelled = gft_is_cancelled(pass->cancel);
        pthread_mutex_lock(&p->lock);
        p->ready = index + 1 + (index + 1 == p->rows);
        p->cancelled = cancelled;
        pthread_mutex_unlock(&p->lock);
        pthread_cond_broadcast(&p->moved);
    }
}

static void run_job(void *context, size_t job, int worker)
{
    progress *p = context;
    (void)worker;
    if (job == 0)
        read_rows(p);
    finish_strips(p, p->rows + 1);
}

bool gft_run_relay(const gft_relay *relay)
{
    const gft_header *header = relay->pass->header;
    progress p = {.relay = relay,
                  .rows = gft_header_rows(header),
                  .lock = PTHREAD_MUTEX_INITIALIZER,
                  .moved = PTHREAD_COND_INITIALIZER};
    bool ok = true;
    for (int i = 0; i < RING && ok; i++) {
        p.ring[i] = gft_row_create(header->width, gft_header_planes(header));
        ok = p.ring[i] != NULL;
    }
    if (ok)
        gft_parallel_for(2, 2, run_job, &p);
    for (int i = 0; i < RING; i++)
        free(p.ring[i]);
    pthread_cond_destroy(&p.moved);
    pthread_mutex_destroy(&p.lock);
    return ok && !p.cancelled;
}
