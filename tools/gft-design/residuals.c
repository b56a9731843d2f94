/* Gives a designer the target and the residuals that the command line names. */
#include "codec/gftbase.h"
#include "tools/gft-design/design.h"
#include "tools/lib/cli/input.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/cli/output.h"
#include "tools/lib/cli/seekable.h"
#include "tools/lib/kernels/folder.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    RUN_BYTES = 1 << 20
};

bool design_load_target(gft_designer *designer, const design_request *request)
{
    const char *name = request->target;
    const char *text = gft_design_target_text(name);
    input_bytes file = {0};
    if (!text && !strpbrk(name, "./") && strcmp(name, "-") != 0 && access(name, F_OK) != 0)
        cli_usage_error("--target %s is not a file, nor one of " DESIGN_TARGETS, name);
    if (!text && !input_read(name, &file))
        return false;
    text = text ? text : (const char *)file.data;
    const bool ok = gft_designer_set_target(designer, text) == GFT_DESIGN_OK ||
                    cli_error(input_name(name), "%s", gft_designer_error(designer));
    gft_designer_limit_memory(designer, (size_t)request->max_memory << 20);
    if (ok && request->print_target)
        fputs(text, output_results());
    free(file.data);
    return ok;
}

typedef struct loader {
    gft_designer *designer;
    const design_request *request;
    table labels;
    size_t files, array_blocks; /* so far */
} loader;

static bool take_labels(const loader *job, size_t count, int32_t *labels)
{
    const char *name = input_name(job->request->labels);
    const size_t total = job->labels.rows * job->labels.columns;
    if (job->array_blocks + count > total)
        return cli_error(name, "it holds %zu labels, but there are %zu blocks or more", total,
                         job->array_blocks + count);
    for (size_t i = 0; i < count; i++) {
        const double label = job->labels.values[job->array_blocks + i];
        if (label != floor(label) || fabs(label) > INT32_MAX)
            return cli_error(name, "label %zu is %g, not a whole number", job->array_blocks + i + 1,
                             label);
        labels[i] = (int32_t)label;
    }
    return true;
}

/* A .npy file, read a run of blocks at a time so that memory does not grow with it. */
typedef struct block_file {
    seekable bytes;
    npy_header header;
    size_t area, first, held; /* `run` holds that many blocks from the first */
    uint8_t run[RUN_BYTES];
    double block[GFT_BLOCK_SIDE * GFT_BLOCK_SIDE];
} block_file;

/* In Fortran order each sample's values, over all blocks, lie together. */
static bool read_run(block_file *file, size_t first)
{
    const size_t item = file->header.item_size, count = file->header.shape[0];
    const size_t room = RUN_BYTES / item / file->area,
                 pieces = file->header.fortran ? file->area : 1;
    file->first = first;
    file->held = count - first < room ? count - first : room;
    const size_t each = file->area / pieces * item;
    for (size_t i = 0; i < pieces; i++)
        if (seekable_read(&file->bytes, file->header.start + (i * count + first) * each,
                          file->run + i * file->held * each, file->held * each) != 0)
            return false;
    return true;
}

static const double *read_block(void *context, size_t index)
{
    block_file *file = context;
    const npy_header *header = &file->header;
    const size_t height = header->shape[1], width = header->shape[2];
    if ((index < file->first || index >= file->first + file->held) && !read_run(file, index))
        return NULL;
    for (size_t i = 0, block = index - file->first; i < file->area; i++) {
        const size_t place = header->fortran ? (i % width * height + i / width) * file->held + block
                                             : block * file->area + i;
        file->block[i] = npy_item(header, file->run + place * header->item_size);
    }
    return file->block;
}

static bool is_npy(const uint8_t *start, size_t size)
{
    return size > 0 && start[0] == 0x93;
}

static bool open_blocks(const char *path, block_file *file)
{
    char cause[256];
    int error = seekable_open(path, is_npy, &file->bytes);
    if (!error)
        error = seekable_read(&file->bytes, 0, file->run,
                              file->bytes.size < NPY_HEADER_BYTES ? file->bytes.size
                                                                  : NPY_HEADER_BYTES);
    if (error) {
        seekable_explain(error, cause, sizeof cause);
        return cli_error(path, "%s", cause);
    }
    const char *fault = memcmp(file->run, "\x93NUMPY", 6) == 0
                            ? npy_header_read(file->run, file->bytes.size, &file->header)
                            : "not a .npy file";
    if (fault)
        return cli_error(path, "%s", fault);
    file->area = file->header.shape[1] * file->header.shape[2];
    return file->header.dimensions == 3 ||
           cli_error(path, "it has %zu dimensions, not count x height x width",
                     file->header.dimensions);
}

static bool add_blocks(loader *job, const char *path, block_file *file)
{
    const design_request *request = job->request;
    const size_t *shape = file->header.shape;
    int32_t *labels = request->labels ? gft_alloc(shape[0], sizeof *labels) : NULL;
    const gft_block_array blocks = {.count = shape[0],
                                    .height = shape[1],
                                    .width = shape[2],
                                    .block = read_block,
                                    .context = file,
                                    .labels = labels,
                                    .step = isnan(request->step) ? 0 : request->step};
    const bool ok = (!request->labels ||
                     (labels ? take_labels(job, shape[0], labels) : cli_out_of_memory(path))) &&
                    (gft_designer_add_array(job->designer, path, &blocks) == GFT_DESIGN_OK ||
                     cli_error(NULL, "%s", gft_designer_error(job->designer)));
    job->array_blocks += shape[0];
    free(labels);
    return ok;
}

static bool add_file(void *context, const char *path)
{
    loader *job = context;
    job->files++;
    if (!input_protect(path))
        return false;
    if (!path_has_ending(path, ".npy"))
        return gft_designer_add_file(job->designer, strcmp(path, "-") ? path : "/dev/stdin") ==
                   GFT_DESIGN_OK ||
               cli_error(NULL, "%s", gft_designer_error(job->designer));
    block_file *file = gft_alloc(1, sizeof *file);
    if (!file)
        return cli_out_of_memory(path);
    const bool ok = open_blocks(path, file) && add_blocks(job, path, file);
    seekable_close(&file->bytes);
    free(file);
    return ok;
}

static bool is_folder(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool design_load_residuals(gft_designer *designer, const design_request *request)
{
    loader job = {.designer = designer, .request = request};
    bool ok = !request->labels || table_read(request->labels, NULL, &job.labels);
    for (size_t i = 0; ok && i < request->call.operand_count; i++) {
        const char *path = request->call.operands[i];
        const size_t before = job.files;
        if (is_folder(path))
            ok =
                record_folder_walk(path, add_file, &job) &&
                (job.files > before || cli_error(path, "the folder holds no record files (.gftr)"));
        else
            ok = add_file(&job, path);
    }
    if (ok && request->labels && job.labels.rows * job.labels.columns != job.array_blocks)
        ok = cli_error(input_name(request->labels), "it holds %zu labels for %zu .npy blocks",
                       job.labels.rows * job.labels.columns, job.array_blocks);
    if (ok && !isnan(request->step) && job.array_blocks == 0)
        cli_warning("--step", "record files hold their own steps, so it is ignored");
    table_free(&job.labels);
    return ok;
}
