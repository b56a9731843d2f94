#include "tools/gft-eval/evaluation.h"
#include "tools/gft-eval/reports.h"
#include "tools/lib/cli/json.h"

#include <inttypes.h>

static void add_points(cJSON *parent, const evaluation *eval, const char *key,
                       const rd_point *points, size_t count)
{
    cJSON *list = json_array(parent, key);
    for (size_t p = 0; p < count && (curve_is_known(points + p) || !curve_is_known(points)); p++) {
        cJSON *point = json_object(list, NULL);
        for (int i = 0; i < field_count(eval); i++)
            json_number(point, field_key(eval, field_at(i)), points[p].of[field_at(i)]);
    }
}

static void add_identity(cJSON *item, const scored_image *image)
{
    char digits[24];
    snprintf(digits, sizeof digits, "%016" PRIx64, image->fingerprint);
    json_text(item, "image", image->path);
    json_text(item, "fingerprint", digits);
    json_number(item, "peak", image->peak);
}

static void add_image(cJSON *item, const scored_image *image)
{
    char format[32];
    snprintf(format, sizeof format, "%up%u", image->shape.format.chroma, image->shape.format.depth);
    add_identity(item, image);
    json_count(item, "width", image->width);
    json_count(item, "height", image->height);
    json_count(item, "channels", image->channels);
    json_text(item, "type", image->stack.axes ? stack_type_name(image->stack.type) : NULL);
    json_count(item, "max_value", image->max_value);
    json_count(item, "range", image->used.span);
    json_count(item, "frames", image->frames);
    json_text(item, "format", image->shape.width ? format : NULL);
    json_bool(item, "in_mean", image->averaged);
}

static void add_codec(cJSON *item, const evaluation *eval, const eval_codec *codec)
{
    json_text(item, "name", codec->name);
    json_text(item, "version", codec->version);
    json_text(item, "command", codec->description);
    cJSON *settings = json_array(item, "settings");
    for (size_t p = 0; p < codec->point_count; p++)
        json_number(settings, NULL, codec->mean[p].of[FIELD_SETTING]);
    add_points(item, eval, "mean", codec->mean, codec->point_count);
    cJSON *curves = json_array(item, "curves");
    for (size_t i = 0; i < eval->image_count; i++) {
        if (curve_is_known(codec_curve(codec, i))) {
            cJSON *curve = json_object(curves, NULL);
            add_identity(curve, &eval->images[i]);
            add_points(curve, eval, "points", codec_curve(codec, i), codec->point_count);
        }
    }
}

static void add_estimate(cJSON *item, const char *key, const char *interval_key,
                         gft_mean_estimate estimate)
{
    json_number(item, key, estimate.mean);
    cJSON *interval = json_array(item, interval_key);
    json_number(interval, NULL, estimate.low);
    json_number(interval, NULL, estimate.high);
}

static void add_summary(cJSON *item, const bd_summary *summary)
{
    add_estimate(item, "bd_rate", "bd_rate_interval", summary->rate);
    add_estimate(item, "bd_psnr", "bd_psnr_interval", summary->quality);
    json_count(item, "image_count", summary->rate.count);
    eval_json_deltas(json_object(item, "mean_curves"), &summary->of_means);
}

void eval_json_deltas(cJSON *item, const gft_bd_result *result)
{
    json_number(item, "bd_rate", result->rate);
    json_number(item, "bd_psnr", result->quality);
    json_number(item, "overlap", isnan(result->rate) ? NAN : result->overlap);
    json_text(item, "remark", result->remark[0] ? result->remark : NULL);
}

void eval_json_comparison(cJSON *item, const evaluation *eval, const comparison *pair)
{
    json_text(item, "test", pair->test->name);
    json_text(item, "anchor", pair->anchor->name);
    add_summary(item, &pair->in[eval->metric]);
    cJSON *metrics = json_object(item, "metrics"), *images = json_array(item, "per_image");
    for (int which = 0; which < metric_count(eval); which++)
        add_summary(json_object(metrics, field_key(eval, which)), &pair->in[which]);
    for (size_t i = 0; i < eval->image_count && comparison_is_per_image(pair); i++) {
        cJSON *image = json_object(images, NULL);
        json_text(image, "image", eval->images[i].path);
        eval_json_deltas(image, &pair->in[eval->metric].per_image[i]);
        metrics = json_object(image, "metrics");
        for (int which = 0; which < metric_count(eval); which++)
            eval_json_deltas(json_object(metrics, field_key(eval, which)),
                             &pair->in[which].per_image[i]);
    }
}

bool eval_write_json(evaluation *eval, FILE *out)
{
    cJSON *root = json_new();
    json_text(root, "metric", field_key(eval, eval->metric));
    json_text(root, "method", gft_bd_method_name(eval->method));
    json_bool(root, "grey", eval->grey);
    cJSON *comparisons = json_array(root, "comparisons"), *codecs = json_array(root, "codecs");
    cJSON *images = json_array(root, "images"), *warnings = json_array(root, "warnings");
    for (size_t c = 0; c < eval->comparison_count; c++)
        eval_json_comparison(json_object(comparisons, NULL), eval, &eval->comparisons[c]);
    for (size_t c = 0; c < eval->codec_count; c++)
        add_codec(json_object(codecs, NULL), eval, &eval->codecs[c]);
    for (size_t i = 0; i < eval->image_count; i++)
        add_image(json_object(images, NULL), &eval->images[i]);
    for (size_t n = 0; n < eval->note_count; n++)
        json_text(warnings, NULL, eval->notes[n]);
    cJSON *external = json_array(root, "outside_metrics");
    for (int m = 0; m < eval->external_count; m++) {
        cJSON *item = json_object(external, NULL);
        json_text(item, "name", eval->external[m].name);
        json_text(item, "command", eval->external[m].command);
        json_bool(item, "lower_is_better", eval->external[m].is_distance);
    }
    json_count(root, "skipped", eval->files.skipped);
    return json_print(root, out);
}

bool eval_write_compressai(const eval_codec *codec, FILE *out)
{
    static const struct {
        const char *key;
        int field;
    } columns[] = {{.key = "psnr-rgb", .field = GFT_METRIC_PSNR},
                   {.key = "ms-ssim-rgb", .field = GFT_METRIC_MS_SSIM},
                   {.key = "bpp", .field = FIELD_BPP},
                   {.key = "encoding_time", .field = FIELD_ENCODE_SECONDS},
                   {.key = "decoding_time", .field = FIELD_DECODE_SECONDS}};
    cJSON *root = json_new();
    json_text(root, "name", codec->name);
    json_text(root, "description", codec->description);
    cJSON *results = json_object(root, "results");
    for (size_t i = 0; i < sizeof columns / sizeof *columns; i++) {
        if (isnan(codec->mean->of[columns[i].field]))
            continue;
        cJSON *list = json_array(results, columns[i].key);
        for (size_t p = 0; p < codec->point_count; p++)
            json_number(list, NULL, codec->mean[p].of[columns[i].field]);
    }
    return json_print(root, out);
}
