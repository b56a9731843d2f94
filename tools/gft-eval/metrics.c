#include "tools/gft-eval/evaluation.h"

#include <string.h>

int metric_count(const evaluation *eval)
{
    return BUILT_IN_METRICS + eval->external_count;
}

int field_count(const evaluation *eval)
{
    return FIELD_COUNT - MAX_METRICS + metric_count(eval);
}

/* Scripts count the columns of the CSV, so new fields go at the end. */
int field_at(int place)
{
    static const int first[] = {FIELD_SETTING,       FIELD_BYTES,        FIELD_BPP,
                                GFT_METRIC_PSNR,     GFT_METRIC_PSNR_Y,  GFT_METRIC_PSNR_YCBCR,
                                GFT_METRIC_SSIM,     GFT_METRIC_MS_SSIM, FIELD_ENCODE_SECONDS,
                                FIELD_DECODE_SECONDS};
    const int count = sizeof first / sizeof *first;
    return place < count ? first[place] : GFT_METRIC_PSNR_CB + place - count;
}

const char *field_key(const evaluation *eval, int field)
{
    static const char *const keys[] = {"setting", "bytes", "bpp", "encode_seconds",
                                       "decode_seconds"};
    if (field >= MAX_METRICS)
        return keys[field - MAX_METRICS];
    return metric_is_external(field) ? eval->external[field - BUILT_IN_METRICS].name
                                     : gft_metric_name((gft_metric)field);
}

int metric_at(int place)
{
    static const int order[BUILT_IN_METRICS] = {
        GFT_METRIC_PSNR,       GFT_METRIC_PSNR_Y, GFT_METRIC_PSNR_CB, GFT_METRIC_PSNR_CR,
        GFT_METRIC_PSNR_YCBCR, GFT_METRIC_SSIM,   GFT_METRIC_MS_SSIM};
    return metric_is_external(place) ? place : order[place];
}

static bool is_key(const char *name, const char *key)
{
    for (; *name && (*name == *key || (*name == '-' && *key == '_')); name++)
        key++;
    return !*name && !*key;
}

int metric_find(const evaluation *eval, const char *name)
{
    for (int which = 0; which < metric_count(eval); which++)
        if (is_key(name, field_key(eval, which)))
            return which;
    return -1;
}

const char *metric_title(const evaluation *eval, int which)
{
    static const char *const titles[BUILT_IN_METRICS] = {"PSNR",    "PSNR-Y",  "PSNR-YCbCr", "SSIM",
                                                         "MS-SSIM", "PSNR-Cb", "PSNR-Cr"};
    return metric_is_external(which) ? field_key(eval, which) : titles[which];
}

bool metric_is_known(const evaluation *eval, int which)
{
    for (const eval_codec *codec = eval->codecs; codec < eval->codecs + eval->codec_count; codec++)
        for (size_t p = 0; p < (eval->image_count + 1) * codec->point_count; p++)
            if (!isnan(codec->mean[p].of[which]))
                return true;
    return false;
}

double metric_scaled(const evaluation *eval, int which, double value)
{
    if (metric_is_external(which))
        return eval->external[which - BUILT_IN_METRICS].is_distance ? -value : value;
    return gft_metric_decibels((gft_metric)which, value);
}
