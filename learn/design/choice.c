#include "learn/design/pool.h"

#include "codec/base/bits.h"
#include "codec/base/memory.h"

#include <cblas.h>
#include <string.h>

enum {
    MAX_HALF = GFT_BLOCK_SIDE * GFT_CODED_SIDE
};

float **gft_rows_new(const gft_design_target *target)
{
    size_t total = 0;
    for (const gft_kernel_table *t = target->tables; t < target->tables + target->table_count; t++)
        total += (size_t)(t->sets * t->kernels) * (size_t)(t->outputs * t->nodes);
    float **rows =
        gft_alloc(1, (size_t)target->kernel_count * sizeof(float *) + total * sizeof(float));
    if (!rows)
        return NULL;
    float *next = (float *)(void *)(rows + target->kernel_count);
    for (int k = 0; k < target->kernel_count; k++) {
        const gft_kernel_table *table = gft_target_place(target, k).table;
        rows[k] = next;
        next += table->outputs * table->nodes;
    }
    return rows;
}

/* A side's options are its kernels, then their mirror images, and then the fixed transform. */
static int count_options(const gft_design_target *target, const gft_kernel_table *table)
{
    return table->kernels * (target->mirrored ? 2 : 1);
}

static int list_pairs(const gft_pool *pool, const gft_item *item, gft_pick *choices)
{
    const gft_design_target *target = pool->target;
    const gft_kernel_table *across = &target->tables[item->table];
    const gft_kernel_table *down = &target->tables[item->down_table];
    const int first_across =
        across->first + gft_item_offer(pool, item, item->table)->sets[0] * across->kernels;
    const int first_down =
        down->first + gft_item_offer(pool, item, item->down_table)->sets[0] * down->kernels;
    const int columns = item->ways == GFT_DOWN ? 0 : count_options(target, across);
    const int rows = item->ways == GFT_ACROSS ? 0 : count_options(target, down);
    const bool any_pair = across->direction == GFT_BOTH_WAYS || down->direction == GFT_BOTH_WAYS;
    int count = 0;
    for (int a = 0; a < columns + target->mixed; a++)
        for (int d = 0; d < rows + target->mixed; d++) {
            gft_pick pick = {.kernel = first_across + a % across->kernels,
                             .down = first_down + d % down->kernels,
                             .mirror_across = a >= across->kernels && a < columns,
                             .mirror_down = d >= down->kernels && d < rows};
            if (a == columns || d == rows) {
                pick.ways = a == columns ? GFT_DOWN : GFT_ACROSS;
                pick.kernel = pick.down = a == columns ? pick.down : pick.kernel;
            }
            if (pick.ways == GFT_BOTH_WAYS
                    ? any_pair || d % down->kernels == a % across->kernels % down->kernels
                    : a < columns || d < rows)
                choices[count++] = pick;
        }
    return count;
}

int gft_item_choices(const gft_pool *pool, const gft_item *item, gft_pick *choices)
{
    const gft_kernel_table *table = &pool->target->tables[item->table];
    const gft_offer *offer = gft_item_offer(pool, item, item->table);
    int count = 0;
    if (pool->target->family == GFT_SEPARABLE)
        return offer->count ? list_pairs(pool, item, choices) : 0;
    for (int s = 0; s < offer->count; s++) {
        const int primary = table->primary_of_set[offer->sets[s]];
        for (int k = 0; table->rules[item->rule].keep[primary] > 0 && k < table->kernels; k++)
            choices[count++] =
                (gft_pick){.kernel = table->first + offer->sets[s] * table->kernels + k,
                           .down = -1,
                           .primary = primary};
    }
    return count;
}

const float *gft_pick_input(const gft_pool *pool, const gft_item *item, gft_pick choice,
                            float room[GFT_BLOCK_SIDE * GFT_BLOCK_SIDE])
{
    if (!choice.mirror_across && !choice.mirror_down)
        return item->values + choice.primary * pool->target->tables[item->table].nodes;
    const int width = gft_item_width(item), height = gft_item_height(item);
    for (int y = 0; y < height; y++) {
        const float *row = item->values + (choice.mirror_down ? height - 1 - y : y) * width;
        for (int x = 0; x < width; x++)
            room[y * width + x] = row[choice.mirror_across ? width - 1 - x : x];
    }
    return room;
}

/* One block through one choice. */
typedef struct trial {
    const gft_scan *scan;
    const gft_kernel_table *table;
    const float *input;
    gft_separable pair;
    int count;
    float values[GFT_MAX_CODED];
    float half[MAX_HALF];
    float out[GFT_MAX_CODED];
    float mirrored[GFT_BLOCK_SIDE * GFT_BLOCK_SIDE];
} trial;

static void transform(const gft_pool *pool, float *const *rows, const gft_item *item,
                      gft_pick choice, trial *block)
{
    const gft_kernel_table *table = block->table = &pool->target->tables[item->table];
    block->scan = pool->scans[item->record->width][item->record->height];
    block->input = gft_pick_input(pool, item, choice, block->mirrored);
    if (choice.down < 0) {
        block->count = table->rules[item->rule].keep[choice.primary];
        memset(block->values, 0, (size_t)block->count * sizeof *block->values);
        cblas_sgemv(CblasRowMajor, CblasNoTrans, block->count, table->nodes, 1, rows[choice.kernel],
                    table->nodes, block->input, 1, 1, block->values, 1);
        return;
    }
    const gft_kernel_table *down = &pool->target->tables[item->down_table];
    const int width = gft_item_width(item), height = gft_item_height(item);
    const bool fixed_across = choice.ways == GFT_DOWN, fixed_down = choice.ways == GFT_ACROSS;
    block->pair = (gft_separable){
        .across = fixed_across ? pool->lines[0][item->transposed][width] : rows[choice.kernel],
        .down = fixed_down ? pool->lines[0][!item->transposed][height] : rows[choice.down],
        .width = width,
        .height = height,
        .columns = gft_min(fixed_across ? width : table->outputs, GFT_CODED_SIDE),
        .rows = gft_min(fixed_down ? height : down->outputs, GFT_CODED_SIDE)};
    block->count = block->scan->count;
    gft_separable_apply(&block->pair, block->input, block->half, block->out);
    gft_separable_scan(&block->pair, block->scan, item->transposed, block->out, block->values);
}

/* Puts the first `count` of a scan's values in block->out, and zeros elsewhere. */
static void unscan(trial *block, bool transposed, const float *values, int count)
{
    const gft_separable *pair = &block->pair;
    memset(block->out, 0, (size_t)(pair->rows * pair->columns) * sizeof *block->out);
    for (int i = 0; i < count; i++) {
        const int x = transposed ? block->scan->entries[i].y : block->scan->entries[i].x;
        const int y = transposed ? block->scan->entries[i].x : block->scan->entries[i].y;
        if (x < pair->columns && y < pair->rows)
            /* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): the scan has set them */
            block->out[y * pair->columns + x] = values[i];
    }
}

/* With y = Kx, the decoder's error |x - K'y|^2 is |x|^2 - |y|^2, which the cost model assumes,
 * plus |K'y|^2 - |y|^2. This returns that last part, for the coded outputs. */
static double rounding_error(trial *block, const float *rows, const gft_item *item, bool separable,
                             int coded)
{
    const gft_separable *pair = &block->pair;
    float rebuilt[GFT_BLOCK_SIDE * GFT_BLOCK_SIDE];
    const int size = separable ? pair->width * pair->height : block->table->nodes;
    if (separable) {
        unscan(block, item->transposed, block->values, coded);
        cblas_sgemm(CblasRowMajor, CblasTrans, CblasNoTrans, pair->height, pair->columns,
                    pair->rows, 1, pair->down, pair->height, block->out, pair->columns, 0,
                    block->half, pair->columns);
        cblas_sgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, pair->height, pair->width,
                    pair->columns, 1, block->half, pair->columns, pair->across, pair->width, 0,
                    rebuilt, pair->width);
    } else {
        memset(rebuilt, 0, (size_t)size * sizeof *rebuilt);
        cblas_sgemv(CblasRowMajor, CblasTrans, coded, size, 1, rows, size, block->values, 1, 1,
                    rebuilt, 1);
    }
    return cblas_dsdot(size, rebuilt, 1, rebuilt, 1) -
           cblas_dsdot(coded, block->values, 1, block->values, 1);
}

float gft_pick_saving(const gft_pool *pool, float *const *rows, const gft_item *item,
                      gft_pick choice, bool rounded)
{
    trial block;
    transform(pool, rows, item, choice, &block);
    const gft_saving saving =
        gft_cost_saving(block.scan, block.values, block.count, item->least_coded, NULL);
    if (!rounded || saving.coded == 0)
        return saving.bits;
    return saving.bits - GFT_BITS_PER_ENERGY * (float)rounding_error(&block, rows[choice.kernel],
                                                                     item, choice.down >= 0,
                                                                     saving.coded);
}

void gft_pick_add_slopes(const gft_pool *pool, float *const *rows, const gft_item *item,
                         gft_pick choice, float weight, float *const *slopes)
{
    trial block;
    float by_value[GFT_MAX_CODED];
    transform(pool, rows, item, choice, &block);
    gft_cost_saving(block.scan, block.values, block.count, item->least_coded, by_value);
    while (block.count > 0 && by_value[block.count - 1] == 0)
        block.count--;
    if (choice.down < 0) {
        cblas_sger(CblasRowMajor, block.count, block.table->nodes, weight, by_value, 1, block.input,
                   1, slopes[choice.kernel], block.table->nodes);
        return;
    }
    const gft_separable *pair = &block.pair;
    unscan(&block, item->transposed, by_value, block.count);
    if (choice.ways != GFT_ACROSS)
        cblas_sgemm(CblasRowMajor, CblasNoTrans, CblasTrans, pair->rows, pair->height,
                    pair->columns, weight, block.out, pair->columns, block.half, pair->columns, 1,
                    slopes[choice.down], pair->height);
    if (choice.ways == GFT_DOWN)
        return;
    cblas_sgemm(CblasRowMajor, CblasTrans, CblasNoTrans, pair->height, pair->columns, pair->rows, 1,
                pair->down, pair->height, block.out, pair->columns, 0, block.half, pair->columns);
    cblas_sgemm(CblasRowMajor, CblasTrans, CblasNoTrans, pair->columns, pair->width, pair->height,
                weight, block.half, pair->columns, block.input, pair->width, 1,
                slopes[choice.kernel], pair->width);
}
