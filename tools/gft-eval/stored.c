#include "tools/gft-eval/stored.h"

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

static bool copy_curve(const results *file, const result_curve *curve, const scored_image *image,
                       rd_point *points)
{
    double scale = unit_in_bpp(file->unit, image);
    if (curve->fault)
        return cli_error(file->path, "%s", curve->fault);
    if (isnan(scale))
        return cli_error(file->path, "its rates are in kbps, and %s has no frame rate",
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

static bool add_mean(study *run, const results *file, const result_codec *codec)
{
    for (size_t i = 1; i < run->image_count; i++)
        if (fabs(unit_in_bpp(file->unit, &run->images[i]) - unit_in_bpp(file->unit, run->images)) >
            0)
            return cli_error(file->path,
                             "one curve for images of several sizes needs its rates in bpp");
    contender *who = results_enrol(run, file, codec, CONTENDER_STORED_MEAN);
    if (!who || !copy_curve(file, codec->curves, run->images, who->mean))
        return false;
    bool grey = true;
    for (size_t i = 0; i < run->image_count; i++)
        grey &= run->images[i].channels == 1;
    for (size_t p = 0; grey && p < who->point_count; p++)
        share_psnr(who->mean[p].of);
    study_warn(run, file->path,
               "one mean curve: the comparison holds only if it was averaged over the same images");
    return true;
}

static const result_curve *curve_for(const study *run, const result_codec *codec,
                                     const scored_image *image)
{
    if (!codec->has_fingerprints)
        return results_find(codec, image->path, run->video);
    for (size_t i = 0; i < codec->curve_count; i++)
        if (codec->curves[i].fingerprint == image->fingerprint)
            return &codec->curves[i];
    return NULL;
}

static bool add_each(study *run, const results *file, const result_codec *codec,
                     const result_curve *const *used, size_t found)
{
    contender *who = results_enrol(run, file, codec, CONTENDER_STORED);
    for (size_t i = 0; who && i < run->image_count; i++) {
        for (size_t earlier = 0; used[i] && !codec->has_fingerprints && earlier < i; earlier++)
            if (used[earlier] == used[i])
                return cli_error(file->path, "its name %s fits both %s and %s", used[i]->image,
                                 run->images[earlier].path, run->images[i].path);
        if (used[i] && !copy_curve(file, used[i], &run->images[i], contender_curve(who, i)))
            return false;
    }
    if (who && found < run->image_count)
        study_warn(run, file->path, "%s has curves for only %zu of the %zu images", who->name,
                   found, run->image_count);
    return who;
}

static bool add_codec(study *run, const results *file, const result_codec *codec)
{
    const result_curve **used =
        (const result_curve **)study_alloc(run, run->image_count, sizeof(result_curve *));
    if (!used)
        return false;
    size_t found = 0;
    for (size_t i = 0; i < run->image_count; i++) {
        used[i] = curve_for(run, codec, &run->images[i]);
        found += used[i] != NULL;
    }
    if (found > 0)
        return add_each(run, file, codec, used, found);
    if (codec->curve_count == 1 && (!codec->curves->image || codec->may_name_set))
        return add_mean(run, file, codec);
    return cli_error(file->path, "it holds none of the scored images (they are matched by %s)",
                     codec->has_fingerprints ? "their pixels, so --grey must agree" : "file name");
}

bool stored_add(study *run, const results *file)
{
    bool ok = true;
    for (size_t c = 0; ok && c < file->count; c++)
        ok = add_codec(run, file, &file->codecs[c]);
    if (ok && file->unit == RATE_UNNAMED)
        study_warn(run, file->path, "its rates name no unit, and are taken as bits a pixel");
    return ok;
}
