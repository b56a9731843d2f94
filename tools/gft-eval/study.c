#include "tools/gft-eval/study.h"

#include "codec/gftbase.h"
#include "tools/lib/cli/model_file.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

static void *checked(study *run, void *block)
{
    if (!block && !run->out_of_memory)
        cli_out_of_memory(NULL);
    run->out_of_memory |= !block;
    return block;
}

/* A list's capacity doubles whenever its count is a power of two. */
static bool is_full(size_t count)
{
    return (count & (count - 1)) == 0;
}

void *study_alloc(study *run, size_t count, size_t item_size)
{
    void **owned = run->owned;
    if (is_full(run->owned_count))
        owned = (void **)checked(
            run, gft_resize((void *)owned, 2 * run->owned_count + 1, sizeof *owned));
    if (!owned)
        return NULL;
    run->owned = owned;
    return owned[run->owned_count++] = checked(run, gft_alloc(count, item_size));
}

void *study_grow(study *run, void *items, size_t count, size_t item_size)
{
    if (!is_full(count))
        return items;
    void *larger = study_alloc(run, count ? 2 * count : 1, item_size);
    return larger && count ? memcpy(larger, items, count * item_size) : larger;
}

CLI_PRINTF(2, 0) static const char *formatted(study *run, const char *format, va_list arguments)
{
    va_list again;
    va_copy(again, arguments);
    size_t size = (size_t)vsnprintf(NULL, 0, format, again) + 1;
    va_end(again);
    char *text = study_alloc(run, size, 1);
    if (text)
        vsnprintf(text, size, format, arguments);
    return text ? text : "";
}

const char *study_text(study *run, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *text = formatted(run, format, arguments);
    va_end(arguments);
    return text;
}

void study_warn(study *run, const char *subject, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *text = formatted(run, format, arguments);
    va_end(arguments);
    cli_warning(subject, "%s", text);
    const char **notes =
        (const char **)study_grow(run, (void *)run->notes, run->note_count, sizeof *notes);
    if (!notes)
        return;
    run->notes = notes;
    notes[run->note_count++] = subject ? study_text(run, "%s: %s", subject, text) : text;
}

const char *study_stem(study *run, const char *path)
{
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    const char *dot = strrchr(name, '.');
    return dot && dot > name ? study_text(run, "%.*s", (int)(dot - name), name) : name;
}

void curve_forget(rd_point *curve, size_t count)
{
    for (size_t i = 0; i < count; i++)
        for (int field = 0; field < FIELD_COUNT; field++)
            curve[i].of[field] = NAN;
}

static bool name_is_taken(const study *run, const char *name)
{
    for (size_t i = 0; i < run->contender_count; i++)
        if (strcmp(run->contenders[i].name, name) == 0)
            return true;
    return false;
}

contender *study_add(study *run, contender_kind kind, const char *name, size_t point_count)
{
    contender added = {kind, name, "", "", .point_count = point_count};
    for (int number = 2; name_is_taken(run, added.name) && !run->out_of_memory; number++)
        added.name = study_text(run, "%s-%d", name, number);
    added.mean = study_alloc(run, run->image_count + 1, point_count * sizeof *added.mean);
    contender *all =
        added.mean ? study_grow(run, run->contenders, run->contender_count, sizeof *all) : NULL;
    if (!all)
        return NULL;
    curve_forget(added.mean, (run->image_count + 1) * point_count);
    added.points = added.mean + point_count;
    run->contenders = all;
    all[run->contender_count] = added;
    return &all[run->contender_count++];
}

scored_image *study_add_image(study *run)
{
    scored_image *all = study_grow(run, run->images, run->image_count, sizeof *all);
    if (!all)
        return NULL;
    run->images = all;
    return &all[run->image_count++];
}

void study_label_images(study *run)
{
    const char *first = run->images[0].path;
    size_t shared = strlen(first);
    for (size_t i = 1; i < run->image_count; i++)
        while (strncmp(first, run->images[i].path, shared) != 0)
            shared--;
    while (shared > 0 && first[shared - 1] != '/')
        shared--;
    for (size_t i = 0; i < run->image_count; i++)
        run->images[i].label = run->images[i].path + shared;
}

void study_free(study *run)
{
    for (size_t i = 0; i < run->contender_count; i++)
        model_file_close(run->contenders[i].model);
    for (size_t i = 0; i < run->owned_count; i++)
        free(run->owned[i]);
    free((void *)run->owned);
    corpus_free(&run->files);
    *run = (study){0};
}
