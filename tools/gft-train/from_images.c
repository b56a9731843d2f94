#include "tools/gft-train/jobs.h"

#include "tools/gft-train/summary.h"
#include "tools/lib/cli/blas.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/cli/output.h"
#include "tools/lib/cli/progress.h"
#include "tools/lib/image/corpus.h"

#include <errno.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

typedef struct run {
    const train_settings *settings;
    const char *checkpoint; /* NULL on all ranks but the first */
    corpus list;
    atomic_bool reported; /* a read failed, and said why */
    gft_training *training;
    train_summary summary;
} run;

static gft_status load(void *context, size_t index, int first, gft_image *image)
{
    run *r = context;
    const char *name = input_name(r->list.items[index].path);
    image_report report;
    if (corpus_read(&r->list, index, &r->settings->limits, image, &report)) {
        if (first)
            image_report_print(&report, name, true);
        return GFT_OK;
    }
    if (first && !r->list.strict && !report.out_of_memory && r->list.count > 1) {
        cli_warning(name, "skipped: %s", report.error);
        return GFT_OK;
    }
    if (!atomic_exchange(&r->reported, true))
        cli_error(name, "%s", report.error);
    return GFT_BAD_ARGUMENT;
}

static void show_progress(void *context, const gft_train_progress *progress)
{
    (void)context;
    char label[64];
    if (progress->stage == GFT_TRAIN_ROUNDS)
        snprintf(label, sizeof label, "training, round %d of %d",
                 progress->round + (progress->round < progress->rounds), progress->rounds);
    else
        snprintf(label, sizeof label, "%s",
                 progress->stage == GFT_TRAIN_READING ? "reading images" : "scoring");
    if (progress->done == 0)
        progress_start(label, progress->total);
    progress_set(label, progress->done);
}

static bool check(const run *r, gft_status status)
{
    const gft_train_report *report = &r->summary.report;
    if (status == GFT_OK || r->reported)
        return status == GFT_OK;
    if (report->about == GFT_ABOUT_IMAGE)
        return cli_error(input_name(r->list.items[report->image].path), "%s", report->message);
    return train_error(r->settings, report);
}

static bool resume(const run *r)
{
    input_bytes saved = {0};
    int error = r->checkpoint ? input_read_quietly(r->checkpoint, &saved) : ENOENT;
    int rounds = gft_training_resume(r->training, saved.data, error ? 0 : saved.size);
    free(saved.data);
    if (rounds >= 0 && r->checkpoint)
        cli_note(r->checkpoint, "resuming after round %d", rounds);
    if (rounds >= 0 || error == ENOENT || r->settings->call.force)
        return true;
    if (error)
        return cli_error(r->checkpoint, "cannot be read: %s", strerror(error));
    return cli_error(r->checkpoint,
                     "it is damaged, or from other images or options; --force replaces it");
}

bool train_rounds(gft_training *training, const char *checkpoint, double seconds)
{
    double saved_at = progress_clock();
    while (gft_training_rounds_left(training) > 0 && gft_training_run_round(training) == GFT_OK) {
        if (checkpoint && progress_clock() - saved_at >= seconds) {
            size_t size;
            const void *state = gft_training_checkpoint(training, &size);
            if (!output_replace_now(checkpoint, state, size))
                return false;
            saved_at = progress_clock();
        }
    }
    return true;
}

static bool deliver(run *r, double start)
{
    gft_model *model;
    if (!check(r, gft_training_finish(r->training, &model)))
        return false;
    progress_end();
    r->summary.report.skipped += r->list.skipped;
    r->summary.seconds = progress_clock() - start;
    bool ok = r->settings->options.team->rank > 0 || train_deliver(r->settings, model, &r->summary);
    gft_model_close(model);
    return ok;
}

bool train_from_images(const train_settings *settings, const char *checkpoint)
{
    const double start = progress_clock();
    const cli_call *call = &settings->call;
    const gft_team *team = settings->options.team;
    run r = {.settings = settings, .checkpoint = checkpoint};
    bool ok = corpus_list(call->operands, call->operand_count, settings->strict, &r.list) &&
              /* Only now are the inputs known, which the output must not replace. */
              (team->rank > 0 || output_check(settings->output)) && blas_reserve(call->threads);
    const gft_train_images images = {.count = r.list.count, .load = load, .context = &r};
    gft_train_options options = settings->options;
    options.progress = show_progress;
    ok = ok && check(&r, gft_training_open(&images, &options, &r.training, &r.summary.report));
    if (ok && r.summary.report.older_format)
        cli_warning(settings->prior_name,
                    "only the graphs of format 1 fit this prior, so the model will be of that "
                    "older format, which codes worse; format 2's graphs have 16, 32 or 64 nodes");
    if (ok && team->size > 1)
        cli_note(NULL, "%d ranks, each exchanging up to %zu bytes a round", team->size,
                 r.summary.report.exchanged);
    ok = ok && resume(&r) && train_rounds(r.training, checkpoint, settings->checkpoint_seconds) &&
         deliver(&r, start);
    progress_end();
    gft_training_close(r.training);
    corpus_free(&r.list);
    return ok;
}
