#include "tools/lib/kernels/folder.h"

#include "codec/gftbase.h"
#include "tools/lib/cli/input.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/cli/output.h"

#include <cjson/cJSON.h>
#include <dirent.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

static const char ARRAY_ENDING[] = ".npy", TARGET[] = "target.json", REPORT[] = "report.json";

static bool join(char path[PATH_MAX], const char *folder, const char *name, const char *ending)
{
    const char *slash = *folder && folder[strlen(folder) - 1] == '/' ? "" : "/";
    return snprintf(path, PATH_MAX, "%s%s%s%s", folder, slash, name, ending) < PATH_MAX ||
           cli_error(folder, "the path is too long");
}

bool path_has_ending(const char *path, const char *ending)
{
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, ending) == 0;
}

/* ---- Listing ---- */

typedef struct file_search {
    const char *ending;
    bool descends;
    file_visitor *visit;
    void *context;
} file_search;

static int is_shown(const struct dirent *entry)
{
    return entry->d_name[0] != '.';
}

static int by_bytes(const struct dirent **a, const struct dirent **b)
{
    return strcmp((*a)->d_name, (*b)->d_name);
}

/* Links to folders are not followed, so that no file is read twice. */
static bool walk(const char *folder, const file_search *search)
{
    char *path = gft_alloc(PATH_MAX, 1); /* a deep tree's paths would overrun the stack */
    if (!path)
        return cli_out_of_memory(folder);
    struct dirent **entries = NULL;
    const int count = scandir(folder, &entries, is_shown, by_bytes);
    bool ok = count >= 0 || cli_errno(folder, "cannot list");
    for (int i = 0; i < count; i++) {
        struct stat status;
        ok = ok && join(path, folder, entries[i]->d_name, "");
        if (ok && lstat(path, &status) == 0 && S_ISDIR(status.st_mode))
            ok = !search->descends || walk(path, search);
        else if (ok && path_has_ending(path, search->ending))
            ok = search->visit(search->context, path);
        free(entries[i]);
    }
    free(entries);
    free(path);
    return ok;
}

bool record_folder_walk(const char *folder, file_visitor *visit, void *context)
{
    return walk(
        folder,
        &(file_search){.ending = ".gftr", .descends = true, .visit = visit, .context = context});
}

/* ---- Reading ---- */

static bool read_text(const char *folder, const char *name,
                      bool (*take)(void *, const char *, const char *), void *context)
{
    char path[PATH_MAX];
    input_bytes text = {0};
    const bool ok = join(path, folder, name, "") &&
                    (access(path, F_OK) != 0 || input_read(path, &text)) &&
                    take(context, path, (const char *)text.data);
    free(text.data);
    return ok;
}

static bool read_array(void *context, const char *path)
{
    const kernel_reader *reader = context;
    const char *leaf = strrchr(path, '/') + 1;
    char name[NAME_MAX + 1];
    table values;
    snprintf(name, sizeof name, "%.*s", (int)(strlen(leaf) - strlen(ARRAY_ENDING)), leaf);
    if (!table_read(path, NULL, &values))
        return false;
    const bool ok = reader->array(reader->context, path, name, &values);
    table_free(&values);
    return ok;
}

bool kernel_folder_read(const char *folder, const kernel_reader *reader)
{
    const file_search arrays = {
        .ending = ARRAY_ENDING, .visit = read_array, .context = (void *)reader};
    if (!read_text(folder, TARGET, reader->target, reader->context) ||
        (reader->report && !read_text(folder, REPORT, reader->report, reader->context)))
        return false;
    if (!reader->wanted)
        return walk(folder, &arrays);
    char path[PATH_MAX];
    const char *name;
    for (size_t i = 0; (name = reader->wanted(reader->context, i)); i++)
        if (!join(path, folder, name, ARRAY_ENDING) || !read_array(arrays.context, path))
            return false;
    return true;
}

/* ---- Writing ---- */

bool kernel_folder_check(const char *folder, const kernel_array *arrays, size_t count)
{
    char path[PATH_MAX];
    bool ok = output_folder(folder);
    for (size_t i = 0; ok && i < count; i++)
        ok = join(path, folder, arrays[i].name, ARRAY_ENDING) && output_check(path);
    return ok && join(path, folder, TARGET, "") && output_check(path) &&
           join(path, folder, REPORT, "") && output_check(path);
}

static FILE *open_in(const char *folder, const char *name, const char *ending)
{
    char path[PATH_MAX];
    return join(path, folder, name, ending) ? output_open(path) : NULL;
}

static bool write_array(const char *folder, const kernel_array *array)
{
    FILE *file = open_in(folder, array->name, ARRAY_ENDING);
    if (file)
        npy_write(file, array->type, array->data, array->shape, array->dimensions);
    return file && output_close(file);
}

static bool write_text(const char *folder, const char *name, const char *text)
{
    FILE *file = open_in(folder, name, "");
    if (file)
        fprintf(file, "%s\n", text);
    return file && output_close(file);
}

typedef struct replacement {
    const kernel_folder *contents;
    cJSON *old_target;
} replacement;

/* Whether `name` is that table's, up to any '.' in either. */
static bool is_of_table(const char *name, const char *table_name)
{
    const size_t length = strcspn(name, ".");
    return table_name && strcspn(table_name, ".") == length &&
           memcmp(name, table_name, length) == 0;
}

/* An array of the earlier design's tables, or of the new one's, that the new one does not write.
 * Other files are the user's. */
static bool remove_if_stale(void *context, const char *path)
{
    static const char *const parts[] = {".npy", ".laplacian.npy", ".rotations.npy", ".order.npy"};
    const replacement *job = context;
    const char *leaf = strrchr(path, '/') + 1;
    const size_t length = strlen(leaf) - strlen(ARRAY_ENDING);
    bool is_table = false, is_part = false;
    for (size_t i = 0; i < job->contents->count; i++) {
        const char *name = job->contents->arrays[i].name;
        if (strlen(name) == length && memcmp(name, leaf, length) == 0)
            return true;
        is_table |= is_of_table(leaf, name);
    }
    const cJSON *tables = cJSON_GetObjectItem(job->old_target, "tables");
    for (const cJSON *old = tables ? tables->child : NULL; old; old = old->next)
        is_table |= is_of_table(leaf, cJSON_GetStringValue(cJSON_GetObjectItem(old, "name")));
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++)
        is_part |= strcmp(leaf + strcspn(leaf, "."), parts[i]) == 0;
    return !is_table || !is_part || output_remove(path);
}

static bool remove_stale(const char *folder, const kernel_folder *contents)
{
    char path[PATH_MAX];
    input_bytes text = {0};
    if (!join(path, folder, TARGET, ""))
        return false;
    const bool has_target = input_read_quietly(path, &text) == 0;
    replacement job = {contents, has_target ? cJSON_Parse((const char *)text.data) : NULL};
    const bool ok = walk(
        folder, &(file_search){.ending = ARRAY_ENDING, .visit = remove_if_stale, .context = &job});
    cJSON_Delete(job.old_target);
    free(text.data);
    return ok;
}

bool kernel_folder_write(const char *folder, const kernel_folder *contents)
{
    bool ok = output_folder(folder) && remove_stale(folder, contents);
    for (size_t i = 0; ok && i < contents->count; i++)
        ok = write_array(folder, &contents->arrays[i]);
    return ok && (!contents->target || write_text(folder, TARGET, contents->target)) &&
           (!contents->report || write_text(folder, REPORT, contents->report));
}
