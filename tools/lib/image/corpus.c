#include "tools/lib/image/corpus.h"

#include "codec/gftbase.h"
#include "tools/lib/cli/progress.h"
#include "tools/lib/image/internal.h"

#include <dirent.h>
#include <errno.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    BATCH = 256 /* images checked between two rounds of messages */
};

typedef struct walk {
    corpus *list;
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

/* Returns whether the run may go on. */
static bool skip(corpus *list, const char *path, const char *cause, bool out_of_memory)
{
    if (list->strict || out_of_memory)
        return cli_error(input_name(path), "%s", cause);
    cli_warning(input_name(path), "skipped: %s", cause);
    list->skipped++;
    return true;
}

/* A file that cannot be read to tell counts as one, so that it is named later. */
static bool looks_like_image(const char *path)
{
    if (signature_name_suggests_image(path))
        return true;
    const char *name;
    uint8_t start[SIGNATURE_BYTES];
    int descriptor = input_open(path);
    if (descriptor < 0)
        return true;
    ssize_t size = read(descriptor, start, sizeof start);
    close(descriptor);
    return size < 0 || signature_of(start, (size_t)size, &name) != SIGNATURE_NOT_AN_IMAGE;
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
    else if (exists ? S_ISREG(status.st_mode) && looks_like_image(path)
                    : signature_name_suggests_image(name))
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
        return skip(w->list, path, strerror(errno), errno == ENOMEM);
    bool ok = true;
    for (int i = 0; i < count; i++) {
        ok = ok && add_entry(w, path, entries[i]->d_name);
        free(entries[i]);
    }
    free(entries);
    return ok;
}

static bool add_pipe(corpus *list, const char *path)
{
    return add_item(list, path) && input_read(path, &list->items[list->count - 1].held);
}

/* A missing file is added too, to be named when it is read. */
static bool add_path(void *context, const char *path)
{
    walk *w = context;
    struct stat status;
    if (strcmp(path, "-") == 0)
        return add_pipe(w->list, path);
    if (stat(path, &status) != 0)
        return add_item(w->list, path);
    if (S_ISDIR(status.st_mode))
        return add_folder(w, path, &status);
    return S_ISFIFO(status.st_mode) ? add_pipe(w->list, path) : add_item(w->list, path);
}

static bool add_operand(walk *w, const char *operand)
{
    if (strcmp(operand, "-") == 0 || access(operand, F_OK) == 0)
        return add_path(w, operand);
    if (operand[0] == '@' && operand[1])
        return path_list_read(operand + 1, add_path, w);
    return cli_errno(operand, "cannot read");
}

bool corpus_list(char *const *operands, size_t count, bool strict, corpus *list)
{
    *list = (corpus){.strict = strict};
    walk w = {.list = list};
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++)
        ok = add_operand(&w, operands[i]);
    tdestroy(w.folders_seen, free);
    return ok && (list->count > 0 || cli_error(count == 1 ? operands[0] : NULL, "no images found"));
}

bool corpus_read(const corpus *list, size_t index, const image_limits *limits, gft_image *image,
                 image_report *report)
{
    const corpus_item *item = &list->items[index];
    return item->held.data ? image_parse(item->held.data, item->held.size, limits, image, report)
                           : image_read(item->path, limits, image, report);
}

typedef struct batch {
    const corpus *list;
    const image_limits *limits;
    size_t first;
    image_report *reports;
} batch;

static void check_image(void *context, size_t index, int worker)
{
    (void)worker;
    const batch *b = context;
    gft_image image;
    corpus_read(b->list, b->first + index, b->limits, &image, &b->reports[index]);
    gft_image_free(&image);
    progress_add(1);
}

static void free_item(corpus_item *item)
{
    free(item->path);
    free(item->held.data);
    *item = (corpus_item){0};
}

/* Prints what the report says, and empties the item if it is unreadable. */
static bool keep_or_skip(corpus *list, corpus_item *item, const image_report *report)
{
    if (!report->error[0])
        return report_print(report, input_name(item->path), true);
    bool ok = list->count == 1 ? report_print(report, input_name(item->path), false)
                               : skip(list, item->path, report->error, report->out_of_memory);
    free_item(item);
    return ok;
}

bool corpus_drop_unreadable(corpus *list, const image_limits *limits, int threads)
{
    batch b = {list, limits, 0, gft_alloc(BATCH, sizeof *b.reports)};
    bool ok = b.reports || cli_out_of_memory(NULL);
    progress_start("reading images", (double)list->count);
    for (; ok && b.first < list->count; b.first += BATCH) {
        size_t count = list->count - b.first < BATCH ? list->count - b.first : BATCH;
        gft_parallel_for(threads, count, check_image, &b);
        for (size_t i = 0; ok && i < count; i++)
            ok = keep_or_skip(list, &list->items[b.first + i], &b.reports[i]);
    }
    progress_end();
    free(b.reports);
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++)
        if (list->items[i].path)
            list->items[kept++] = list->items[i];
    list->count = kept;
    return ok && (kept > 0 || cli_error(NULL, "none of the images can be read"));
}

void corpus_free(corpus *list)
{
    for (size_t i = 0; i < list->count; i++)
        free_item(&list->items[i]);
    free(list->items);
    *list = (corpus){0};
}
