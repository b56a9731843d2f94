#include "tools/gft-eval/evaluation.h"

#include "codec/gftbase.h"
#include "tools/lib/cli/model_file.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

static void *checked(evaluation *eval, void *block)
{
    if (!block && !eval->out_of_memory)
        cli_out_of_memory(NULL);
    eval->out_of_memory |= !block;
    return block;
}

/* A list's capacity doubles whenever its count is a power of two. */
static bool is_full(size_t count)
{
    return (count & (count - 1)) == 0;
}

void *evaluation_alloc(evaluation *eval, size_t count, size_t item_size)
{
    void **owned = eval->owned;
    if (is_full(eval->owned_count))
        owned = (void **)checked(
            eval, gft_resize((void *)owned, 2 * eval->owned_count + 1, sizeof *owned));
    if (!owned)
        return NULL;
    eval->owned = owned;
    return owned[eval->owned_count++] = checked(eval, gft_alloc(count, item_size));
}

void *evaluation_grow(evaluation *eval, void *items, size_t count, size_t item_size)
{
    if (!is_full(count))
        return items;
    void *larger = evaluation_alloc(eval, count ? 2 * count : 1, item_size);
    return larger && count ? memcpy(larger, items, count * item_size) : larger;
}

CLI_PRINTF(2, 0)
static const char *formatted(evaluation *eval, const char *format, va_list arguments)
{
    va_list again;
    va_copy(again, arguments);
    size_t size = (size_t)vsnprintf(NULL, 0, format, again) + 1;
    va_end(again);
    char *text = evaluation_alloc(eval, size, 1);
    if (text)
        vsnprintf(text, size, format, arguments);
    return text ? text : "";
}

const char *evaluation_text(evaluation *eval, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *text = formatted(eval, format, arguments);
    va_end(arguments);
    return text;
}

void evaluation_warn(evaluation *eval, const char *subject, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *text = formatted(eval, format, arguments);
    va_end(arguments);
    cli_warning(subject, "%s", text);
    const char **notes =
        (const char **)evaluation_grow(eval, (void *)eval->notes, eval->note_count, sizeof *notes);
    if (!notes)
        return;
    eval->notes = notes;
    notes[eval->note_count++] = subject ? evaluation_text(eval, "%s: %s", subject, text) : text;
}

const char *path_base_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

size_t path_stem_length(const char *name)
{
    const char *dot = strrchr(name, '.');
    return dot && dot > name ? (size_t)(dot - name) : strlen(name);
}

const char *evaluation_stem(evaluation *eval, const char *path)
{
    const char *name = path_base_name(path);
    size_t size = path_stem_length(name);
    return name[size] ? evaluation_text(eval, "%.*s", (int)size, name) : name;
}

void curve_clear(rd_point *curve, size_t count)
{
    for (size_t i = 0; i < count; i++)
        for (int field = 0; field < FIELD_COUNT; field++)
            curve[i].of[field] = NAN;
}

static bool name_is_taken(const evaluation *eval, const char *name)
{
    for (size_t i = 0; i < eval->codec_count; i++)
        if (strcmp(eval->codecs[i].name, name) == 0)
            return true;
    return false;
}

eval_codec *evaluation_add_codec(evaluation *eval, codec_kind kind, const char *name,
                                 size_t point_count)
{
    eval_codec added = {kind, name, "", "", .point_count = point_count};
    for (int number = 2; name_is_taken(eval, added.name) && !eval->out_of_memory; number++)
        added.name = evaluation_text(eval, "%s-%d", name, number);
    added.mean = evaluation_alloc(eval, eval->image_count + 1, point_count * sizeof *added.mean);
    eval_codec *all =
        added.mean ? evaluation_grow(eval, eval->codecs, eval->codec_count, sizeof *all) : NULL;
    if (!all)
        return NULL;
    curve_clear(added.mean, (eval->image_count + 1) * point_count);
    added.points = added.mean + point_count;
    eval->codecs = all;
    all[eval->codec_count] = added;
    return &all[eval->codec_count++];
}

const eval_codec *evaluation_anchor(evaluation *eval, const char *name)
{
    const char *names = "";
    for (const eval_codec *codec = eval->codecs; codec < eval->codecs + eval->codec_count;
         codec++) {
        if (strcmp(codec->name, name) == 0 ||
            (codec->model_path && strcmp(codec->model_path, name) == 0))
            return codec;
        names = evaluation_text(eval, "%s%s%s", names, *names ? ", " : "", codec->name);
    }
    cli_usage_error("--anchor: '%s' is not one of %s", name, names);
}

scored_image *evaluation_add_image(evaluation *eval)
{
    scored_image *all = evaluation_grow(eval, eval->images, eval->image_count, sizeof *all);
    if (!all)
        return NULL;
    eval->images = all;
    return &all[eval->image_count++];
}

void evaluation_label_images(evaluation *eval)
{
    const char *first = eval->images[0].path;
    size_t shared = strlen(first);
    for (size_t i = 1; i < eval->image_count; i++)
        while (strncmp(first, eval->images[i].path, shared) != 0)
            shared--;
    while (shared > 0 && first[shared - 1] != '/')
        shared--;
    for (size_t i = 0; i < eval->image_count; i++)
        eval->images[i].label = eval->images[i].path + shared;
}

void evaluation_free(evaluation *eval)
{
    for (size_t i = 0; i < eval->codec_count; i++)
        model_file_close(eval->codecs[i].model);
    for (size_t i = 0; i < eval->owned_count; i++)
        free(eval->owned[i]);
    free((void *)eval->owned);
    corpus_free(&eval->files);
    *eval = (evaluation){0};
}
