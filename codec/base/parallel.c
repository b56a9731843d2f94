#include "codec/base/parallel.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <unistd.h>

typedef struct job_queue {
    gft_job *job;
    void *context;
    size_t count;
    atomic_size_t next_job;
    atomic_int next_worker;
} job_queue;

static int usable_cores(void)
{
#ifdef CPU_COUNT
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        return CPU_COUNT(&allowed);
#endif
    long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 0 ? (int)online : 1;
}

int gft_thread_count(int threads)
{
    int count = threads > 0 ? threads : usable_cores();
    return count < GFT_MAX_THREADS ? count : GFT_MAX_THREADS;
}

static void *drain(void *argument)
{
    job_queue *queue = argument;
    int worker = atomic_fetch_add(&queue->next_worker, 1);
    for (size_t index; (index = atomic_fetch_add(&queue->next_job, 1)) < queue->count;)
        queue->job(queue->context, index, worker);
    return NULL;
}

void gft_parallel_for(int threads, size_t count, gft_job *job, void *context)
{
    job_queue queue = {.job = job, .context = context, .count = count};
    pthread_t helpers[GFT_MAX_THREADS];
    size_t wanted = (size_t)gft_thread_count(threads), started = 0;
    while (started + 1 < wanted && started + 1 < count &&
           pthread_create(&helpers[started], NULL, drain, &queue) == 0)
        started++;
    drain(&queue);
    while (started > 0)
        pthread_join(helpers[--started], NULL);
}
