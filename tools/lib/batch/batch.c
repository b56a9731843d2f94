#include "tools/lib/batch/batch.h"

#include "codec/gftbase.h"
#include "tools/lib/batch/names.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/cli/output.h"
#include "tools/lib/cli/progress.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

static const double BYTES_PER_THREAD = 256 << 20;

typedef struct batch {
    const batch_job *job;
    const char *folder; /* of the outputs */
    corpus list;
    batch_name *names;
    cJSON **results; /* one for each file; each is NULL without --json */
    atomic_size_t written;
    _Atomic uint64_t input_bytes, output_bytes; /* of the files that were written */
    int threads, free_threads;
    pthread_mutex_t queue; /* held while a task waits, so that small ones cannot starve it */
    pthread_mutex_t lock;
    pthread_cond_t freed;
} batch;

static uint64_t file_size(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 ? (uint64_t)status.st_size : 0;
}

bool task_prepare_output(batch_task *task, const char *extension)
{
    if (!task->batch)
        return true;
    char *slash = strrchr(task->output, '/');
    const size_t used = strlen(task->output);
    if ((size_t)snprintf(task->output + used, PATH_MAX - used, ".%s", extension) >= PATH_MAX - used)
        return cli_error(task->input, "its output's name would be too long");
    *slash = '\0';
    const bool has_folder = slash == task->output || output_folder(task->output);
    *slash = '/';
    return has_folder && output_check(task->output);
}

int task_claim(batch_task *task, double bytes)
{
    batch *b = task->batch;
    if (!b)
        return task->threads;
    const double share = floor(b->threads / (double)b->list.count);
    task->claimed = (int)fmin(fmax(fmax(ceil(bytes / BYTES_PER_THREAD), share), 1), b->threads);
    pthread_mutex_lock(&b->queue);
    pthread_mutex_lock(&b->lock);
    while (b->free_threads < task->claimed)
        pthread_cond_wait(&b->freed, &b->lock);
    b->free_threads -= task->claimed;
    pthread_mutex_unlock(&b->lock);
    pthread_mutex_unlock(&b->queue);
    return task->claimed;
}

static void release_claim(batch *b, const batch_task *task)
{
    pthread_mutex_lock(&b->lock);
    b->free_threads += task->claimed;
    pthread_cond_signal(&b->freed);
    pthread_mutex_unlock(&b->lock);
}

void task_progress(batch_task *task, const char *stage, double done)
{
    if (task->batch) {
        progress_add((done - task->done) * task->size);
        task->done = done;
        return;
    }
    if (strcmp(stage, task->stage) != 0) {
        snprintf(task->stage, sizeof task->stage, "%s", stage);
        progress_start(stage, 1);
    }
    progress_set(NULL, done);
}

static void do_file(void *context, size_t index, int worker)
{
    (void)worker;
    batch *b = context;
    const batch_name *name = &b->names[index];
    batch_task task = {b->list.items[index].path, .result = b->results[index], .batch = b};
    const uint64_t size = file_size(task.input);
    task.size = (double)size + 1;
    snprintf(task.output, sizeof task.output, "%s%s%.*s", b->folder,
             b->folder[strlen(b->folder) - 1] == '/' ? "" : "/", (int)name->length, name->start);
    json_text(task.result, "input", task.input);
    const bool ok = output_finish(
        name->rival ? cli_error(task.input, "its output would have the name of %s's; rename one",
                                name->rival)
                    : b->job->run(b->job->context, &task));
    release_claim(b, &task);
    task_progress(&task, "", 1);
    json_text(task.result, ok ? "output" : "error", ok ? task.output : cli_last_error());
    if (!ok)
        return;
    if (!name->start[name->length] && strchr(basename(name->start), '.'))
        cli_note(task.input, "it is written as %s, since another input has its name", task.output);
    b->written++;
    b->input_bytes += size;
    b->output_bytes += file_size(task.output);
}

static bool print_totals(const batch *b, const char *input, const cli_call *common, cJSON *root)
{
    const size_t written = b->written, failed = b->list.count + b->list.skipped - written;
    const uint64_t read = b->input_bytes, made = b->output_bytes;
    json_count(root, "written", written);
    json_count(root, "failed", failed);
    json_count(root, "passed_over", b->list.others);
    json_count(root, "input_bytes", read);
    json_count(root, "output_bytes", made);
    const bool printed = !common->json || json_print(root, stdout);
    if (!common->json && !common->quiet)
        printf("%zu file%s, %" PRIu64 " bytes from %" PRIu64 "\n", written, written == 1 ? "" : "s",
               made, read);
    if (b->list.others > 0)
        cli_note(input, "files that are not %s are passed over: %zu", b->job->kind.plural,
                 b->list.others);
    return printed &&
           (failed == 0 || cli_error(input, "%zu of %zu files failed", failed, failed + written));
}

static bool do_files(batch *b, const char *input, const cli_call *common)
{
    char label[64];
    cJSON *root = common->json ? json_new() : NULL,
          *files = root ? json_array(root, "files") : NULL;
    double total = 0;
    for (size_t i = 0; i < b->list.count; i++) {
        b->results[i] = files ? json_object(files, NULL) : NULL;
        total += (double)file_size(b->list.items[i].path) + 1;
    }
    snprintf(label, sizeof label, "%s %zu files", b->job->activity, b->list.count);
    progress_start(label, total);
    gft_parallel_for(b->threads, b->list.count, do_file, b);
    progress_end();
    return print_totals(b, input, common, root);
}

static bool run_folder(const batch_job *job, const codec_call *call, const cli_call *common)
{
    const int threads = gft_thread_count(common->threads);
    batch b = {job,
               call->output,
               .threads = threads,
               .free_threads = threads,
               .queue = PTHREAD_MUTEX_INITIALIZER,
               .lock = PTHREAD_MUTEX_INITIALIZER,
               .freed = PTHREAD_COND_INITIALIZER};
    bool ok = corpus_list_of(&job->kind, common->operands, 1, false, &b.list);
    if (ok) {
        b.names = batch_names(&b.list, call->input);
        b.results = gft_alloc(b.list.count, sizeof(cJSON *));
        ok = b.names && b.results ? do_files(&b, call->input, common)
                                  : cli_out_of_memory(call->input);
    }
    free(b.names);
    free(b.results);
    corpus_free(&b.list);
    return ok;
}

bool batch_run(const batch_job *job, const codec_call *call, const cli_call *common)
{
    if (call->is_folder)
        return run_folder(job, call, common);
    batch_task task = {call->input, .result = common->json ? json_new() : NULL,
                       .threads = common->threads};
    snprintf(task.output, sizeof task.output, "%s", call->output);
    const bool ok = job->run(job->context, &task);
    if (ok && common->json)
        return json_print(task.result, output_results());
    cJSON_Delete(task.result);
    return ok;
}
