/* The covariance of the grey square blocks of some images, in 8-bit units. */
#include "codec/base/image.h"
#include "codec/base/memory.h"
#include "learn/gftlearn.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/image/corpus.h"
#include "tools/lib/table/write.h"

#include <stdlib.h>

enum {
    MAX_VALUES = 1 << 25 /* later images are left out */
};

typedef struct blocks {
    size_t side, count;
    double *values;
} blocks;

static double grey_at(const gft_image *image, size_t x, size_t y)
{
    static const double luma[] = {0.299, 0.587, 0.114};
    double sum = 0;
    for (size_t c = 0; c < 3; c++) {
        size_t at = (y * image->width + x) * image->channels + (image->channels >= 3 ? c : 0);
        sum += luma[c] * gft_image_get(image, at);
    }
    return sum * 255 / image->max_value;
}

static void add_blocks(blocks *set, const gft_image *image)
{
    size_t side = set->side;
    size_t n = side * side;
    for (size_t y = 0; y + side <= image->height; y += side)
        for (size_t x = 0; x + side <= image->width && set->count < MAX_VALUES / n;
             x += side, set->count++)
            for (size_t i = 0; i < n; i++)
                set->values[set->count * n + i] = grey_at(image, x + i % side, y + i / side);
}

static bool gather(const cli_call *call, blocks *set)
{
    corpus list;
    bool ok = corpus_list(call->operands, call->operand_count, true, &list);
    for (size_t k = 0; ok && k < list.count && set->count < MAX_VALUES / set->side / set->side;
         k++) {
        gft_image image;
        ok = image_load(list.items[k].path, NULL, &image);
        if (ok)
            add_blocks(set, &image);
        gft_image_free(&image);
    }
    corpus_free(&list);
    return ok;
}

int main(int argc, char **argv)
{
    int side = 8;
    const cli_option options[] = {
        {"side", 0, CLI_INT, &side, "N", .help = "of a block (default 8)", .min = 1, .max = 64},
        {0},
    };
    const cli_program program = {"block_covariance", "IMAGE|FOLDER... [--side N]",
                                 "Print the covariance of image blocks as CSV.", options, NULL};
    cli_call call = cli_parse(&program, argc, argv);
    size_t n = (size_t)side * (size_t)side;
    blocks set = {.side = (size_t)side, .values = gft_alloc(MAX_VALUES, sizeof(double))};
    table covariance = {n, n, .values = gft_alloc(n * n, sizeof(double))};
    bool ok = set.values && covariance.values ? gather(&call, &set) : cli_out_of_memory(NULL);
    if (ok && gft_covariance(set.values, set.count, n, 1, covariance.values))
        ok = cli_error(NULL, "the images hold no block of that size");
    ok = ok && table_write("-", TABLE_CSV, &covariance);
    free(set.values);
    table_free(&covariance);
    return cli_finish(ok);
}
