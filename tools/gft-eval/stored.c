#include "tools/gft-eval/results.h"

/* Bits a pixel for each of the file's units; NaN if the image does not tell. */
static double unit_in_bpp(rate_unit unit, const scored_image *image)
{
    if (unit == RATE_BYTES)
        return 8 / pixel_count(image);
    if (unit == RATE_KBPS)
        return 1000 / (clip_rate(&image->shape, NAN) * image->width * image->height);
    return 1;
}

/* Grey has one plane, so its three PSNRs are one. */
static void share_psnr(double *of)
{
    double psnr = isnan(of[GFT_METRIC_PSNR_Y]) ? of[GFT_METRIC_PSNR] : of[GFT_METRIC_PSNR_Y];
    of[GFT_METRIC_PSNR] = of[GFT_METRIC_PSNR_Y] = of[GFT_METRIC_PSNR_YCBCR] = psnr;
}

static bool copy_curve(const result_file *file, const result_curve *curve,
                       const scored_image *image, rd_point *points)
{
    double scale = unit_in_bpp(file->unit, image);
    if (curve->fault)
        return cli_error(file->path, "%s", curve->fault);
    if (isnan(scale))
        return cli_error(file->path, "its rates are in kbps, and %s has no frame rate; give --fps",
                         image->path);
    if (curve->peak > 0 && curve->peak != image->peak)
        return cli_error(file->path, "it measured %s with a peak of %g, not %g; --peak must agree",
                         image->path, curve->peak, image->peak);
    for (size_t p = 0; p < curve->count; p++) {
        points[p] = curve->points[p];
        points[p].of[FIELD_BPP] *= scale;
        if (image->channels == 1 && curve->image)
            share_psnr(points[p].of);
    }
    return true;
}

static bool add_mean(evaluation *eval, const result_file *file, const result_codec *listed)
{
    for (size_t i = 1; i < eval->image_count; i++)
        if (fabs(unit_in_bpp(file->unit, &eval->images[i]) -
                 unit_in_bpp(file->unit, eval->images)) > 0)
            return cli_error(file->path,
                             "one curve for images of several sizes needs its rates in bpp");
    eval_codec *codec = results_to_eval_codec(eval, file, listed, CODEC_STORED_MEAN);
    if (!codec || !copy_curve(file, listed->curves, eval->images, codec->mean))
        return false;
    bool grey = true;
    for (size_t i = 0; i < eval->image_count; i++)
        grey &= eval->images[i].channels == 1;
    for (size_t p = 0; grey && p < codec->point_count; p++)
        share_psnr(codec->mean[p].of);
    evaluation_warn(
        eval, file->path,
        "one mean curve: the comparison holds only if it was averaged over the same images");
    return true;
}

static const result_curve *curve_for(const evaluation *eval, const result_codec *listed,
                                     const scored_image *image)
{
    if (!listed->has_fingerprints)
        return results_find(listed, image->path, eval->video);
    for (size_t i = 0; i < listed->curve_count; i++)
        if (listed->curves[i].fingerprint == image->fingerprint)
            return &listed->curves[i];
    return NULL;
}

static bool add_each(evaluation *eval, const result_file *file, const result_codec *listed,
                     const result_curve *const *used, size_t found)
{
    eval_codec *codec = results_to_eval_codec(eval, file, listed, CODEC_STORED);
    for (size_t i = 0; codec && i < eval->image_count; i++) {
        for (size_t earlier = 0; used[i] && !listed->has_fingerprints && earlier < i; earlier++)
            if (used[earlier] == used[i])
                return cli_error(file->path, "its name %s fits both %s and %s", used[i]->image,
                                 eval->images[earlier].path, eval->images[i].path);
        if (used[i] && !copy_curve(file, used[i], &eval->images[i], codec_curve(codec, i)))
            return false;
    }
    if (codec && found < eval->image_count)
        evaluation_warn(eval, file->path, "%s has curves for only %zu of the %zu images",
                        codec->name, found, eval->image_count);
    return codec;
}

static bool add_codec(evaluation *eval, const result_file *file, const result_codec *listed)
{
    const result_curve **used =
        (const result_curve **)evaluation_alloc(eval, eval->image_count, sizeof(result_curve *));
    if (!used)
        return false;
    size_t found = 0;
    for (size_t i = 0; i < eval->image_count; i++) {
        used[i] = curve_for(eval, listed, &eval->images[i]);
        found += used[i] != NULL;
    }
    if (found > 0)
        return add_each(eval, file, listed, used, found);
    if (listed->curve_count == 1 && (!listed->curves->image || listed->may_name_set))
        return add_mean(eval, file, listed);
    return cli_error(file->path, "it holds none of the scored images (they are matched by %s)",
                     listed->has_fingerprints ? "their pixels, so --grey must agree" : "file name");
}

bool stored_add(evaluation *eval, const result_file *file)
{
    bool ok = true;
    for (size_t c = 0; ok && c < file->count; c++)
        ok = add_codec(eval, file, &file->codecs[c]);
    if (ok && file->unit == RATE_UNNAMED)
        evaluation_warn(eval, file->path, "its rates name no unit, and are taken as bits a pixel");
    return ok;
}
