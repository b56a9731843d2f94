#include "tools/gft-eval/results.h"

#include <string.h>

result_codec *results_add_codec(study *run, results *file, const char *name)
{
    result_codec *all = study_grow(run, file->codecs, file->count, sizeof *all);
    if (!all)
        return NULL;
    file->codecs = all;
    all[file->count] = (result_codec){study_text(run, "%s", name), "", .command = ""};
    return &all[file->count++];
}

result_curve *results_add_curve(study *run, result_codec *codec, const char *image, size_t count)
{
    rd_point *points = study_alloc(run, count, sizeof *points);
    result_curve *all =
        points ? study_grow(run, codec->curves, codec->curve_count, sizeof *all) : NULL;
    if (!all)
        return NULL;
    curve_forget(points, count);
    codec->curves = all;
    all[codec->curve_count] = (result_curve){image ? study_text(run, "%s", image) : NULL,
                                             .points = points, .count = count};
    return &all[codec->curve_count++];
}

contender *results_enrol(study *run, const results *file, const result_codec *codec,
                         contender_kind kind)
{
    const result_curve *longest = codec->curves;
    for (const result_curve *curve = longest; curve < codec->curves + codec->curve_count; curve++)
        longest = !curve->fault && curve->count > longest->count ? curve : longest;
    const char *name =
        file->count == 1 ? file->stem : study_text(run, "%s:%s", file->stem, codec->name);
    contender *who = study_add(run, kind, name, longest->count);
    if (!who)
        return NULL;
    who->version = codec->version;
    who->description = study_text(run, "%s%sread from %s", codec->command,
                                  *codec->command ? "; " : "", file->path);
    for (size_t p = 0; p < longest->count; p++)
        who->mean[p].of[FIELD_SETTING] = longest->points[p].of[FIELD_SETTING];
    return who;
}

static const char *last_part(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

static size_t stem_size(const char *name)
{
    const char *dot = strrchr(name, '.');
    return dot && dot > name ? (size_t)(dot - name) : strlen(name);
}

/* 0 if they do not fit, and more the better they do. */
static int fit_of(const char *name, const char *path, bool by_start)
{
    if (strcmp(name, path) == 0)
        return 6;
    const char *base = last_part(path);
    if (strcmp(name, base) == 0)
        return 5;
    name = last_part(name);
    if (strcmp(name, base) == 0)
        return 4;
    size_t stem = stem_size(base), size = strlen(name);
    if (size == stem && strncmp(name, base, stem) == 0)
        return 3;
    if (stem_size(name) == stem && strncmp(name, base, stem) == 0)
        return 2;
    return by_start && size < stem && strncmp(name, base, size) == 0 && base[size] == '_';
}

const result_curve *results_find(const result_codec *codec, const char *path, bool by_start)
{
    const result_curve *found = NULL;
    int best = 0;
    for (const result_curve *curve = codec->curves; curve < codec->curves + codec->curve_count;
         curve++) {
        int fit = curve->image ? fit_of(curve->image, path, by_start) : 0;
        if (fit > best ||
            (found && fit == 1 && best == 1 && strlen(curve->image) > strlen(found->image))) {
            found = curve;
            best = fit;
        }
    }
    return found;
}
