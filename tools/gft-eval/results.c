#include "tools/gft-eval/results.h"

#include <string.h>

result_codec *results_add_codec(evaluation *eval, result_file *file, const char *name)
{
    result_codec *all = evaluation_grow(eval, file->codecs, file->count, sizeof *all);
    if (!all)
        return NULL;
    file->codecs = all;
    all[file->count] = (result_codec){evaluation_text(eval, "%s", name), "", .command = ""};
    return &all[file->count++];
}

result_curve *results_add_curve(evaluation *eval, result_codec *listed, const char *image,
                                size_t count)
{
    rd_point *points = evaluation_alloc(eval, count, sizeof *points);
    result_curve *all =
        points ? evaluation_grow(eval, listed->curves, listed->curve_count, sizeof *all) : NULL;
    if (!all)
        return NULL;
    curve_clear(points, count);
    listed->curves = all;
    all[listed->curve_count] = (result_curve){image ? evaluation_text(eval, "%s", image) : NULL,
                                              .points = points, .count = count};
    return &all[listed->curve_count++];
}

eval_codec *results_to_eval_codec(evaluation *eval, const result_file *file,
                                  const result_codec *listed, codec_kind kind)
{
    const result_curve *longest = listed->curves;
    for (const result_curve *curve = longest; curve < listed->curves + listed->curve_count; curve++)
        longest = !curve->fault && curve->count > longest->count ? curve : longest;
    const char *name =
        file->count == 1 ? file->stem : evaluation_text(eval, "%s:%s", file->stem, listed->name);
    eval_codec *codec = evaluation_add_codec(eval, kind, name, longest->count);
    if (!codec)
        return NULL;
    codec->unit_unknown = file->unit == RATE_UNNAMED;
    codec->version = listed->version;
    codec->description = evaluation_text(eval, "%s%sread from %s", listed->command,
                                         *listed->command ? "; " : "", file->path);
    for (size_t p = 0; p < longest->count; p++)
        codec->mean[p].of[FIELD_SETTING] = longest->points[p].of[FIELD_SETTING];
    return codec;
}

/* 0 if they do not fit, and more the better they do. */
static int fit_of(const char *name, const char *path, bool by_start)
{
    if (strcmp(name, path) == 0)
        return 6;
    const char *base = path_base_name(path);
    if (strcmp(name, base) == 0)
        return 5;
    name = path_base_name(name);
    if (strcmp(name, base) == 0)
        return 4;
    size_t stem = path_stem_length(base), size = strlen(name);
    if (size == stem && strncmp(name, base, stem) == 0)
        return 3;
    if (path_stem_length(name) == stem && strncmp(name, base, stem) == 0)
        return 2;
    return by_start && size < stem && strncmp(name, base, size) == 0 && base[size] == '_';
}

const result_curve *results_find(const result_codec *listed, const char *path, bool by_start)
{
    const result_curve *found = NULL;
    int best = 0;
    for (const result_curve *curve = listed->curves; curve < listed->curves + listed->curve_count;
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
