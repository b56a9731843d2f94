#include "tools/gft-eval/metrics.h"

#include <string.h>

int metric_count(const study *run)
{
    return BUILT_IN_METRICS + run->outside_count;
}

int field_count(const study *run)
{
    return FIELD_COUNT - MAX_METRICS + metric_count(run);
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

const char *field_key(const study *run, int field)
{
    static const char *const keys[] = {"setting", "bytes", "bpp", "encode_seconds",
                                       "decode_seconds"};
    if (field >= MAX_METRICS)
        return keys[field - MAX_METRICS];
    return metric_is_outside(field) ? run->outside[field - BUILT_IN_METRICS].name
                                    : gft_metric_name((gft_metric)field);
}

int metric_at(int place)
{
    static const int order[BUILT_IN_METRICS] = {
        GFT_METRIC_PSNR,       GFT_METRIC_PSNR_Y, GFT_METRIC_PSNR_CB, GFT_METRIC_PSNR_CR,
        GFT_METRIC_PSNR_YCBCR, GFT_METRIC_SSIM,   GFT_METRIC_MS_SSIM};
    return metric_is_outside(place) ? place : order[place];
}

static bool is_key(const char *name, const char *key)
{
    for (; *name && (*name == *key || (*name == '-' && *key == '_')); name++)
        key++;
    return !*name && !*key;
}

int metric_find(const study *run, const char *name)
{
    for (int which = 0; which < metric_count(run); which++)
        if (is_key(name, field_key(run, which)))
            return which;
    return -1;
}

const char *metric_title(const study *run, int which)
{
    static const char *const titles[BUILT_IN_METRICS] = {"PSNR",    "PSNR-Y",  "PSNR-YCbCr", "SSIM",
                                                         "MS-SSIM", "PSNR-Cb", "PSNR-Cr"};
    return metric_is_outside(which) ? field_key(run, which) : titles[which];
}

bool metric_is_known(const study *run, int which)
{
    for (const contender *who = run->contenders; who < run->contenders + run->contender_count;
         who++)
        for (size_t p = 0; p < (run->image_count + 1) * who->point_count; p++)
            if (!isnan(who->mean[p].of[which]))
                return true;
    return false;
}

double metric_scaled(const study *run, int which, double value)
{
    if (metric_is_outside(which))
        return run->outside[which - BUILT_IN_METRICS].is_distance ? -value : value;
    return gft_metric_decibels((gft_metric)which, value);
}
