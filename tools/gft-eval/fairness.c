#include "tools/gft-eval/fairness.h"

#include "codec/model/model.h"

static bool was_trained_on(const gft_model *model, const scored_image *image)
{
    return gft_model_has_seen(model, image->fingerprint) ||
           gft_model_has_seen(model, image->other_forms[0]) ||
           gft_model_has_seen(model, image->other_forms[1]);
}

static void note_limits(study *run)
{
    size_t with_alpha = 0, small = 0;
    for (size_t i = 0; i < run->image_count; i++) {
        const scored_image *image = &run->images[i];
        with_alpha += image->had_alpha;
        small += image->width < GFT_MS_SSIM_MIN_SIDE || image->height < GFT_MS_SSIM_MIN_SIDE;
    }
    if (run->files.skipped)
        study_warn(run, NULL, "unreadable images skipped: %zu", run->files.skipped);
    if (with_alpha)
        study_warn(run, NULL, "alpha is neither coded nor scored (%zu of %zu images have it)",
                   with_alpha, run->image_count);
    if (small)
        study_warn(run, NULL,
                   "too small for MS-SSIM: %zu of %zu images (it needs %d pixels a side, and SSIM "
                   "%d)",
                   small, run->image_count, GFT_MS_SSIM_MIN_SIDE, GFT_SSIM_MIN_SIDE);
}

void fairness_check(study *run)
{
    note_limits(run);
    size_t deep = 0;
    for (size_t i = 0; i < run->image_count; i++)
        deep += run->images[i].max_value > UINT8_MAX;
    for (size_t c = 0; c < run->contender_count; c++) {
        const contender *who = &run->contenders[c];
        if (deep && who->eight_bits_only)
            study_warn(run, who->name,
                       "it codes 8 bits a sample, so it gets rounded copies of %zu deeper images",
                       deep);
        for (size_t i = 0; who->model && i < run->image_count; i++)
            if (was_trained_on(who->model, &run->images[i]))
                study_warn(run, run->images[i].path,
                           "it is in the training set of %s, which flatters that model", who->name);
    }
}
