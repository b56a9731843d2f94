#include "learn/design/pool.h"

#include "codec/base/bits.h"
#include "codec/base/memory.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    CHUNK = 2048,
    MAX_AREA = GFT_BLOCK_SIDE * GFT_BLOCK_SIDE,
    TUNING_PART = 8,        /* of what is left to train on */
    LEAST_TUNING_FILES = 6, /* with fewer, runs of blocks are kept back for tuning */
    RUNS = 160
};

void gft_separable_apply(const gft_separable *pair, const float *block, float *half, float *out)
{
    cblas_sgemm(CblasRowMajor, CblasNoTrans, CblasTrans, pair->height, pair->columns, pair->width,
                1, block, pair->width, pair->across, pair->width, 0, half, pair->columns);
    cblas_sgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, pair->rows, pair->columns, pair->height,
                1, pair->down, pair->height, half, pair->columns, 0, out, pair->columns);
}

void gft_separable_scan(const gft_separable *pair, const gft_scan *scan, bool transposed,
                        const float *out, float *values)
{
    for (int i = 0; i < scan->count; i++) {
        const int x = transposed ? scan->entries[i].y : scan->entries[i].x;
        const int y = transposed ? scan->entries[i].x : scan->entries[i].y;
        values[i] = x < pair->columns && y < pair->rows ? out[y * pair->columns + x] : 0;
    }
}

static bool make_lines(gft_pool *pool, int length)
{
    const gft_design_target *target = pool->target;
    double matrix[MAX_AREA];
    for (int p = 0; p < 2 * (target->rivals.count + target->primary_count); p++) {
        const gft_plain *plain = p / 2 < target->rivals.count
                                     ? &target->rivals.fixed[p / 2]
                                     : &target->primaries[p / 2 - target->rivals.count];
        float **line = &pool->lines[p / 2][p % 2][length];
        if (*line)
            continue;
        *line = gft_alloc((size_t)length * (size_t)length, sizeof **line);
        if (!*line ||
            !gft_line_matrix((p % 2 ? plain->down : plain->across)[length], length, matrix))
            return false;
        for (int i = 0; i < length * length; i++)
            (*line)[i] = (float)matrix[i];
    }
    return true;
}

/* Finds the tables of a separable target, or leaves -1. */
static void find_lines(const gft_design_target *target, gft_item *item, int *across, int *down)
{
    *across = gft_target_find_line(target, gft_item_width(item), GFT_ACROSS);
    *down = gft_target_find_line(target, gft_item_height(item), GFT_DOWN);
    if (!target->mixed || (*across < 0) == (*down < 0))
        return;
    item->ways = *down < 0 ? GFT_ACROSS : GFT_DOWN;
    *across = *down = gft_max(*across, *down);
}

/* Finds an item's tables, and returns how many values it needs. */
static size_t place_item(const gft_pool *pool, gft_item *item)
{
    const gft_design_target *target = pool->target;
    item->transposed = target->transposed[item->record->label - target->least_label];
    const int width = gft_item_width(item), height = gft_item_height(item);
    int table, down, rule = 0;
    if (target->family == GFT_SEPARABLE)
        find_lines(target, item, &table, &down);
    else
        table = down = gft_target_find_shape(target, width, height, &rule);
    if (table < 0 || down < 0)
        return 0;
    const gft_offer *offer = gft_item_offer(pool, item, table);
    gft_pick choices[GFT_MAX_CHOICES];
    item->table = (uint8_t)table;
    item->down_table = (uint8_t)down;
    item->rule = (uint8_t)rule;
    item->least_coded = (uint8_t)(offer->least_coded ? offer->least_coded : target->least_coded);
    item->served = gft_min(width, height) >= offer->least_side &&
                   gft_item_offer(pool, item, down)->count > 0 &&
                   gft_item_choices(pool, item, choices) > 0;
    if (!item->served)
        return 0;
    return (size_t)(target->primary_count ? target->primary_count * target->tables[table].nodes
                                          : width * height);
}

static bool place_items(gft_pool *pool, const gft_store *store)
{
    size_t values = 0;
    for (size_t i = 0, at = 0; i < pool->count; i++) {
        const gft_record *record = pool->items[i].record = gft_store_at(store, at);
        gft_scan **scan = &pool->scans[record->width][record->height];
        at += gft_record_size(record);
        values += place_item(pool, &pool->items[i]);
        if (!*scan && (!(*scan = gft_scan_new(record->width, record->height,
                                              pool->target->whole_diagonals)) ||
                       !make_lines(pool, record->width) || !make_lines(pool, record->height)))
            return false;
    }
    float *next = pool->values = gft_alloc(values, sizeof *next);
    for (size_t i = 0; next && i < pool->count; i++) {
        pool->items[i].values = next;
        next += place_item(pool, &pool->items[i]);
    }
    return next != NULL;
}

static gft_saving best_fixed(const gft_pool *pool, const gft_record *record, const float *block)
{
    const gft_scan *scan = pool->scans[record->width][record->height];
    float half[GFT_BLOCK_SIDE * GFT_CODED_SIDE], out[GFT_MAX_CODED], values[GFT_MAX_CODED];
    gft_saving best = {0, 0};
    const gft_rivals *rivals = &pool->target->rivals;
    const uint32_t offered =
        record->chroma ? rivals->chroma : rivals->luma[record->label - pool->target->least_label];
    for (int f = 0; f < rivals->count; f++) {
        if (!(offered >> f & 1))
            continue;
        const gft_separable pair = {pool->lines[f][0][record->width],
                                    pool->lines[f][1][record->height],
                                    record->width,
                                    record->height,
                                    gft_min(record->width, GFT_CODED_SIDE),
                                    gft_min(record->height, GFT_CODED_SIDE)};
        gft_separable_apply(&pair, block, half, out);
        gft_separable_scan(&pair, scan, false, out, values);
        const gft_saving saving = gft_cost_saving(scan, values, scan->count, 1, NULL);
        best = saving.bits > best.bits ? saving : best;
    }
    return best;
}

/* Returns the most energy that a kernel could keep. */
static float fill_values(const gft_pool *pool, gft_item *item, float *block, float energy)
{
    const gft_design_target *target = pool->target;
    const gft_kernel_table *table = &target->tables[item->table];
    const gft_record *record = item->record;
    const int width = gft_item_width(item), height = gft_item_height(item);
    float half[GFT_BLOCK_SIDE * GFT_CODED_SIDE];
    for (int y = 0; item->transposed && y < height; y++)
        for (int x = 0; x < width; x++)
            block[y * width + x] = (float)record->samples[x * height + y] / record->step;
    if (target->primary_count == 0) {
        memcpy(item->values, block, (size_t)(width * height) * sizeof *block);
        return energy;
    }
    energy = 0;
    for (int p = 0; p < target->primary_count; p++) {
        const gft_separable pair = {pool->lines[target->rivals.count + p][0][width],
                                    pool->lines[target->rivals.count + p][1][height],
                                    width,
                                    height,
                                    table->width,
                                    table->height};
        float *nodes = item->values + p * table->nodes;
        gft_separable_apply(&pair, block, half, nodes);
        energy = fmaxf(energy, cblas_sdot(table->nodes, nodes, 1, nodes, 1));
    }
    return energy;
}

static void prepare_item(const gft_pool *pool, gft_item *item)
{
    const gft_design_target *target = pool->target;
    const gft_record *record = item->record;
    const int area = record->width * record->height;
    const float per_step = 1 / record->step;
    float block[MAX_AREA];
    for (int i = 0; i < area; i++)
        block[i] = (float)record->samples[i] * per_step;
    const float energy = cblas_sdot(area, block, 1, block, 1);
    const gft_saving fixed = best_fixed(pool, record, block);
    item->saving = fixed.bits;
    item->cost = fmaxf(0, GFT_BITS_PER_ENERGY * energy - fixed.bits);
    if (!item->served)
        return;
    const int keep = target->family == GFT_SEPARABLE
                         ? GFT_MAX_CODED
                         : target->tables[item->table].rules[item->rule].keep[0];
    item->flagged = fixed.coded >= item->least_coded && fixed.coded <= keep;
    /* No kernel codes a block in fewer bits than this. */
    const float least_bits = 5;
    const float most_saving = GFT_BITS_PER_ENERGY * fill_values(pool, item, block, energy);
    item->hopeful = item->flagged || most_saving - least_bits > fixed.bits;
}

static void prepare_chunk(void *context, size_t chunk, int worker)
{
    const gft_pool *pool = context;
    const size_t start = chunk * CHUNK;
    const size_t count = pool->count - start < CHUNK ? pool->count - start : CHUNK;
    (void)worker;
    if (gft_run_advance(pool->run, (double)count / (double)pool->count))
        for (size_t i = start; i < start + count; i++)
            prepare_item(pool, &pool->items[i]);
}

static void deal_roles(gft_pool *pool, double holdout)
{
    size_t files = 1;
    for (size_t i = 1; i < pool->count; i++)
        files += pool->items[i].record->source != pool->items[i - 1].record->source;
    pool->whole_files = files > 1;
    const size_t units = pool->whole_files ? files : RUNS;
    const size_t measured =
        holdout > 0 ? (size_t)fmin(fmax(1, round(holdout * (double)units)), (double)units - 1) : 0;
    const size_t left = units - measured;
    const size_t tuning = left < LEAST_TUNING_FILES ? 0 : (left + TUNING_PART / 2) / TUNING_PART;
    const gft_holdout for_report = {.kept = measured, .count = units};
    const gft_holdout for_tuning = {.kept = tuning ? tuning : 1,
                                    .count = tuning ? left : TUNING_PART};
    for (size_t i = 0, unit = 0; i < pool->count; i++) {
        gft_item *item = &pool->items[i];
        const size_t stretch = i * RUNS / pool->count;
        if (!pool->whole_files)
            unit = stretch;
        else if (i > 0)
            unit += item->record->source != item[-1].record->source;
        if (gft_is_kept_back(for_report, unit))
            item->role = GFT_MEASURED;
        else if (gft_is_kept_back(for_tuning,
                                  tuning ? gft_training_place(for_report, unit) : stretch))
            item->role = GFT_TUNING;
        pool->counts[item->role]++;
    }
}

gft_pool *gft_pool_new(const gft_store *store, const gft_design_target *target,
                       const gft_design_options *options, gft_run *run)
{
    gft_pool *pool = gft_alloc(1, sizeof *pool);
    if (pool) {
        pool->target = target;
        pool->options = options;
        pool->run = run;
        pool->count = store->count;
        pool->sources = store->sources;
        pool->items = gft_alloc(pool->count, sizeof *pool->items);
    }
    bool ok = (pool && pool->items && place_items(pool, store)) || gft_fail_memory(run->fault);
    if (ok) {
        deal_roles(pool, options->holdout);
        ok = gft_run_jobs(run, GFT_ALL_THREADS, (pool->count + CHUNK - 1) / CHUNK, prepare_chunk,
                          pool);
    }
    if (ok)
        return pool;
    gft_pool_free(pool);
    return NULL;
}

void gft_pool_free(gft_pool *pool)
{
    if (!pool)
        return;
    for (int width = 0; width <= GFT_BLOCK_SIDE; width++)
        for (int height = 0; height <= GFT_BLOCK_SIDE; height++)
            free(pool->scans[width][height]);
    for (int p = 0; p < 2 * GFT_PLAINS; p++)
        for (int length = 0; length <= GFT_BLOCK_SIDE; length++)
            free(pool->lines[p / 2][p % 2][length]);
    free(pool->items);
    free(pool->values);
    free(pool);
}
