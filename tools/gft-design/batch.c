/* Runs of the encoder, side by side. Each leaves HASH.point, and perhaps HASH.gftr, in the work
 * folder. The point is written last, so a run that is stopped can go on from whatever it finds. */
#include "codec/gftbase.h"
#include "tools/gft-design/loop.h"
#include "tools/lib/cli/cleanup.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/cli/output.h"
#include "tools/lib/cli/progress.h"
#include "tools/lib/table/npy.h"

#include <dirent.h>
#include <inttypes.h>
#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    HASH_DIGITS = 16,
    ENOUGH_DUMPS = 96 /* with more clips than this, each dumps at one QP */
};

static const char POINT[] = ".point", RESIDUALS[] = ".gftr";

static uint64_t hash_bytes(uint64_t hash, const void *data, size_t size)
{
    for (size_t i = 0; i < size; i++)
        hash = gft_scatter(hash + ((const uint8_t *)data)[i]);
    return hash;
}

/* An encoder that is built again, or an edited configuration, makes the earlier runs useless. */
static uint64_t hash_command(const char *command)
{
    command_line line;
    uint64_t hash = hash_bytes(0, command, strlen(command));
    command_parse(command, NULL, &line);
    for (char **word = line.words; *word; word++) {
        char path[PATH_MAX];
        struct stat status;
        if (stat(command_find(*word, path) ? path : *word, &status) == 0 && S_ISREG(status.st_mode))
            hash = hash_bytes(hash, &status.st_mtim, sizeof status.st_mtim);
    }
    return hash;
}

static uint64_t hash_kernels(const gft_kernels *kernels)
{
    uint64_t hash = 0;
    for (int t = 0; kernels && t < kernels->target->table_count; t++)
        for (int part = GFT_MATRICES; part <= GFT_ORDERS; part++) {
            const gft_array *array = &kernels->arrays[t][part];
            const size_t count = array->shape[0] * array->shape[1] * array->each;
            hash = hash_bytes(hash, array->data, count * (array->type == GFT_ARRAY_INT8 ? 1 : 2));
        }
    return hash;
}

bool loop_work_open(const design_request *request, loop_work *work)
{
    const char *scratch = cleanup_scratch_folder();
    const bool is_inside = !request->work && request->output;
    if (!scratch)
        return false;
    const char *folder = request->work ? request->work : is_inside ? request->output : scratch;
    *work = (loop_work){.request = request, .command_hash = hash_command(request->encoder)};
    if (snprintf(work->folder, PATH_MAX, "%s%s", folder, is_inside ? "/encodes" : "") >
        PATH_MAX - 2 * HASH_DIGITS)
        return cli_error(folder, "the path is too long");
    return output_folder(work->folder);
}

void loop_work_remove(const loop_work *work)
{
    DIR *folder = work->request && !work->request->work && work->request->output
                      ? opendir(work->folder)
                      : NULL;
    if (!folder)
        return;
    for (const struct dirent *entry; (entry = readdir(folder));) {
        const char *ending = entry->d_name + strspn(entry->d_name, "0123456789abcdef");
        if (ending == entry->d_name + HASH_DIGITS &&
            (strcmp(ending, POINT) == 0 || strcmp(ending, RESIDUALS) == 0))
            unlinkat(dirfd(folder), entry->d_name, 0);
    }
    closedir(folder);
    rmdir(work->folder);
}

/* One clip at one QP. */
typedef struct task {
    const loop_clip *clip;
    double qp;
    bool dumps;
    char point[PATH_MAX], residuals[PATH_MAX];
} task;

/* Many clips at one QP each teach more than a few at all of them, for the same time. */
static task task_at(const loop_work *work, const loop_batch *batch, uint64_t tables, size_t index)
{
    const size_t qps = work->request->qp_count, clip = index / qps, qp = index % qps;
    const size_t each = (ENOUGH_DUMPS + batch->count - 1) / batch->count;
    task found = {.clip = &batch->clips[clip],
                  .qp = work->request->qps[qp],
                  .dumps = batch->dumps && (qp + clip + batch->turn) * each % qps < each};
    const clip_shape *shape = &found.clip->shape;
    const uint64_t inputs[] = {
        tables,         found.clip->fingerprint, shape->rate[0],
        shape->rate[1], shape->format.depth,     (uint64_t)llround(1e9 * found.qp)};
    uint64_t hash = work->command_hash;
    for (size_t i = 0; i < sizeof inputs / sizeof *inputs; i++)
        hash = gft_scatter(hash + inputs[i]);
    const int room = PATH_MAX - 2 * HASH_DIGITS;
    snprintf(found.point, PATH_MAX, "%.*s/%016" PRIx64 "%s", room, work->folder, hash, POINT);
    snprintf(found.residuals, PATH_MAX, "%.*s/%016" PRIx64 "%s", room, work->folder, hash,
             RESIDUALS);
    return found;
}

static bool read_point(const char *path, loop_point *point)
{
    char text[256] = "", *at = text;
    FILE *file = fopen(path, "re");
    const bool ok = file && fgets(text, sizeof text, file);
    if (file)
        fclose(file);
    point->bytes = strtod(at, &at);
    for (int p = 0; p < LOOP_PLANES; p++)
        point->psnr[p] = strtod(at, &at);
    return ok && point->bytes > 0 && *at == '\n';
}

static bool write_point(const char *path, const loop_point *point)
{
    char text[256];
    const int size = snprintf(text, sizeof text, "%.0f %.17g %.17g %.17g\n", point->bytes,
                              point->psnr[0], point->psnr[1], point->psnr[2]);
    return output_replace_now(path, text, (size_t)size);
}

typedef struct running {
    const loop_work *work;
    const loop_batch *batch;
    uint64_t tables;
    size_t *pending; /* the indices of the tasks to run */
    atomic_bool failed;
} running;

static void run_task(void *context, size_t place, int worker)
{
    running *job = context;
    if (job->failed)
        return;
    const size_t index = job->pending[place];
    const task todo = task_at(job->work, job->batch, job->tables, index);
    char subject[PATH_MAX];
    snprintf(subject, sizeof subject, "%s at QP %g (%s)", todo.clip->path, todo.qp,
             job->batch->label);
    /* Two clips of a batch may be the same, so no run writes where another may. */
    char dump[PATH_MAX + 32];
    snprintf(dump, sizeof dump, "%s.%ld-%d.gftr", todo.residuals, (long)getpid(), worker);
    loop_encode encode = {.request = job->work->request,
                          .clip = todo.clip,
                          .qp = todo.qp,
                          .tables = job->batch->kernels ? cleanup_scratch_folder() : "",
                          .residuals = todo.dumps ? dump : NULL,
                          .subject = subject,
                          .worker = worker};
    cleanup_lock();
    const bool listed = cleanup_add(dump, CLEANUP_FILE);
    cleanup_unlock();
    if (!listed || !loop_encode_run(&encode)) {
        if (!atomic_exchange(&job->failed, true))
            cli_error(subject, "%s", listed ? encode.error : "out of memory");
    } else if ((todo.dumps && rename(dump, todo.residuals) != 0 &&
                !cli_errno(todo.residuals, "cannot write")) ||
               !write_point(todo.point, &encode.point)) {
        job->failed = true;
    } else if (job->batch->points) {
        job->batch->points[index] = encode.point;
    }
    progress_add((double)(frame_bytes(&todo.clip->shape) * todo.clip->frames));
}

static bool write_table(const gft_array *array)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s.npy", cleanup_scratch_folder(), array->name);
    FILE *file = fopen(path, "wbe");
    if (!file)
        return cli_errno(path, "cannot write");
    npy_write(file, array->type == GFT_ARRAY_INT8 ? NPY_INT8 : NPY_INT16, array->data, array->shape,
              array->dimensions);
    const bool written = !ferror(file);
    return (fclose(file) == 0 && written) || cli_errno(path, "cannot write");
}

static bool write_tables(const gft_kernels *kernels)
{
    for (int t = 0; kernels && t < kernels->target->table_count; t++)
        for (int part = GFT_MATRICES; part <= GFT_ORDERS; part++)
            if (kernels->arrays[t][part].data && !write_table(&kernels->arrays[t][part]))
                return false;
    return true;
}

bool loop_batch_run(loop_work *work, const loop_batch *batch)
{
    const size_t tasks = batch->count * work->request->qp_count;
    running job = {.work = work,
                   .batch = batch,
                   .tables = hash_kernels(batch->kernels),
                   .pending = gft_alloc(tasks, sizeof(size_t))};
    size_t count = 0;
    double total = 0;
    if (!job.pending)
        return cli_out_of_memory(NULL);
    for (size_t i = 0; i < tasks; i++) {
        const task todo = task_at(work, batch, job.tables, i);
        loop_point unused;
        if (!todo.dumps && !batch->points)
            continue;
        if (read_point(todo.point, batch->points ? &batch->points[i] : &unused) &&
            (!todo.dumps || access(todo.residuals, F_OK) == 0)) {
            work->reused++;
            continue;
        }
        job.pending[count++] = i;
        total += (double)(frame_bytes(&todo.clip->shape) * todo.clip->frames);
    }
    work->run += count;
    job.failed = !write_tables(batch->kernels);
    progress_start(batch->label, total);
    gft_parallel_for(work->request->call.threads, count, run_task, &job);
    progress_end();
    free(job.pending);
    return !job.failed;
}

bool loop_batch_load(const loop_work *work, const loop_batch *batch, size_t clip, bool joins,
                     gft_designer *designer)
{
    const uint64_t tables = hash_kernels(batch->kernels);
    const size_t qps = work->request->qp_count;
    for (size_t i = clip * qps; i < (clip + 1) * qps; i++) {
        const task done = task_at(work, batch, tables, i);
        if (!done.dumps)
            continue;
        if (joins)
            gft_designer_continue_source(designer);
        joins = true;
        if (gft_designer_add_file(designer, done.residuals) != GFT_DESIGN_OK)
            return cli_error(done.clip->path, "its residuals at QP %g: %s", done.qp,
                             gft_designer_error(designer));
    }
    return true;
}
