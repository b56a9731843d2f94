#include "tools/gft-train/jobs.h"

#include "tools/gft-train/summary.h"
#include "tools/gft-train/survey.h"
#include "tools/lib/cli/blas.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/cli/output.h"
#include "tools/lib/cli/progress.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

typedef struct run {
    const train_settings *settings;
    const gft_team *team;
    const char *checkpoint; /* NULL on all ranks but the first */
    survey survey;
    gft_trainer *trainer;
} run;

static bool check(const run *r, gft_status status)
{
    if (status != GFT_OK && !r->survey.reported)
        cli_error(r->settings->output, "%s", gft_status_text(status));
    return status == GFT_OK;
}

static bool resume(const run *r)
{
    input_bytes saved = {0};
    int error = r->checkpoint ? input_read_quietly(r->checkpoint, &saved) : ENOENT;
    bool resumed = gft_trainer_resume(r->trainer, saved.data, error ? 0 : saved.size);
    free(saved.data);
    if (resumed && r->checkpoint)
        cli_note(r->checkpoint, "resuming after round %d", gft_trainer_rounds_done(r->trainer));
    if (resumed || error == ENOENT || r->settings->call.force)
        return true;
    if (error)
        return cli_error(r->checkpoint, "cannot be read: %s", strerror(error));
    return cli_error(r->checkpoint,
                     "it is damaged, or from other images or options; --force replaces it");
}

static bool run_rounds(const run *r)
{
    const int rounds = r->settings->recipe.rounds, first = gft_trainer_rounds_done(r->trainer);
    double saved_at = progress_clock();
    bool ok = true;
    progress_start("training", gft_trainer_work(r->trainer, first, rounds));
    for (int round = first; round < rounds && ok; round++) {
        char label[64];
        snprintf(label, sizeof label, "training, round %d of %d", round + 1, rounds);
        progress_set(label, gft_trainer_work(r->trainer, first, round));
        ok = check(r, gft_trainer_run_round(r->trainer));
        if (ok && r->checkpoint && progress_clock() - saved_at >= r->settings->checkpoint_seconds) {
            size_t size;
            const void *state = gft_trainer_checkpoint(r->trainer, &size);
            ok = output_replace_now(r->checkpoint, state, size);
            saved_at = progress_clock();
        }
    }
    progress_end();
    return ok;
}

static bool deliver(const run *r, double start)
{
    const gft_recipe *recipe = &r->settings->recipe;
    const gft_model *model = gft_trainer_model(r->trainer);
    const survey *s = &r->survey;
    train_summary summary = {.images = s->training.corpus.count,
                             .held_back = s->held_back.corpus.count,
                             .skipped = s->list.skipped,
                             .pixels = s->training.corpus.pixels};
    if (!check(r,
               holdout_measure(recipe, &s->held_back.corpus, model,
                               recipe->base ? recipe->base : gft_model_builtin(), &summary.score)))
        return false;
    summary.seconds = progress_clock() - start;
    return train_deliver(r->settings, model, &summary);
}

bool train_from_images(train_settings *settings, const gft_team *team, const char *checkpoint)
{
    const double start = progress_clock();
    run r = {.settings = settings, .team = team, .checkpoint = checkpoint};
    bool ok = train_settings_finish(settings) && survey_corpus(&r.survey, settings, team) &&
              /* Only now are the inputs known, which the output must not replace. */
              (team->rank > 0 || output_check(settings->output)) &&
              blas_reserve(settings->call.threads) &&
              check(&r, gft_trainer_create(&settings->recipe, &r.survey.training.corpus, team,
                                           &r.trainer));
    if (ok && team->size > 1)
        cli_note(NULL, "%d ranks, each exchanging up to %zu bytes a round", team->size,
                 gft_trainer_exchange_bytes(r.trainer));
    ok = ok && resume(&r) && run_rounds(&r) && (team->rank > 0 || deliver(&r, start));
    gft_trainer_destroy(r.trainer);
    survey_free(&r.survey);
    return ok;
}
