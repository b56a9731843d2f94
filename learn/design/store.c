#include "learn/design/store.h"

#include "codec/base/memory.h"
#include "learn/gftresiduals.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>

enum {
    MAGIC_SIZE = GFT_RESIDUALS_MAGIC_SIZE,
    CHECK_SIZE = 4,
    HEADER_SIZE = GFT_RESIDUALS_RECORD_SIZE(0, 0) - CHECK_SIZE,
    LONGEST_SIDE = 1024, /* a longer one is taken for damage */
    MOST_BYTES = sizeof(int16_t[GFT_BLOCK_SIDE][GFT_BLOCK_SIDE]), /* of a block that is kept */
    LARGEST_RECORD = sizeof(gft_record) + MOST_BYTES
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

static void count_label(gft_label_spread *spread, const gft_record *block)
{
    const bool tall = block->height == 2 * block->width;
    spread->wide += block->label < 0 || block->label > 66;
    spread->replaced +=
        block->label >= 2 && block->label <= 66 &&
        gft_residuals_vvc_label(block->label, block->width, block->height) != block->label;
    spread->tall += tall && block->label < 0;
    spread->furthest += tall && block->label < -4;
}

/* Sub-partitions take the mapping of their whole block, so a few labels always look wrong. */
const char *gft_store_doubt_labels(const gft_store *store)
{
    const gft_label_spread *spread = &store->spread;
    if (spread->replaced >= 100 && spread->wide < spread->replaced / 20)
        return "oblong blocks have the modes that wide angles replace, as if they were not mapped";
    if (spread->tall >= 100 && spread->furthest < spread->tall / 50)
        return "tall blocks lack the modes -5 and -6, as if 65 had been subtracted and not 67";
    return NULL;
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
    count_label(&store->spread, header);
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
    record->source = store->sources & INT32_MAX;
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
                      "%s: block %" PRIu64 " has label %d, but %s has only labels %d to %d%s",
                      intake->name, block, label, target->name, target->least_label,
                      target->most_label,
                      target->wide_angles ? ": see gft_residuals_vvc_label in gftresiduals.h" : "");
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

static uint32_t little_word(const uint8_t *bytes)
{
    return little(bytes) | (uint32_t)little(bytes + 2) << 16;
}

/* Reads the rest of a record, and keeps the samples unless there are too many for `samples`. */
static bool read_samples(const gft_intake *intake, FILE *file, const uint8_t *header, bool checked,
                         uint64_t block, uint8_t samples[MOST_BYTES])
{
    uint32_t check = gft_residuals_check(1, header, HEADER_SIZE);
    uint8_t given[CHECK_SIZE];
    size_t left = 2 * (size_t)little(header) * little(header + 2);
    do {
        const size_t size = left < MOST_BYTES ? left : MOST_BYTES;
        if (!take(intake, file, samples, size, block))
            return false;
        check = checked ? gft_residuals_check(check, samples, size) : 0;
        left -= size;
    } while (left > 0);
    return !checked ||
           (take(intake, file, given, sizeof given, block) &&
            (little_word(given) == check ||
             GFT_REFUSE(intake->fault, GFT_SUBJECT_BLOCKS,
                        "%s: the record file is damaged: block %" PRIu64 " fails its check",
                        intake->name, block)));
}

static bool read_record(const gft_intake *intake, FILE *file, const uint8_t *header, bool checked,
                        uint64_t block)
{
    uint8_t bytes[MOST_BYTES];
    const unsigned width = little(header), height = little(header + 2);
    const uint32_t step_bits = little_word(header + 8);
    gft_record record = {.chroma = little(header + 6) != 0,
                         .label = (int16_t)little(header + 4),
                         .width = (uint8_t)width,
                         .height = (uint8_t)height};
    memcpy(&record.step, &step_bits, sizeof record.step);
    if (width < 1 || width > LONGEST_SIDE || height < 1 || height > LONGEST_SIDE)
        return GFT_REFUSE(intake->fault, GFT_SUBJECT_BLOCKS,
                          "%s: the record file is damaged: block %" PRIu64 " is %u x %u",
                          intake->name, block, width, height);
    if (!read_samples(intake, file, header, checked, block, bytes))
        return false;
    int16_t *samples = NULL;
    if (width > GFT_BLOCK_SIDE || height > GFT_BLOCK_SIDE ||
        (intake->target->luma_only && record.chroma))
        intake->store->skipped++;
    else if (!check_label(intake, block, record.label) ||
             !check_step(intake, block, record.step, 1) || !admit(intake, &record, &samples))
        return false;
    intake->store->read++;
    for (size_t i = 0; samples && i < (size_t)width * height; i++)
        samples[i] = (int16_t)little(bytes + 2 * i);
    return true;
}

/* Whether these bytes start a file, and if so whether its records have checks. */
static bool is_magic(const uint8_t *bytes, bool *checked)
{
    const bool is_new = memcmp(bytes, GFT_RESIDUALS_MAGIC, MAGIC_SIZE) == 0;
    if (!is_new && memcmp(bytes, "GFTRES1\n", MAGIC_SIZE) != 0)
        return false;
    *checked = is_new;
    return true;
}

static bool read_records(const gft_intake *intake, FILE *file)
{
    uint8_t header[HEADER_SIZE] = {0};
    bool checked = false;
    if (fread(header, 1, MAGIC_SIZE, file) < MAGIC_SIZE && ferror(file))
        return take(intake, file, header, MAGIC_SIZE, 1);
    if (!is_magic(header, &checked))
        return GFT_REFUSE(intake->fault, GFT_SUBJECT_BLOCKS,
                          "%s: not a record file: it does not start with GFTRES1 or GFTRES2",
                          intake->name);
    for (uint64_t block = 1;;) {
        const int next = getc(file);
        if (next == EOF && !ferror(file))
            return true;
        header[0] = (uint8_t)next;
        if (!take(intake, file, header + 1, MAGIC_SIZE - 1, block))
            return false;
        /* No block is as wide as the magic would say, so files may be joined with cat. */
        if (is_magic(header, &checked))
            continue;
        if (!take(intake, file, header + MAGIC_SIZE, HEADER_SIZE - MAGIC_SIZE, block) ||
            !read_record(intake, file, header, checked, block++))
            return false;
    }
}

/* NULL after a fault. */
static const double *get_block(const gft_intake *intake, const gft_block_array *blocks,
                               size_t index)
{
    const double *samples = blocks->block(blocks->context, index);
    if (!samples)
        gft_fault_raise(intake->fault, GFT_BAD_ARGUMENT, GFT_SUBJECT_FILE,
                        "%s: cannot read block %zu", intake->name, index + 1);
    return samples;
}

static bool add_block(const gft_intake *intake, const gft_block_array *blocks, size_t index,
                      double step)
{
    const size_t area = blocks->width * blocks->height;
    const double *from = get_block(intake, blocks, index);
    if (!from)
        return false;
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
    const size_t area = blocks->width * blocks->height, total = blocks->count * area;
    double energy = 0;
    for (size_t b = 0; b < blocks->count; b++) {
        const double *samples = get_block(intake, blocks, b);
        if (!samples)
            return false;
        for (size_t i = 0; i < area; i++)
            energy += samples[i] * samples[i];
    }
    if (!isfinite(energy))
        return GFT_REFUSE(intake->fault, GFT_SUBJECT_BLOCKS,
                          "%s: a sample is too large, or not a number", intake->name);
    const double spread = energy > 0 ? sqrt(energy / (double)total) : 1;
    const double usual = blocks->step > 0 ? blocks->step : spread;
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
    store->spread = before->spread;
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
