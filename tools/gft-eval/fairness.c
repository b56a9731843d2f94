#include "tools/gft-eval/fairness.h"

#include "codec/gftbase.h"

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

static void note_ranges(study *run)
{
    size_t narrow = 0;
    const scored_image *example = NULL;
    for (const scored_image *image = run->images; image < run->images + run->image_count; image++) {
        if (image->used.span < image->max_value && image->peak == image->max_value) {
            example = example ? example : image;
            narrow++;
        }
    }
    if (example)
        study_warn(run, NULL,
                   "%zu of %zu images use few of their levels, such as %s: %u of %u. With white as "
                   "the peak "
                   "their PSNRs and SSIMs look high; --peak range takes the levels in use",
                   narrow, run->image_count, example->label, example->used.span,
                   example->max_value);
}

void fairness_check(study *run)
{
    note_limits(run);
    note_ranges(run);
    size_t deep = 0, coloured = 0;
    for (size_t i = 0; i < run->image_count; i++) {
        deep += run->images[i].max_value > UINT8_MAX;
        coloured += !run->video && run->images[i].channels == 3;
    }
    for (size_t c = 0; c < run->contender_count; c++) {
        const contender *who = &run->contenders[c];
        if (deep && who->eight_bits_only)
            study_warn(run, who->name,
                       "it codes 8 bits a sample, so it gets rounded copies of %zu deeper images",
                       deep);
        if (coloured && who->colour_caution)
            study_warn(run, who->name, "%s", who->colour_caution);
        for (size_t i = 0; who->model && i < run->image_count; i++)
            if (was_trained_on(who->model, &run->images[i]))
                study_warn(run, run->images[i].path,
                           "it is in the training set of %s, which flatters that model", who->name);
    }
}
