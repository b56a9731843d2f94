#include "tools/lib/image/corpus.h"

#include "codec/gftbase.h"
#include "tools/lib/image/internal.h"

#include <dirent.h>
#include <errno.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct walk {
    corpus *list;
    const corpus_kind *kind;
    void *folders_seen; /* a tsearch tree of struct stat */
} walk;

static bool add_item(corpus *list, const char *path)
{
    if (list->count == list->capacity) {
        corpus_item *grown = gft_resize(list->items, 2 * list->capacity + 16, sizeof *grown);
        if (!grown)
            return cli_out_of_memory(path);
        list->items = grown;
        list->capacity = 2 * list->capacity + 16;
    }
    char *copy = strdup(path);
    if (!copy)
        return cli_out_of_memory(path);
    list->items[list->count++] = (corpus_item){.path = copy};
    return input_protect(path);
}

bool corpus_skip(corpus *list, const char *path, const char *cause, bool out_of_memory)
{
    if (list->strict || out_of_memory)
        return cli_error(input_name(path), "%s", cause);
    cli_warning(input_name(path), "skipped: %s", cause);
    list->skipped++;
    return true;
}

/* A file that cannot be read to tell counts as one, so that it is named later. */
bool corpus_is_likely_image(const char *path)
{
    return signature_name_suggests_image(path) || signature_of_file(path) <= SIGNATURE_UNSUPPORTED;
}

static int compare_identities(const void *a, const void *b)
{
    const struct stat *first = a, *second = b;
    if (first->st_dev != second->st_dev)
        return first->st_dev < second->st_dev ? -1 : 1;
    return (first->st_ino > second->st_ino) - (first->st_ino < second->st_ino);
}

static bool remember_folder(walk *w, const struct stat *status)
{
    struct stat *copy = gft_alloc(1, sizeof *copy);
    if (copy)
        *copy = *status;
    if (copy && tsearch(copy, &w->folders_seen, compare_identities))
        return true;
    free(copy);
    return false;
}

/* Hidden entries are version control, thumbnails and resource forks. */
static int is_visible(const struct dirent *entry)
{
    return entry->d_name[0] != '.';
}

static int compare_names(const struct dirent **first, const struct dirent **second)
{
    return strcmp((*first)->d_name, (*second)->d_name);
}

static bool add_folder(walk *w, const char *path, const struct stat *status);

static bool add_entry(walk *w, const char *folder, const char *name)
{
    char *path;
    if (asprintf(&path, "%s%s%s", folder, folder[strlen(folder) - 1] == '/' ? "" : "/", name) < 0)
        return cli_out_of_memory(folder);
    struct stat status;
    bool ok = true, exists = stat(path, &status) == 0;
    if (exists && S_ISDIR(status.st_mode))
        ok = add_folder(w, path, &status);
    else if ((exists ? S_ISREG(status.st_mode) : signature_name_suggests_image(name)) &&
             w->kind->is_likely(path))
        ok = add_item(w->list, path);
    else
        w->list->others++;
    free(path);
    return ok;
}

static bool add_folder(walk *w, const char *path, const struct stat *status)
{
    if (tfind(status, &w->folders_seen, compare_identities))
        return true;
    if (!remember_folder(w, status))
        return cli_out_of_memory(path);
    struct dirent **entries;
    int count = scandir(path, &entries, is_visible, compare_names);
    if (count < 0)
        return corpus_skip(w->list, path, strerror(errno), errno == ENOMEM);
    bool ok = true;
    for (int i = 0; i < count; i++) {
        ok = ok && add_entry(w, path, entries[i]->d_name);
        free(entries[i]);
    }
    free(entries);
    return ok;
}

static bool add_pipe(const walk *w, const char *path)
{
    corpus *list = w->list;
    return add_item(list, path) &&
           (!w->kind->holds_pipes || input_read(path, &list->items[list->count - 1].held));
}

/* A missing file is added too, to be named when it is read. */
static bool add_path(void *context, const char *path)
{
    walk *w = context;
    struct stat status;
    if (strcmp(path, "-") == 0)
        return add_pipe(w, path);
    if (stat(path, &status) != 0)
        return add_item(w->list, path);
    if (S_ISDIR(status.st_mode))
        return add_folder(w, path, &status);
    return S_ISFIFO(status.st_mode) ? add_pipe(w, path) : add_item(w->list, path);
}

static bool add_operand(walk *w, const char *operand)
{
    if (strcmp(operand, "-") == 0 || access(operand, F_OK) == 0)
        return add_path(w, operand);
    if (operand[0] == '@' && operand[1])
        return path_list_read(operand + 1, add_path, w);
    return cli_errno(operand, "cannot read");
}

bool corpus_list_of(const corpus_kind *kind, char *const *operands, size_t count, bool strict,
                    corpus *list)
{
    *list = (corpus){.strict = strict};
    walk w = {.list = list, .kind = kind};
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++)
        ok = add_operand(&w, operands[i]);
    tdestroy(w.folders_seen, free);
    return ok && (list->count > 0 ||
                  cli_error(count == 1 ? operands[0] : NULL, "no %s found", kind->plural));
}

bool corpus_list(char *const *operands, size_t count, bool strict, corpus *list)
{
    return corpus_list_of(&(corpus_kind){"images", corpus_is_likely_image, true}, operands, count,
                          strict, list);
}

void corpus_free_item(corpus_item *item)
{
    free(item->path);
    free(item->held.data);
    *item = (corpus_item){0};
}

void corpus_free(corpus *list)
{
    for (size_t i = 0; i < list->count; i++)
        corpus_free_item(&list->items[i]);
    free(list->items);
    *list = (corpus){0};
}
