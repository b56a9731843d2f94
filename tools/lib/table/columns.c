#include "tools/lib/table/columns.h"

#include "codec/gftbase.h"
#include "tools/lib/cli/message.h"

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
