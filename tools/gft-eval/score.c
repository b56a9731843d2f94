#include "codec/gftbase.h"
#include "tools/gft-eval/evaluation.h"
#include "tools/gft-eval/trial.h"

static const gft_metric ALL[BUILT_IN_METRICS] = {
    GFT_METRIC_PSNR,    GFT_METRIC_PSNR_Y,  GFT_METRIC_PSNR_YCBCR, GFT_METRIC_SSIM,
    GFT_METRIC_MS_SSIM, GFT_METRIC_PSNR_CB, GFT_METRIC_PSNR_CR};
static const gft_metric OF_PLANE[3] = {GFT_METRIC_PSNR_Y, GFT_METRIC_PSNR_CB, GFT_METRIC_PSNR_CR};

typedef struct clip_sums {
    double of[BUILT_IN_METRICS];
    bool has_error[BUILT_IN_METRICS];
} clip_sums;

/* One exact frame must not make a clip's mean infinite, so it counts as one sample off by one. */
static void add_psnr(clip_sums *sums, gft_metric which, double psnr, double peak, double samples)
{
    sums->has_error[which] |= isfinite(psnr);
    sums->of[which] += isfinite(psnr) ? psnr : 10 * log10(peak * peak * samples);
}

static bool add_frame(const scored_image *clip, const clip_frame *source, const clip_frame *decoded,
                      clip_sums *sums)
{
    double error = 0, samples = 0;
    for (uint32_t p = 0; p < clip->channels && p < 3; p++) {
        double values[BUILT_IN_METRICS], count = (double)gft_image_sample_count(&source->planes[p]);
        if (!clip_measure_plane(&source->planes[p], &decoded->planes[p], clip->peak, ALL,
                                p == 0 ? BUILT_IN_METRICS : 1, values))
            return false;
        add_psnr(sums, OF_PLANE[p], values[GFT_METRIC_PSNR], clip->peak, count);
        error += count * pow(10, -values[GFT_METRIC_PSNR] / 10);
        samples += count;
        for (int which = GFT_METRIC_SSIM; p == 0 && which <= GFT_METRIC_MS_SSIM; which++) {
            sums->of[which] += values[which];
            sums->has_error[which] = true;
        }
    }
    add_psnr(sums, GFT_METRIC_PSNR, -10 * log10(error / samples), clip->peak, samples);
    return true;
}

static bool sum_frames(eval_trial *trial, clip_reader *source, clip_reader *decoded,
                       clip_sums *sums)
{
    for (size_t f = 0; f < trial->image->frames; f++) {
        if (!scored_clip_next(source))
            return trial_fail(trial, "%s", source->error);
        if (!scored_clip_next(decoded))
            return trial_fail(trial, "the decoder's clip: %s", decoded->error);
        if (!add_frame(trial->image, &source->frame, &decoded->frame, sums))
            return trial_fail(trial, "out of memory");
    }
    return getc(decoded->file) == EOF ||
           trial_fail(trial, "the decoder's clip goes on past frame %zu", trial->image->frames);
}

static bool score_clip(eval_trial *trial, double values[BUILT_IN_METRICS])
{
    clip_reader source, decoded = {0};
    clip_sums sums = {0};
    bool ok = trial_open_source(trial, &source) && trial_open_decoded(trial, &decoded) &&
              sum_frames(trial, &source, &decoded, &sums);
    clip_close(&source);
    clip_close(&decoded);
    for (int which = 0; which < BUILT_IN_METRICS; which++)
        values[which] =
            sums.has_error[which] ? sums.of[which] / (double)trial->image->frames : INFINITY;
    if (trial->image->channels == 1)
        values[GFT_METRIC_PSNR_CB] = values[GFT_METRIC_PSNR_CR] = NAN;
    values[GFT_METRIC_PSNR_YCBCR] = gft_weighted_psnr(
        values[GFT_METRIC_PSNR_Y], values[GFT_METRIC_PSNR_CB], values[GFT_METRIC_PSNR_CR]);
    return ok;
}

bool score_trial(eval_trial *trial, double values[BUILT_IN_METRICS])
{
    values[GFT_METRIC_PSNR] = trial->psnr;
    if (!trial->source)
        return trial->eval->stacks || score_clip(trial, values);
    return gft_measure(trial->source, &trial->decoded, trial->image->peak, ALL,
                       trial->eval->psnr_only ? 1 : BUILT_IN_METRICS, values) == GFT_LEARN_OK ||
           trial_fail(trial, "out of memory");
}
