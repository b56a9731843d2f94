#include "learn/design/store.h"

#include "codec/base/memory.h"
#include "learn/gftresiduals.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>

enum {
    HEADER_SIZE = GFT_RESIDUALS_RECORD_SIZE(0, 0),
    LONGEST_SIDE = 1024, /* a longer one is taken for damage */
    LARGEST_RECORD = sizeof(gft_record) + sizeof(int16_t[GFT_BLOCK_SIDE][GFT_BLOCK_SIDE])
};

/* Beyond these, energies in steps would leave the range of a float. */
static const double LEAST_STEP = 1e-4, MOST_STEP = 1e12;

gft_store gft_store_empty(void)
{
    return (gft_store){.limit = (size_t)128 << 20, .threshold = UINT32_MAX};
}

/* Keeps the records under the threshold, of the sources below `sources`. */
static void sift(gft_store *store, uint32_t sources)
{
    const size_t end = store->size;
    store->size = store->count = 0;
    for (size_t at = 0, size; at < end; at += size) {
        const gft_record *record = gft_store_at(store, at);
        size = gft_record_size(record);
        if (record->key > store->threshold || record->source >= sources)
            continue;
        memmove(store->bytes + store->size, record, size);
        store->size += size;
        store->count++;
    }
}

/* Sets `samples` to where this block's go, or to NULL if it is not in the sample. */
static bool admit(const gft_intake *intake, const gft_record *header, int16_t **samples)
{
    gft_store *store = intake->store;
    while (store->size > store->limit && store->threshold > 0) {
        store->threshold -= store->threshold / 8 + 1;
        sift(store, UINT32_MAX);
    }
    const uint32_t key = (uint32_t)gft_scatter(store->read);
    *samples = NULL;
    if (key > store->threshold)
        return true;
    if (store->size + LARGEST_RECORD > store->capacity) {
        const size_t capacity = store->size + store->size / 4 + 8 * (size_t)LARGEST_RECORD;
        uint8_t *bytes = gft_resize(store->bytes, capacity, 1);
        if (!bytes)
            return gft_fail_memory(intake->fault);
        store->bytes = bytes;
        store->capacity = capacity;
    }
    gft_record *record = (gft_record *)(void *)(store->bytes + store->size);
    *record = *header;
    record->source = store->sources;
    record->key = key;
    *samples = record->samples;
    store->size += gft_record_size(record);
    store->count++;
    return true;
}

static bool check_label(const gft_intake *intake, uint64_t block, int label)
{
    const gft_design_target *target = intake->target;
    return (label >= target->least_label && label <= target->most_label) ||
           GFT_REFUSE(intake->fault, GFT_SUBJECT_BLOCKS,
                      "%s: block %" PRIu64 " has label %d, but %s has only labels %d to %d",
                      intake->name, block, label, target->name, target->least_label,
                      target->most_label);
}

static bool check_step(const gft_intake *intake, uint64_t block, double step, double scale)
{
    return (step * scale >= LEAST_STEP && step * scale <= MOST_STEP) ||
           GFT_REFUSE(intake->fault, GFT_SUBJECT_BLOCKS,
                      "%s: block %" PRIu64 " has the quantiser step %g, not one from %g to %g",
                      intake->name, block, step, LEAST_STEP / scale, MOST_STEP / scale);
}

static bool take(const gft_intake *intake, FILE *file, uint8_t *to, size_t size, uint64_t block)
{
    if (fread(to, 1, size, file) == size)
        return true;
    if (ferror(file))
        return GFT_REFUSE(intake->fault, GFT_SUBJECT_FILE, "%s: cannot read: %s", intake->name,
                          strerror(errno));
    return GFT_REFUSE(intake->fault, GFT_SUBJECT_BLOCKS,
                      "%s: the record file is cut short in block %" PRIu64, intake->name, block);
}

static unsigned little(const uint8_t *bytes)
{
    return bytes[0] | (unsigned)bytes[1] << 8;
}

static bool read_record(const gft_intake *intake, FILE *file, const uint8_t *header, uint64_t block)
{
    uint8_t row[2 * LONGEST_SIDE];
    const unsigned width = little(header), height = little(header + 2);
    const uint32_t step_bits = little(header + 8) | (uint32_t)little(header + 10) << 16;
    gft_record record = {
        .label = (int16_t)little(header + 4), .width = (uint8_t)width, .height = (uint8_t)height};
    memcpy(&record.step, &step_bits, sizeof record.step);
    if (width < 1 || width > LONGEST_SIDE || height < 1 || height > LONGEST_SIDE)
        return GFT_REFUSE(intake->fault, GFT_SUBJECT_BLOCKS,
                          "%s: the record file is damaged: block %" PRIu64 " is %u x %u",
                          intake->name, block, width, height);
    int16_t *samples = NULL;
    if (width > GFT_BLOCK_SIDE || height > GFT_BLOCK_SIDE ||
        (intake->target->luma_only && little(header + 6) != 0))
        intake->store->skipped++;
    else if (!check_label(intake, block, record.label) ||
             !check_step(intake, block, record.step, 1) || !admit(intake, &record, &samples))
        return false;
    intake->store->read++;
    for (size_t done = 0, area = (size_t)width * height; done < area;) {
        const size_t count = area - done < LONGEST_SIDE ? area - done : LONGEST_SIDE;
        if (!take(intake, file, row, 2 * count, block))
            return false;
        for (size_t i = 0; samples && i < count; i++)
            samples[done + i] = (int16_t)little(row + 2 * i);
        done += count;
    }
    return true;
}

static bool read_records(const gft_intake *intake, FILE *file)
{
    enum {
        MAGIC = GFT_RESIDUALS_MAGIC_SIZE
    };
    uint8_t header[HEADER_SIZE] = {0};
    if (fread(header, 1, MAGIC, file) < MAGIC && ferror(file))
        return take(intake, file, header, MAGIC, 1);
    if (memcmp(header, GFT_RESIDUALS_MAGIC, MAGIC) != 0)
        return GFT_REFUSE(intake->fault, GFT_SUBJECT_BLOCKS,
                          "%s: not a record file: it does not start with GFTRES1", intake->name);
    for (uint64_t block = 1;;) {
        const int next = getc(file);
        if (next == EOF && !ferror(file))
            return true;
        header[0] = (uint8_t)next;
        if (!take(intake, file, header + 1, MAGIC - 1, block))
            return false;
        /* No block is as wide as the magic would say, so files may be joined with cat. */
        if (memcmp(header, GFT_RESIDUALS_MAGIC, MAGIC) == 0)
            continue;
        if (!take(intake, file, header + MAGIC, HEADER_SIZE - MAGIC, block) ||
            !read_record(intake, file, header, block++))
            return false;
    }
}

static bool add_block(const gft_intake *intake, const gft_block_array *blocks, size_t index,
                      double step)
{
    const size_t area = blocks->width * blocks->height;
    const double *from = blocks->samples + index * area;
    const int label = blocks->labels ? blocks->labels[index] : 0;
    double peak = 0;
    for (size_t i = 0; i < area; i++)
        peak = fmax(peak, fabs(from[i]));
    /* Samples are kept as integers, to a 4096th of a step unless they are too large for that. */
    const double scale = step > 0 && isfinite(step) ? fmin(4096 / step, INT16_MAX / peak) : 1;
    int16_t *samples = NULL;
    if (!check_label(intake, index + 1, label) || !check_step(intake, index + 1, step, scale) ||
        !admit(intake,
               &(gft_record){.step = (float)(step * scale),
                             .label = (int16_t)label,
                             .width = (uint8_t)blocks->width,
                             .height = (uint8_t)blocks->height},
               &samples))
        return false;
    intake->store->read++;
    for (size_t i = 0; samples && i < area; i++)
        samples[i] = (int16_t)lround(from[i] * scale);
    return true;
}

static bool add_blocks(const gft_intake *intake, const gft_block_array *blocks)
{
    if (blocks->width < 1 || blocks->width > GFT_BLOCK_SIDE || blocks->height < 1 ||
        blocks->height > GFT_BLOCK_SIDE)
        return GFT_REFUSE(intake->fault, GFT_SUBJECT_BLOCKS,
                          "%s: blocks of %zu x %zu do not have sides from 1 to %d", intake->name,
                          blocks->width, blocks->height, GFT_BLOCK_SIDE);
    const size_t total = blocks->count * blocks->width * blocks->height;
    double energy = 0;
    for (size_t i = 0; i < total; i++)
        energy += blocks->samples[i] * blocks->samples[i];
    if (!isfinite(energy))
        return GFT_REFUSE(intake->fault, GFT_SUBJECT_BLOCKS,
                          "%s: a sample is too large, or not a number", intake->name);
    const double usual = energy > 0 ? sqrt(energy / (double)total) : 1;
    for (size_t i = 0; i < blocks->count; i++)
        if (!add_block(intake, blocks, i, blocks->steps ? blocks->steps[i] : usual))
            return false;
    return true;
}

static bool end_source(gft_store *store, const gft_store *before, bool ok)
{
    if (ok) {
        store->sources++;
        return true;
    }
    sift(store, store->sources);
    store->read = before->read;
    store->skipped = before->skipped;
    return false;
}

bool gft_store_read(const gft_intake *intake, FILE *file)
{
    const gft_store before = *intake->store;
    return end_source(intake->store, &before, read_records(intake, file));
}

bool gft_store_add(const gft_intake *intake, const gft_block_array *blocks)
{
    const gft_store before = *intake->store;
    return end_source(intake->store, &before, add_blocks(intake, blocks));
}
