#include "tools/gft-eval/evaluation.h"
#include "tools/gft-eval/results.h"
#include "tools/lib/cli/json.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

static const cJSON *member(const cJSON *object, const char *key)
{
    return cJSON_GetObjectItemCaseSensitive(object, key);
}

static const char *text_in(const cJSON *object, const char *key)
{
    const char *text = cJSON_GetStringValue(member(object, key));
    return text ? text : "";
}

static double number_of(const cJSON *item)
{
    if (cJSON_IsString(item) && strcmp(item->valuestring, "inf") == 0)
        return INFINITY;
    return cJSON_IsNumber(item) ? item->valuedouble : NAN;
}

static size_t length_of(const cJSON *list)
{
    return cJSON_IsArray(list) ? (size_t)cJSON_GetArraySize(list) : 0;
}

static result_codec *add_codec(evaluation *eval, result_file *file, const cJSON *about)
{
    result_codec *codec = results_add_codec(eval, file, text_in(about, "name"));
    if (codec) {
        codec->version = evaluation_text(eval, "%s", text_in(about, "version"));
        codec->command = evaluation_text(
            eval, "%s", text_in(about, *text_in(about, "command") ? "command" : "description"));
    }
    return codec;
}

static void check_curve(evaluation *eval, result_curve *curve, const char *label)
{
    for (size_t p = 0; p < curve->count && !curve->fault; p++) {
        bool has_quality = false;
        for (int which = 0; which < metric_count(eval); which++)
            has_quality |= !isnan(curve->points[p].of[which]);
        if (!has_quality || !isfinite(curve->points[p].of[FIELD_BPP]))
            curve->fault = evaluation_text(eval, "%s has a point without a bpp and a PSNR", label);
    }
}

/* Each point is [bpp, PSNR], or an object as in gft-eval's own output. */
static result_curve *add_curve(evaluation *eval, result_codec *codec, const char *image,
                               const cJSON *list)
{
    result_curve *curve = results_add_curve(eval, codec, image, length_of(list));
    if (!curve)
        return NULL;
    rd_point *point = curve->points;
    for (const cJSON *item = curve->count ? list->child : NULL; item; item = item->next, point++) {
        for (int i = 0; i < field_count(eval); i++)
            point->of[field_at(i)] = number_of(member(item, field_key(eval, field_at(i))));
        if (length_of(item) == 2) {
            point->of[FIELD_BPP] = number_of(item->child);
            point->of[GFT_METRIC_PSNR] = number_of(item->child->next);
        }
    }
    check_curve(eval, curve, image ? image : "the mean curve");
    return curve;
}

/* {"command": ..., "settings": [...], "images": {NAME: [[bpp, PSNR], ...], ...}} */
static bool read_named(evaluation *eval, const cJSON *root, result_file *file)
{
    const cJSON *settings = member(root, "settings");
    result_codec *codec = add_codec(eval, file, root);
    for (const cJSON *list = member(root, "images")->child; codec && list; list = list->next) {
        result_curve *curve = add_curve(eval, codec, list->string, list);
        if (!curve)
            return false;
        if (curve->count != codec->curves->count)
            curve->fault = evaluation_text(eval, "%s has %zu points, where the first curve has %zu",
                                           list->string, curve->count, codec->curves->count);
        for (size_t p = 0; length_of(settings) == curve->count && p < curve->count; p++)
            curve->points[p].of[FIELD_SETTING] = number_of(cJSON_GetArrayItem(settings, (int)p));
    }
    return codec;
}

/* Release 1.0.0 wrote no peak, and always took white. */
static double peak_of(const cJSON *root, const cJSON *curve)
{
    const cJSON *images = member(root, "images"), *peak = member(curve, "peak");
    for (const cJSON *image = images ? images->child : NULL; image && !peak; image = image->next)
        if (strcmp(text_in(image, "fingerprint"), text_in(curve, "fingerprint")) == 0)
            peak = member(image, "max_value");
    return number_of(peak) > 0 ? number_of(peak) : 0;
}

static bool read_own_codec(evaluation *eval, const cJSON *root, const cJSON *about,
                           result_file *file)
{
    const cJSON *curves = member(about, "curves");
    result_codec *codec = add_codec(eval, file, about);
    if (!codec)
        return false;
    if (length_of(curves) == 0)
        return add_curve(eval, codec, NULL, member(about, "mean"));
    codec->has_fingerprints = true;
    for (const cJSON *item = curves->child; item; item = item->next) {
        result_curve *curve =
            add_curve(eval, codec, text_in(item, "image"), member(item, "points"));
        if (!curve)
            return false;
        curve->fingerprint = strtoull(text_in(item, "fingerprint"), NULL, 16);
        curve->peak = peak_of(root, item);
    }
    return true;
}

/* The list that best gives the rates, or NULL. */
static const cJSON *rates_among(const evaluation *eval, const cJSON *lists, result_file *file)
{
    const cJSON *best = NULL;
    int rank = INT_MAX;
    for (const cJSON *list = cJSON_IsObject(lists) ? lists->child : NULL; list; list = list->next) {
        const heading column = heading_read(eval, list->string);
        if (column.role == FIELD_BPP && length_of(list) > 0 && column.rank < rank) {
            best = list;
            rank = column.rank;
            file->unit = column.unit;
            file->scale = column.scale;
        }
    }
    return best;
}

/* Lists of one length, under "results" or, in older files, at the top. */
static bool read_compressai(evaluation *eval, const cJSON *root, const cJSON *lists,
                            result_file *file)
{
    result_codec *codec = add_codec(eval, file, root);
    result_curve *curve =
        codec ? results_add_curve(eval, codec, NULL, length_of(rates_among(eval, lists, file)))
              : NULL;
    int ranks[FIELD_COUNT] = {0};
    for (const cJSON *list = lists->child; curve && list; list = list->next) {
        heading column = heading_read(eval, list->string);
        if (column.role >= FIELD_COUNT || length_of(list) != curve->count || curve->count == 0 ||
            (ranks[column.role] && ranks[column.role] <= column.rank + 1))
            continue;
        ranks[column.role] = column.rank + 1;
        rd_point *point = curve->points;
        for (const cJSON *item = list->child; item; item = item->next, point++)
            point->of[column.role] = heading_value(&column, number_of(item));
    }
    if (curve)
        check_curve(eval, curve, "its curve");
    return curve;
}

bool results_from_json(evaluation *eval, const char *text, result_file *file)
{
    cJSON *root = cJSON_ParseWithOpts(text, NULL, true);
    const cJSON *codecs = member(root, "codecs"), *lists = member(root, "results");
    bool ok = true;
    if (!root) {
        ok = cli_error(file->path, "its JSON is damaged or cut short");
    } else if (length_of(codecs) > 0) {
        for (const cJSON *codec = codecs->child; ok && codec; codec = codec->next)
            ok = read_own_codec(eval, root, codec, file);
    } else if (cJSON_IsObject(member(root, "images"))) {
        ok = read_named(eval, root, file);
    } else if (cJSON_IsObject(lists) || rates_among(eval, root, file)) {
        ok = read_compressai(eval, root, cJSON_IsObject(lists) ? lists : root, file);
    } else {
        ok =
            cli_error(file->path, "it holds no curves under \"codecs\", \"images\" or \"results\"");
    }
    cJSON_Delete(root);
    return ok;
}
