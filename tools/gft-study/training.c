#include "codec/gftbase.h"
#include "tools/gft-study/study.h"
#include "tools/gft-train/jobs.h"
#include "tools/lib/cli/progress.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

static const scored_image *image_at(const study_training *t, size_t place)
{
    return &t->s->eval.images[fold_training_image(t->s, t->fold, place)];
}

static gft_status load(void *context, size_t place, int first, gft_image *image)
{
    (void)first;
    study_training *t = context;
    image_report report;
    if (pixels_load(&t->s->eval, fold_training_image(t->s, t->fold, place), image, &report))
        return GFT_OK;
    if (!atomic_exchange(&t->reported, true))
        cli_error(image_at(t, place)->path, "%s", report.error);
    return GFT_BAD_ARGUMENT;
}

static void show_progress(void *context, const gft_train_progress *progress)
{
    const study_training *t = context;
    if (progress->stage == GFT_TRAIN_ROUNDS && progress->total > 0)
        progress_set(NULL, t->work_before + t->work * progress->done / progress->total);
}

static bool check(const study_training *t, gft_status status)
{
    if (status == GFT_OK || t->reported)
        return status == GFT_OK;
    if (t->report.about == GFT_ABOUT_IMAGE)
        return cli_error(image_at(t, t->report.image)->path, "%s", t->report.message);
    return t->report.about == GFT_ABOUT_TRAINING || t->report.about == GFT_ABOUT_OPTIONS
               ? cli_error(t->model->name, "%s", t->report.message)
               : train_error(&t->model->settings, &t->report);
}

bool training_open(study_training *t, uint32_t *key)
{
    t->images = (gft_train_images){
        .count = model_images(t->s, t->model, t->fold), .load = load, .context = t};
    t->options = t->model->settings.options;
    t->options.progress = show_progress;
    t->options.context = t;
    if (t->s->eval.stacks) {
        const char *recipe =
            evaluation_text(&t->s->eval, GFT_VERSION " %d %d %a %s", t->options.transform,
                            t->options.classes[0], t->options.rho, t->model->options);
        uLong crc = crc32_z(0, (const Bytef *)recipe, strlen(recipe));
        for (size_t i = 0; i < t->images.count; i++)
            crc = crc32_z(crc, (const Bytef *)&image_at(t, i)->fingerprint, sizeof(uint64_t));
        *key = (uint32_t)crc;
        return true;
    }
    if (!check(t, gft_training_open(&t->images, &t->options, &t->of_pictures, &t->report)))
        return false;
    /* The state before the first round depends on all that shapes the model. */
    size_t size;
    const void *state = gft_training_checkpoint(t->of_pictures, &size);
    *key = (uint32_t)crc32_z(0, state, size);
    return true;
}

static bool finish_stacks(study_training *t, gft_model **model)
{
    const evaluation *eval = &t->s->eval;
    corpus list = {gft_alloc(t->images.count, sizeof *list.items), t->images.count, .strict = true};
    if (!list.items)
        return cli_out_of_memory(NULL);
    for (size_t i = 0; i < list.count; i++)
        list.items[i] = eval->files.items[image_at(t, i)->item];
    train_settings settings = t->model->settings;
    settings.options = t->options;
    *model = train_on_stacks(&settings, &list, &t->report);
    free(list.items);
    return *model;
}

bool training_finish(study_training *t, const char *checkpoint, gft_model **model)
{
    *model = NULL;
    if (t->s->eval.stacks)
        return !model_has_file(t->s, t->model) || finish_stacks(t, model);
    input_bytes saved = {0};
    const bool has_saved = input_read_quietly(checkpoint, &saved) == 0;
    const int rounds = has_saved ? gft_training_resume(t->of_pictures, saved.data, saved.size) : -1;
    free(saved.data);
    if (rounds >= 0)
        cli_note(t->model->name, "resuming after round %d", rounds);
    return train_rounds(t->of_pictures, checkpoint, t->s->base.checkpoint_seconds) &&
           check(t, gft_training_finish(t->of_pictures, model));
}

void training_close(study_training *t)
{
    gft_training_close(t->of_pictures);
}
