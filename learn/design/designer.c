/* The public calls that take a designer: they check their arguments, and keep the last fault. */
#include "learn/design/designer.h"

#include "codec/base/memory.h"
#include "learn/design/job.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

struct gft_designer {
    gft_design_target *target;
    gft_store store;
    gft_fault fault;
    gft_design_progress *progress;
    void *context;
    pthread_t caller; /* the one thread that `progress` is called on */
};

gft_designer *gft_designer_new(void)
{
    gft_designer *designer = gft_alloc(1, sizeof *designer);
    if (designer)
        designer->store = gft_store_empty();
    return designer;
}

void gft_designer_free(gft_designer *designer)
{
    if (!designer)
        return;
    gft_target_free(designer->target);
    free(designer->store.bytes);
    free(designer);
}

const char *gft_designer_error(const gft_designer *designer)
{
    return designer ? designer->fault.text : "out of memory";
}

void gft_designer_watch(gft_designer *designer, gft_design_progress *progress, void *context)
{
    if (!designer)
        return;
    designer->progress = progress;
    designer->context = context;
}

void gft_designer_limit_memory(gft_designer *designer, size_t bytes)
{
    if (designer)
        designer->store.limit = bytes;
}

static gft_design_status outcome(const gft_designer *designer)
{
    static const gft_design_status statuses[GFT_SUBJECTS] = {
        [GFT_SUBJECT_OPTIONS] = GFT_DESIGN_BAD_ARGUMENT,
        [GFT_SUBJECT_TARGET] = GFT_DESIGN_BAD_TARGET,
        [GFT_SUBJECT_BLOCKS] = GFT_DESIGN_BAD_RESIDUALS,
        [GFT_SUBJECT_BASE] = GFT_DESIGN_BAD_KERNELS,
        [GFT_SUBJECT_FILE] = GFT_DESIGN_CANNOT_READ,
        [GFT_SUBJECT_BUDGET] = GFT_DESIGN_OVER_BUDGET};
    if (!designer || designer->fault.status == GFT_OUT_OF_MEMORY)
        return GFT_DESIGN_OUT_OF_MEMORY;
    return designer->fault.status == GFT_CANCELLED ? GFT_DESIGN_CANCELLED
                                                   : statuses[designer->fault.subject];
}

static bool require(gft_designer *designer, bool condition, const char *otherwise)
{
    return condition || GFT_REFUSE(&designer->fault, GFT_SUBJECT_OPTIONS, "%s", otherwise);
}

/* Starts a call that needs a target. */
static bool begin(gft_designer *designer, bool has_arguments)
{
    if (!designer)
        return false;
    designer->fault = (gft_fault){0};
    return require(designer, designer->target != NULL, "the designer has no target yet") &&
           require(designer, has_arguments, "a required argument is NULL");
}

gft_design_status gft_designer_set_target(gft_designer *designer, const char *target)
{
    if (!designer)
        return outcome(designer);
    designer->fault = (gft_fault){0};
    if (!require(designer, target && !designer->target, "a designer takes exactly one target"))
        return outcome(designer);
    const char *builtin = gft_design_target_text(target);
    if (builtin || strchr(target, '{'))
        designer->target = gft_target_parse(builtin ? builtin : target, &designer->fault);
    else
        gft_fault_raise(&designer->fault, GFT_BAD_ARGUMENT, GFT_SUBJECT_TARGET,
                        "\"%.40s\" is neither a built-in target nor a JSON object", target);
    return outcome(designer);
}

static gft_design_status add_stream(gft_designer *designer, const char *name, FILE *file)
{
    if (file) {
        gft_store_read(&(gft_intake){&designer->store, designer->target, name, &designer->fault},
                       file);
        fclose(file);
    } else {
        gft_fault_raise(&designer->fault, errno == ENOMEM ? GFT_OUT_OF_MEMORY : GFT_BAD_ARGUMENT,
                        GFT_SUBJECT_FILE, "%s: cannot open: %s", name, strerror(errno));
    }
    return outcome(designer);
}

gft_design_status gft_designer_add_file(gft_designer *designer, const char *path)
{
    return begin(designer, path != NULL) ? add_stream(designer, path, fopen(path, "rbe"))
                                         : outcome(designer);
}

gft_design_status gft_designer_add_records(gft_designer *designer, const char *name,
                                           const void *bytes, size_t size)
{
    return begin(designer, name && (bytes || size == 0))
               ? add_stream(designer, name,
                            fmemopen((void *)(size ? bytes : "?"), size ? size : 1, "rb"))
               : outcome(designer);
}

void gft_designer_continue_source(gft_designer *designer)
{
    designer->store.sources -= designer->store.sources > 0;
}

void gft_designer_drop_residuals(gft_designer *designer)
{
    const size_t limit = designer->store.limit;
    free(designer->store.bytes);
    designer->store = gft_store_empty();
    designer->store.limit = limit;
}

gft_design_status gft_designer_add_array(gft_designer *designer, const char *name,
                                         const gft_block_array *blocks)
{
    if (begin(designer, true))
        gft_store_add(&(gft_intake){&designer->store, designer->target, name, &designer->fault},
                      blocks);
    return outcome(designer);
}

typedef struct held_blocks {
    const double *samples;
    size_t area;
} held_blocks;

static const double *held_block(void *context, size_t index)
{
    const held_blocks *held = context;
    return held->samples + index * held->area;
}

gft_design_status gft_designer_add_blocks(gft_designer *designer, const char *name,
                                          const double *samples, size_t count, size_t height,
                                          size_t width, const int32_t *labels, const double *steps)
{
    if (!begin(designer, name && (samples || count == 0)))
        return outcome(designer);
    return gft_designer_add_array(
        designer, name,
        &(gft_block_array){.count = count,
                           .height = height,
                           .width = width,
                           .block = held_block,
                           .context = &(held_blocks){samples, height * width},
                           .labels = labels,
                           .steps = steps});
}

static bool check_kernels(gft_designer *designer, const gft_design_target *theirs)
{
    return gft_target_is_comparable(designer->target, theirs) ||
           GFT_REFUSE(&designer->fault, GFT_SUBJECT_BASE,
                      "the kernels are for a target %s that differs from this %s in its name, "
                      "labels or fixed transforms",
                      theirs->name, designer->target->name);
}

static bool tell_progress(void *context, double done, double total)
{
    const gft_designer *designer = context;
    return !pthread_equal(pthread_self(), designer->caller) ||
           designer->progress(designer->context, done / total) == 0;
}

static bool start_run(gft_designer *designer, const gft_design_options *options,
                      const gft_kernels *from, gft_run *run)
{
    if (from && !check_kernels(designer, from->target))
        return false;
    if (designer->store.count == 0)
        return GFT_REFUSE(&designer->fault, GFT_SUBJECT_BLOCKS,
                          "every set is empty: the residuals hold no block that %s can use",
                          designer->target->name);
    gft_run_start(run, options->threads, &designer->fault);
    run->observe = designer->progress ? tell_progress : NULL;
    run->context = designer;
    designer->caller = pthread_self();
    return true;
}

gft_design_status gft_designer_check(gft_designer *designer, const gft_design_options *options)
{
    if (begin(designer, true))
        gft_target_free(gft_job_target(designer->target, options, &designer->fault));
    return outcome(designer);
}

gft_design_status gft_designer_train_with(gft_designer *designer, const gft_design_options *options,
                                          const gft_kernels *from, gft_kernels **result)
{
    gft_run run;
    *result = NULL;
    if (begin(designer, true) && start_run(designer, options, from, &run))
        *result = gft_job_design(
            &(gft_design_job){&designer->store, designer->target, from, *options, &run});
    return outcome(designer);
}

gft_design_status gft_designer_score_with(gft_designer *designer, const gft_design_options *options,
                                          const gft_kernels *from, gft_kernels *kernels)
{
    gft_run run;
    if (begin(designer, true) && check_kernels(designer, kernels->target) &&
        start_run(designer, options, from, &run))
        gft_job_score(&(gft_design_job){&designer->store, designer->target, from, *options, &run},
                      kernels);
    return outcome(designer);
}

gft_design_status gft_designer_train(gft_designer *designer, const char *options,
                                     const gft_kernels *from, gft_kernels **result)
{
    gft_design_options typed = {0};
    if (result)
        *result = NULL;
    if (begin(designer, result != NULL) &&
        gft_design_options_read(&typed, options, &designer->fault))
        gft_designer_train_with(designer, &typed, from, result);
    gft_design_options_free(&typed);
    return outcome(designer);
}

gft_design_status gft_designer_score(gft_designer *designer, const char *options,
                                     const gft_kernels *from, gft_kernels *kernels)
{
    gft_design_options typed = {0};
    if (begin(designer, kernels != NULL) &&
        gft_design_options_read(&typed, options, &designer->fault))
        gft_designer_score_with(designer, &typed, from, kernels);
    gft_design_options_free(&typed);
    return outcome(designer);
}

gft_design_status gft_kernels_new(gft_designer *designer, const char *saved_target,
                                  gft_kernels **result)
{
    if (result)
        *result = NULL;
    if (!begin(designer, result != NULL))
        return outcome(designer);
    gft_design_target *target =
        saved_target ? gft_target_of_saved(saved_target, designer->target, &designer->fault)
                     : gft_target_copy(designer->target, &designer->fault);
    *result = gft_kernels_make(target, false, &designer->fault);
    return outcome(designer);
}

gft_design_status gft_kernels_set(gft_designer *designer, gft_kernels *kernels, const char *name,
                                  const double *values, size_t dimensions, const size_t *shape)
{
    if (begin(designer, kernels && name && values && shape))
        gft_kernels_fill(kernels, name, values, dimensions, shape, &designer->fault);
    return outcome(designer);
}
