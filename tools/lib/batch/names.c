#include "tools/lib/batch/names.h"

#include "codec/gftbase.h"

#include <stdlib.h>
#include <string.h>

static int compare_text(const batch_name *a, const batch_name *b)
{
    const int order = memcmp(a->start, b->start, a->length < b->length ? a->length : b->length);
    return order ? order : (a->length > b->length) - (a->length < b->length);
}

static int compare_indices(const void *first, const void *second)
{
    const batch_name *a = first, *b = second;
    return (a->index > b->index) - (a->index < b->index);
}

static int compare_names(const void *first, const void *second)
{
    const int order = compare_text(first, second);
    return order ? order : compare_indices(first, second);
}

/* The end of the run of equal names that starts at `first`. */
static size_t end_of_run(const batch_name *names, size_t first, size_t count)
{
    size_t end = first + 1;
    while (end < count && compare_text(&names[first], &names[end]) == 0)
        end++;
    return end;
}

batch_name *batch_names(const corpus *list, const char *folder)
{
    const size_t count = list->count;
    batch_name *names = gft_alloc(count, sizeof *names);
    if (!names)
        return NULL;
    for (size_t i = 0; i < count; i++) {
        const char *start = list->items[i].path + strlen(folder);
        start += *start == '/';
        const char *dot = strrchr(basename(start), '.');
        names[i] = (batch_name){start, dot ? (size_t)(dot - start) : strlen(start), i, NULL};
    }
    qsort(names, count, sizeof *names, compare_names);
    for (size_t first = 0, end; first < count; first = end) {
        end = end_of_run(names, first, count);
        for (size_t i = first; end > first + 1 && i < end; i++)
            names[i].length = strlen(names[i].start);
    }
    qsort(names, count, sizeof *names, compare_names);
    for (size_t first = 0, end; first < count; first = end) {
        end = end_of_run(names, first, count);
        for (size_t i = first + 1; i < end; i++)
            names[i].rival = list->items[names[first].index].path;
    }
    qsort(names, count, sizeof *names, compare_indices);
    return names;
}
