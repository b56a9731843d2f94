/* Chooses columns: those of a list such as "bpp,psnr" or "1-4,7", or else all that hold numbers. */
#include "codec/gftbase.h"
#include "tools/lib/table/internal.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef struct span {
    size_t first, last;
} span;

/* Counts the columns with this name. With `loose`, a unit may follow it, as in "PSNR (dB)". */
static size_t find_name(const char *const *names, size_t count, const char *item, size_t length,
                        bool loose, span *found)
{
    size_t matches = 0;
    for (size_t j = 0; names && j < count; j++) {
        if (strncasecmp(names[j], item, length) != 0)
            continue;
        const char *rest = names[j] + length;
        rest += strspn(rest, " ");
        if (!*rest || (loose && (*rest == '(' || *rest == '['))) {
            *found = (span){j, j};
            matches++;
        }
    }
    return matches;
}

static bool read_range(const char *item, size_t length, size_t count, span *found)
{
    char *end = NULL;
    if (!isdigit((unsigned char)*item))
        return false;
    found->first = found->last = strtoul(item, &end, 10) - 1;
    if (*end == '-' && isdigit((unsigned char)end[1]))
        found->last = strtoul(end + 1, &end, 10) - 1;
    return end == item + length && found->first <= found->last && found->last < count;
}

static bool resolve(const table_reader *reader, const char *const *names, size_t count,
                    const char *item, size_t length, span *found)
{
    if (read_range(item, length, count, found))
        return true;
    size_t matches = find_name(names, count, item, length, false, found);
    if (!matches)
        matches = find_name(names, count, item, length, true, found);
    if (matches > 1)
        return cli_error(reader->name, "has %zu columns named '%.*s'", matches, (int)length, item);
    return matches || cli_error(reader->name, "has no column '%.*s' among its %zu%s", (int)length,
                                item, count, names ? "" : ", and no header row");
}

size_t *table_choose_columns(const table_reader *reader, const char *const *names, size_t count,
                             size_t *chosen)
{
    size_t *indices = NULL;
    *chosen = 0;
    for (const char *item = reader->options.columns;; item++) {
        item += strspn(item, " ");
        size_t length = strcspn(item, ",");
        span found = {0};
        if (!resolve(reader, names, count, item, length, &found))
            break;
        size_t *grown = gft_resize(indices, *chosen + found.last - found.first + 1, sizeof *grown);
        if (!grown) {
            cli_out_of_memory(reader->name);
            break;
        }
        indices = grown;
        for (size_t j = found.first; j <= found.last; j++)
            indices[(*chosen)++] = j;
        item += length;
        if (!*item)
            return indices;
    }
    free(indices);
    return NULL;
}

static bool choose_listed_columns(sheet *file)
{
    size_t count = file->right - file->left;
    const char **names = gft_alloc(count, sizeof *names);
    if (!names)
        return cli_out_of_memory(file->reader->name);
    for (size_t j = 0; j < count; j++)
        names[j] = sheet_column_name(file, file->left + j);
    file->columns =
        table_choose_columns(file->reader, file->header ? names : NULL, count, &file->column_count);
    for (size_t j = 0; file->columns && j < file->column_count; j++)
        file->columns[j] += file->left;
    free((void *)names);
    return file->columns;
}

/* Why a column cannot be data, or NULL. Words may be the species of each flower. */
static const char *fault_of_column(const sheet *file, size_t column)
{
    const table_options *options = &file->reader->options;
    const char *name = sheet_column_name(file, column);
    size_t rows = sheet_height(file);
    if (options->is_key_name || rows < 2 || (options->square && rows == file->right - file->left))
        return NULL;
    if (!*name)
        return sheet_column_is_blank(file, column) ? "is empty" : NULL;
    if (options->transposed && column > file->left + 1 && is_summary_name(name))
        return "sums up the others";
    bool starts_as_number = strchr("0123456789+-.(", *text_at(file->top, column));
    return !starts_as_number && sheet_column_is_words(file, column) ? "holds words" : NULL;
}

bool sheet_choose_columns(sheet *file)
{
    /* Checked first, since sparse rows would make the later steps quadratic in the file's size. */
    if (!table_check_size(file->reader, sheet_height(file), file->right))
        return false;
    if (file->reader->options.columns)
        return choose_listed_columns(file);
    file->columns = gft_alloc(file->right, sizeof *file->columns);
    if (!file->columns)
        return cli_out_of_memory(file->reader->name);
    for (size_t column = file->left; column < file->right; column++) {
        const char *name = sheet_column_name(file, column);
        const char *fault = fault_of_column(file, column);
        if (!fault)
            file->columns[file->column_count++] = column;
        else if (*name)
            cli_warning(file->reader->name, "left out the column '%s', which %s", name, fault);
        else
            cli_warning(file->reader->name, "left out column %zu, which %s", column + 1, fault);
    }
    return true;
}
