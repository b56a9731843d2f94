/* The jobs of gft-encode and gft-decode: one file, or each file of a folder.
 *
 * A folder's files are done side by side, and each output is put in place as it is finished. A file
 * that fails is named and counted, and the others go on. */
#ifndef GFT_TOOLS_BATCH_H
#define GFT_TOOLS_BATCH_H

#include "tools/lib/batch/codec_call.h"
#include "tools/lib/cli/json.h"
#include "tools/lib/image/corpus.h"

#include <limits.h>

/* One file's job. Its fields are for reading. */
typedef struct batch_task {
    const char *input;
    char output[PATH_MAX]; /* in a folder, it lacks its extension until task_prepare_output */
    cJSON *result;         /* to fill in; NULL without --json */
    struct batch *batch;   /* NULL for a single file, which prints its own line of results */
    int threads, claimed;
    double size, done; /* for progress: its input's bytes, and the share of them shown as done */
    char stage[32];
} batch_task;

typedef struct batch_job {
    corpus_kind kind;
    const char *activity; /* "encoding" */
    /* Reports its errors. Several may run at once. */
    bool (*run)(void *context, batch_task *task);
    void *context;
} batch_job;

/* Prints the results, and returns whether every file succeeded. */
bool batch_run(const batch_job *job, const codec_call *call, const cli_call *common);

/* In a folder, completes the output's name, makes its folder and checks it. */
bool task_prepare_output(batch_task *task, const char *extension);

/* Call it once, before taking about this much memory. Waits for its turn, and returns the number of
 * threads to use: a file that needs more memory takes more of them, so fewer run beside it. */
int task_claim(batch_task *task, double bytes);

/* Shows that a share, 0 to 1, of a stage is done. */
void task_progress(batch_task *task, const char *stage, double done);

#endif
