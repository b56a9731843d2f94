#include "codec/gftbase.h"
#include "tools/gft-eval/evaluation.h"

static bool was_trained_on(const gft_model *model, const scored_image *image)
{
    return gft_model_has_seen(model, image->fingerprint) ||
           gft_model_has_seen(model, image->other_forms[0]) ||
           gft_model_has_seen(model, image->other_forms[1]);
}

static void note_limits(evaluation *eval)
{
    size_t with_alpha = 0, small = 0;
    for (size_t i = 0; i < eval->image_count; i++) {
        const scored_image *image = &eval->images[i];
        with_alpha += image->had_alpha;
        small += image->width < GFT_MS_SSIM_MIN_SIDE || image->height < GFT_MS_SSIM_MIN_SIDE;
    }
    if (eval->files.skipped)
        evaluation_warn(eval, NULL, "unreadable images skipped: %zu", eval->files.skipped);
    if (with_alpha)
        evaluation_warn(eval, NULL, "alpha is neither coded nor scored (%zu of %zu images have it)",
                        with_alpha, eval->image_count);
    if (small && !eval->psnr_only)
        evaluation_warn(
            eval, NULL,
            "too small for MS-SSIM: %zu of %zu images (it needs %d pixels a side, and SSIM "
            "%d)",
            small, eval->image_count, GFT_MS_SSIM_MIN_SIDE, GFT_SSIM_MIN_SIDE);
}

static void note_ranges(evaluation *eval)
{
    size_t narrow = 0;
    const scored_image *example = NULL;
    for (const scored_image *image = eval->images; image < eval->images + eval->image_count;
         image++) {
        if (image->used.span < image->max_value && image->peak == image->max_value) {
            example = example ? example : image;
            narrow++;
        }
    }
    if (example)
        evaluation_warn(
            eval, NULL,
            "%zu of %zu images use few of their levels, such as %s: %u of %u. With white as "
            "the peak "
            "their PSNRs and SSIMs look high; --peak range takes the levels in use",
            narrow, eval->image_count, example->label, example->used.span, example->max_value);
}

/* NULL, or what is odd about the curve. */
static const char *oddity_of(evaluation *eval, const eval_codec *codec, size_t i)
{
    const scored_image *image = &eval->images[i];
    const rd_point *curve = codec_curve(codec, i), *best = curve, *second = NULL;
    for (const rd_point *point = curve; point < curve + codec->point_count; point++)
        best = point->of[FIELD_BPP] > best->of[FIELD_BPP] ? point : best;
    for (const rd_point *point = curve; point < curve + codec->point_count; point++)
        if (2 * point->of[FIELD_BPP] <= best->of[FIELD_BPP] &&
            (!second || point->of[FIELD_BPP] > second->of[FIELD_BPP]))
            second = point;
    const double psnr = best->of[GFT_METRIC_PSNR];
    const double of_white = eval->stacks ? psnr : psnr + 20 * log10(image->max_value / image->peak);
    if (of_white < 15)
        return evaluation_text(eval,
                               "%.1f dB at its highest rate is far below any codec: the "
                               "decoder's depth, or its order of channels or frames, is likely "
                               "not the source's",
                               psnr);
    if (second && of_white < 38 && psnr - second->of[GFT_METRIC_PSNR] < 0.5)
        return evaluation_text(eval,
                               "its PSNR sticks at %.1f dB while its rate doubles: the range, "
                               "the colour matrix or the chroma's resolution is likely changed on "
                               "the way",
                               psnr);
    return NULL;
}

void caveats_of_curves(evaluation *eval, const eval_codec *codec)
{
    for (size_t i = 0; codec->kind == CODEC_COMMAND && i < eval->image_count; i++) {
        const char *oddity = oddity_of(eval, codec, i);
        if (oddity) {
            evaluation_warn(eval, eval->images[i].path, "%s: %s", codec->name, oddity);
            return;
        }
    }
}

void caveats_warn(evaluation *eval)
{
    note_limits(eval);
    if (!eval->psnr_only)
        note_ranges(eval);
    size_t deep = 0, coloured = 0;
    for (size_t i = 0; i < eval->image_count; i++) {
        deep += eval->images[i].max_value > UINT8_MAX;
        coloured += eval->stacks || (!eval->video && eval->images[i].channels == 3);
    }
    for (size_t c = 0; c < eval->codec_count; c++) {
        const eval_codec *codec = &eval->codecs[c];
        if (deep && codec->eight_bits_only)
            evaluation_warn(
                eval, codec->name,
                "it codes 8 bits a sample, so it gets rounded copies of %zu deeper images", deep);
        if (coloured && codec->colour_caution)
            evaluation_warn(eval, codec->name, "%s", codec->colour_caution);
        for (size_t i = 0; codec->model && i < eval->image_count; i++)
            if (was_trained_on(codec->model, &eval->images[i]))
                evaluation_warn(eval, eval->images[i].path,
                                "it is in the training set of %s, which flatters that model",
                                codec->name);
    }
}
