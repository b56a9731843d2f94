#include "tools/lib/image/corpus.h"

#include "codec/gftbase.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/cli/progress.h"

#include <stdlib.h>

enum {
    BATCH = 256 /* images checked between two rounds of messages */
};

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

/* Prints what the report says, and empties the item if it is unreadable. */
static bool keep_or_skip(corpus *list, corpus_item *item, const image_report *report)
{
    if (!report->error[0])
        return image_report_print(report, input_name(item->path), true);
    bool ok = list->count == 1
                  ? image_report_print(report, input_name(item->path), false)
                  : corpus_skip(list, item->path, report->error, report->out_of_memory);
    corpus_free_item(item);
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
