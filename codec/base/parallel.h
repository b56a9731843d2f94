/* Runs independent jobs on several threads. */
#ifndef GFT_BASE_PARALLEL_H
#define GFT_BASE_PARALLEL_H

#include <stddef.h>

enum {
    GFT_MAX_THREADS = 256
};

/* `worker` is below gft_thread_count(threads), and no two running jobs share it. */
typedef void gft_job(void *context, size_t index, int worker);

/* The number of threads that a request means: 0 is one for each core this process may use. */
int gft_thread_count(int threads);

/* Starts jobs 0 to count - 1 in that order and returns when all have ended. The caller works too,
 * so a thread that cannot be created costs time and nothing else. */
void gft_parallel_for(int threads, size_t count, gft_job *job, void *context);

#endif
