#include "tools/gft-eval/stored.h"

#include "tools/gft-eval/curve_table.h"
#include "tools/lib/cli/json.h"

#include <stdlib.h>
#include <string.h>

typedef struct stored_file {
    study *run;
    const char *path, *stem;
} stored_file;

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

static bool is_usable(const rd_point *point)
{
    return isfinite(point->of[FIELD_BPP]) && !isnan(point->of[GFT_METRIC_PSNR]);
}

/* Each point is [bpp, PSNR], or an object as in gft-eval's own output. */
static bool read_curve(const stored_file *file, const cJSON *list, const char *label,
                       rd_point *curve, size_t count)
{
    if (length_of(list) != count)
        return cli_error(file->path, "%s has %zu points, where the first curve has %zu", label,
                         length_of(list), count);
    for (const cJSON *item = list->child; item; item = item->next, curve++) {
        for (int field = 0; field < FIELD_COUNT; field++)
            curve->of[field] = number_of(member(item, field_key(field)));
        if (length_of(item) == 2) {
            curve->of[FIELD_BPP] = number_of(item->child);
            curve->of[GFT_METRIC_PSNR] = number_of(item->child->next);
        }
        if (!is_usable(curve))
            return cli_error(file->path, "%s has a point without a bpp and a PSNR", label);
    }
    return true;
}

static contender *add_stored(const stored_file *file, contender_kind kind, const char *name,
                             const cJSON *about, size_t count)
{
    if (count == 0) {
        cli_error(file->path, "it holds no curve");
        return NULL;
    }
    contender *who = study_add(file->run, kind, name, count);
    if (!who)
        return NULL;
    const char *command =
        *text_in(about, "command") ? text_in(about, "command") : text_in(about, "description");
    who->version = study_text(file->run, "%s", text_in(about, "version"));
    who->description = study_text(file->run, "%s%sread from %s", command, *command ? "; " : "",
                                  input_name(file->path));
    const cJSON *settings = member(about, "settings");
    for (size_t p = 0; length_of(settings) == count && p < count; p++)
        who->mean[p].of[FIELD_SETTING] = number_of(cJSON_GetArrayItem(settings, (int)p));
    if (kind == CONTENDER_STORED_MEAN)
        study_warn(file->run, file->path,
                   "one mean curve: the comparison holds only if it was averaged over the same "
                   "images");
    return who;
}

static bool check_coverage(const stored_file *file, const contender *who, const char *hint)
{
    size_t found = 0;
    for (size_t i = 0; i < file->run->image_count; i++)
        found += curve_is_known(contender_curve(who, i));
    if (found == 0)
        return cli_error(file->path, "it holds none of the scored images (%s)", hint);
    if (found < file->run->image_count)
        study_warn(file->run, file->path, "%s has curves for only %zu of the %zu images", who->name,
                   found, file->run->image_count);
    return true;
}

static const cJSON *curve_named(const stored_file *file, const cJSON *images, const char *path)
{
    const char *slash = strrchr(path, '/');
    const cJSON *found = member(images, path);
    found = found || !slash ? found : member(images, slash + 1);
    return found ? found : member(images, study_stem(file->run, path));
}

/* {"command": ..., "settings": [...], "images": {NAME: [[bpp, PSNR], ...], ...}} */
static bool load_by_name(const stored_file *file, const cJSON *root)
{
    study *run = file->run;
    const cJSON *images = member(root, "images");
    const cJSON **used = (const cJSON **)study_alloc(run, run->image_count, sizeof(cJSON *));
    contender *who = add_stored(file, CONTENDER_STORED, file->stem, root, length_of(images->child));
    if (!who || !used)
        return false;
    for (size_t i = 0; i < run->image_count; i++) {
        used[i] = curve_named(file, images, run->images[i].path);
        if (!used[i])
            continue;
        for (size_t earlier = 0; earlier < i; earlier++)
            if (used[earlier] == used[i])
                return cli_error(file->path, "its name %s fits both %s and %s", used[i]->string,
                                 run->images[earlier].path, run->images[i].path);
        rd_point *curve = contender_curve(who, i);
        if (!read_curve(file, used[i], used[i]->string, curve, who->point_count))
            return false;
        for (size_t p = 0; p < who->point_count; p++)
            curve[p].of[FIELD_SETTING] = who->mean[p].of[FIELD_SETTING];
    }
    return check_coverage(file, who, "they are matched by file name");
}

static const cJSON *curve_of_pixels(const cJSON *curves, uint64_t fingerprint)
{
    for (const cJSON *curve = curves->child; curve; curve = curve->next)
        if (strtoull(text_in(curve, "fingerprint"), NULL, 16) == fingerprint)
            return curve;
    return NULL;
}

static bool load_own_codec(const stored_file *file, const cJSON *codec, const char *name)
{
    study *run = file->run;
    const cJSON *curves = member(codec, "curves"), *mean = member(codec, "mean");
    bool per_image = length_of(curves) > 0;
    contender *who = add_stored(file, per_image ? CONTENDER_STORED : CONTENDER_STORED_MEAN, name,
                                codec, length_of(mean));
    if (!who)
        return false;
    if (!per_image)
        return read_curve(file, mean, name, who->mean, who->point_count);
    for (size_t i = 0; i < run->image_count; i++) {
        const cJSON *curve = curve_of_pixels(curves, run->images[i].fingerprint);
        if (curve && !read_curve(file, member(curve, "points"), text_in(curve, "image"),
                                 contender_curve(who, i), who->point_count))
            return false;
    }
    return check_coverage(file, who, "they are matched by their pixels, so --grey must agree");
}

static bool load_own(const stored_file *file, const cJSON *codecs)
{
    bool ok = true;
    for (const cJSON *codec = codecs->child; ok && codec; codec = codec->next) {
        const char *name = length_of(codecs) == 1
                               ? file->stem
                               : study_text(file->run, "%s:%s", file->stem, text_in(codec, "name"));
        ok = load_own_codec(file, codec, name);
    }
    return ok;
}

static const cJSON *either(const cJSON *object, const char *key, const char *older_key)
{
    return member(object, key) ? member(object, key) : member(object, older_key);
}

static bool load_compressai(const stored_file *file, const cJSON *root)
{
    const cJSON *results = member(root, "results"), *bpp = member(results, "bpp");
    const cJSON *psnr = either(results, "psnr-rgb", "psnr");
    const cJSON *ms_ssim = either(results, "ms-ssim-rgb", "ms-ssim");
    contender *who = add_stored(file, CONTENDER_STORED_MEAN, file->stem, root, length_of(bpp));
    for (int p = 0; who && p < (int)who->point_count; p++) {
        who->mean[p].of[FIELD_BPP] = number_of(cJSON_GetArrayItem(bpp, p));
        who->mean[p].of[GFT_METRIC_PSNR] = number_of(cJSON_GetArrayItem(psnr, p));
        who->mean[p].of[GFT_METRIC_MS_SSIM] = number_of(cJSON_GetArrayItem(ms_ssim, p));
        if (!is_usable(&who->mean[p]))
            return cli_error(file->path, "point %d lacks a bpp or a PSNR", p + 1);
    }
    return who;
}

static bool load_json(const stored_file *file, const char *text)
{
    cJSON *root = cJSON_ParseWithOpts(text, NULL, true);
    bool ok;
    if (!root)
        ok = cli_error(file->path, "its JSON is damaged or cut short");
    else if (length_of(member(root, "codecs")) > 0)
        ok = load_own(file, member(root, "codecs"));
    else if (cJSON_IsObject(member(root, "images")))
        ok = load_by_name(file, root);
    else if (cJSON_IsObject(member(root, "results")))
        ok = load_compressai(file, root);
    else
        ok =
            cli_error(file->path, "it holds no curves under \"codecs\", \"images\" or \"results\"");
    cJSON_Delete(root);
    return ok;
}

static bool load_table(const stored_file *file, const input_bytes *bytes)
{
    gft_curve curve;
    if (!curve_table_parse(file->path, bytes, &curve))
        return false;
    contender *who = add_stored(file, CONTENDER_STORED_MEAN, file->stem, NULL, curve.count);
    for (size_t p = 0; who && p < curve.count; p++) {
        who->mean[p].of[GFT_METRIC_PSNR] = curve.qualities[p];
        who->mean[p].of[FIELD_BPP] = curve.rates[p];
    }
    free((void *)curve.rates);
    return who;
}

bool stored_parse(study *run, const char *path, const input_bytes *bytes)
{
    stored_file file = {run, path, study_stem(run, path)};
    const char *text = (const char *)bytes->data;
    text += strncmp(text, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
    return text[strspn(text, " \t\r\n")] == '{' ? load_json(&file, text) : load_table(&file, bytes);
}

bool stored_load(study *run, const char *path)
{
    input_bytes bytes;
    if (!input_read(path, &bytes))
        return false;
    bool ok = stored_parse(run, path, &bytes);
    free(bytes.data);
    return ok;
}
