#include "tools/lib/kernels/folder.h"

#include "codec/gftbase.h"
#include "tools/lib/cli/input.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/cli/output.h"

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

bool kernel_folder_write(const char *folder, const kernel_folder *contents)
{
    bool ok = output_folder(folder);
    for (size_t i = 0; ok && i < contents->count; i++)
        ok = write_array(folder, &contents->arrays[i]);
    return ok && (!contents->target || write_text(folder, TARGET, contents->target)) &&
           (!contents->report || write_text(folder, REPORT, contents->report));
}
