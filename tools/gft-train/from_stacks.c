#include "tools/gft-train/jobs.h"

#include "codec/gftbase.h"
#include "learn/gftstacktrain.h"
#include "tools/gft-train/summary.h"
#include "tools/lib/cli/blas.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/cli/progress.h"
#include "tools/lib/stack/stack.h"

#include <stdlib.h>
#include <string.h>

/* There may be thousands of stacks, so only one file is open at a time, beside any pipes. */
typedef struct source {
    struct reading *reading;
    const char *path;
    stack_file file; /* its shape outlasts closing */
} source;

typedef struct reading {
    stack_reading limits;
    source *open;
    bool reported; /* a read failed, and said why */
    bool shows_progress;
} reading;

static bool can_reopen(const char *path)
{
    struct stat status;
    return strcmp(path, "-") != 0 && stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

static bool open_source(source *s, image_report *report)
{
    reading *r = s->reading;
    if (r->open)
        stack_close(&r->open->file);
    r->open = can_reopen(s->path) ? s : NULL;
    return stack_open(s->path, &r->limits, &s->file, report);
}

static gft_status transfer(void *context, const gft_window *window, void *samples)
{
    source *s = context;
    const gft_stack_shape shape = s->file.shape;
    image_report report;
    bool ok = s->file.bytes.size > 0 || open_source(s, &report) ||
              image_report_print(&report, input_name(s->path), false);
    if (ok && memcmp(&shape, &s->file.shape, sizeof shape) != 0)
        ok = cli_error(input_name(s->path), "it changed while it was read");
    if (ok && stack_source(&s->file).transfer(&s->file, window, samples) != GFT_OK)
        ok = cli_error(input_name(s->path), "cannot read: %s", strerror(s->file.error));
    s->reading->reported |= !ok;
    return ok ? GFT_OK : GFT_CANCELLED;
}

/* Lists those that can be read, and returns their number; 0 after an error. */
static size_t list_readable(corpus *list, reading *r, source *sources, gft_stack *stacks)
{
    size_t count = 0;
    bool ok = true;
    for (size_t i = 0; ok && i < list->count; i++) {
        source *s = &sources[count];
        image_report report;
        *s = (source){r, .path = list->items[i].path};
        const bool is_read = open_source(s, &report);
        if (is_read)
            stacks[count++] = (gft_stack){s->file.shape, .transfer = transfer, .context = s};
        /* Training loses no metadata. */
        ok = is_read ||
             (list->count == 1 ? image_report_print(&report, input_name(s->path), false)
                               : corpus_skip(list, s->path, report.error, report.out_of_memory));
        progress_add(r->shows_progress);
    }
    return ok && (count > 0 || cli_error(NULL, "none of the stacks can be read")) ? count : 0;
}

static void show_progress(void *context, const gft_train_progress *progress)
{
    (void)context;
    if (progress->done == 0)
        progress_start("training", progress->total);
    progress_set(NULL, progress->done);
}

gft_model *train_on_stacks(const train_settings *settings, corpus *list, gft_train_report *report)
{
    reading r = {.limits.max_samples = settings->max_samples,
                 .shows_progress = !settings->options.progress};
    if (r.shows_progress)
        progress_start("reading stacks", (double)list->count);
    source *sources = gft_alloc(list->count, sizeof *sources);
    gft_stack *stacks = gft_alloc(list->count, sizeof *stacks);
    const size_t count =
        sources && stacks ? list_readable(list, &r, sources, stacks) : cli_out_of_memory(NULL);
    gft_train_options options = settings->options;
    options.progress = r.shows_progress ? show_progress : options.progress;
    gft_model *model = NULL;
    if (count > 0 && gft_train_stacks(stacks, count, &options, &model, report) != GFT_OK &&
        !r.reported) {
        if (report->about == GFT_ABOUT_IMAGE)
            cli_error(input_name(sources[report->image].path), "%s", report->message);
        else
            train_error(settings, report);
    }
    if (r.shows_progress)
        progress_end();
    for (size_t i = 0; sources && i < list->count; i++)
        stack_close(&sources[i].file);
    free(sources);
    free(stacks);
    return model;
}

bool train_from_stacks(const train_settings *settings)
{
    const double start = progress_clock();
    const cli_call *call = &settings->call;
    train_summary summary = {0};
    gft_model *model = NULL;
    corpus list;
    if (corpus_list_of(&(corpus_kind){"stacks", stack_is_likely, false}, call->operands,
                       call->operand_count, settings->strict, &list) &&
        blas_reserve(call->threads))
        model = train_on_stacks(settings, &list, &summary.report);
    summary.report.skipped += list.skipped;
    summary.seconds = progress_clock() - start;
    const bool ok = model && train_deliver(settings, model, &summary);
    gft_model_close(model);
    corpus_free(&list);
    return ok;
}
