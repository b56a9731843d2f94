/* Codes a chunk within a bound on the error: cuts it into parts, and gives those to threads.
 * docs/reference/format-bounded.md specifies the bytes. */
#include "codec/base/bits.h"
#include "codec/base/fields.h"
#include "codec/base/memory.h"
#include "codec/bounded/part.h"

#include <stdlib.h>

enum {
    MAX_PARTS = 8,
    TALL = 64,     /* rows for each part that make a cut between them cheap */
    BUSY_WORK = 8, /* the time of a sample that is not flat, where a flat one takes 1 */
    SPACING = 7    /* of the samples that judge that */
};

typedef struct division {
    gft_chunk_part whole;
    int count, most; /* parts */
    int length;      /* the rows or planes that they share */
    bool by_rows;
    int cuts[MAX_PARTS + 1];
    gft_payload payloads[MAX_PARTS];
    const uint8_t *inputs[MAX_PARTS];
    gft_status statuses[MAX_PARTS];
} division;

/* Each part learns from nothing, which costs a few hundred bytes. */
static int parts_for(int64_t samples)
{
    return samples <= 1 << 17 ? 1 : samples <= 1 << 21 ? 2 : samples <= 1 << 23 ? 4 : MAX_PARTS;
}

static division divide(const gft_chunk *chunk, const gft_chunk_coding *coding)
{
    gft_chunk_part whole = {.planes = chunk->planes,
                            .width = chunk->width,
                            .height = chunk->height,
                            .low = chunk->low,
                            .high = chunk->high,
                            .samples = chunk->samples,
                            .missing = chunk->missing,
                            .coding = coding};
    /* An axis of one sample has no neighbours, so the next takes its place. */
    const bool across = coding->across != GFT_ACROSS_NONE;
    if (whole.width == 1) {
        whole.width = whole.height;
        whole.height = 1;
    }
    if (across && whole.height == 1) {
        *(whole.width == 1 ? &whole.width : &whole.height) = whole.planes;
        whole.planes = 1;
    }
    whole.plane_stride = (size_t)whole.width * (size_t)whole.height;
    const size_t samples = whole.plane_stride * (size_t)whole.planes;
    const int wanted = parts_for((int64_t)samples);
    division d = {.whole = whole, .by_rows = whole.height >= gft_min(TALL * wanted, whole.planes)};
    d.length = d.by_rows ? whole.height : whole.planes;
    d.count = d.most = gft_min(wanted, d.length);
    d.cuts[d.count] = d.length;
    return d;
}

static gft_chunk_part part_between(const division *d, int start, int end)
{
    gft_chunk_part part = d->whole;
    const size_t offset = (size_t)start * (d->by_rows ? (size_t)part.width : part.plane_stride);
    *(d->by_rows ? &part.height : &part.planes) = end - start;
    part.samples += offset;
    part.missing = part.missing ? part.missing + offset : NULL;
    return part;
}

static int64_t work_in(const division *d, int index)
{
    const gft_chunk_part part = part_between(d, index, index + 1);
    int64_t work = 1;
    for (int row = 0; row < part.planes * part.height; row++) {
        const size_t start = gft_part_row(&part, row);
        for (size_t at = start + 2; at < start + (size_t)part.width; at += SPACING) {
            const int32_t *sample = part.samples + at;
            const bool absent =
                part.missing && (part.missing[at] | part.missing[at - 1] | part.missing[at - 2]);
            work += absent                                               ? BUSY_WORK / 2
                    : sample[0] != sample[-1] || sample[0] != sample[-2] ? BUSY_WORK
                                                                         : 1;
        }
    }
    return work;
}

/* So that the parts take about as long as each other. */
static gft_status place_cuts(division *d)
{
    int64_t *before = gft_alloc((size_t)d->length + 1, sizeof *before);
    if (!before)
        return GFT_OUT_OF_MEMORY;
    for (int i = 0; i < d->length; i++)
        before[i + 1] = before[i] + work_in(d, i);
    d->count = gft_min(d->count, parts_for(before[d->length] * SPACING / BUSY_WORK));
    d->cuts[d->count] = d->length;
    for (int i = 1; i < d->count; i++) {
        int cut = d->cuts[i - 1] + 1;
        while (cut < d->length - (d->count - i) &&
               (before[cut] + before[cut + 1]) * d->count < 2 * before[d->length] * i)
            cut++;
        d->cuts[i] = cut;
    }
    free(before);
    return GFT_OK;
}

/* The cuts and the sizes, and then the parts. The last takes all that is left. */
static void code_parts(gft_cursor *at, division *d)
{
    if (d->most > 1)
        d->count = gft_number_field(at, d->count, 1, d->most);
    d->cuts[d->count] = d->length;
    for (int i = 1; i < d->count; i++) {
        d->cuts[i] =
            gft_number_field(at, d->cuts[i], d->cuts[i - 1] + 1, d->length - (d->count - i));
        d->payloads[i - 1].size =
            (size_t)gft_long_field(at, d->payloads[i - 1].size, 0, UINT32_MAX);
    }
    for (int i = 0; i < d->count && !at->bad; i++) {
        if (at->input && i == d->count - 1)
            d->payloads[i].size = at->size - at->position;
        d->inputs[i] = gft_run_field(at, d->payloads[i].data, d->payloads[i].size);
    }
}

static void encode_part(void *context, size_t index, int worker)
{
    (void)worker;
    division *d = context;
    const gft_chunk_part part = part_between(d, d->cuts[index], d->cuts[index + 1]);
    d->statuses[index] = gft_part_encode(&part, &d->payloads[index]);
}

static void decode_part(void *context, size_t index, int worker)
{
    (void)worker;
    division *d = context;
    const gft_chunk_part part = part_between(d, d->cuts[index], d->cuts[index + 1]);
    d->statuses[index] = gft_part_decode(&part, d->inputs[index], d->payloads[index].size);
}

static gft_status run_parts(division *d, gft_job *job)
{
    gft_parallel_for(d->whole.coding->threads, (size_t)d->count, job, d);
    for (int i = 0; i < d->count; i++)
        if (d->statuses[i] != GFT_OK)
            return d->statuses[i];
    return GFT_OK;
}

static gft_status join_parts(division *d, gft_payload *payload)
{
    gft_cursor at = {0};
    code_parts(&at, d);
    *payload = (gft_payload){gft_alloc(at.position, 1), at.position};
    if (!payload->data)
        return GFT_OUT_OF_MEMORY;
    at = (gft_cursor){.output = payload->data, .size = payload->size};
    code_parts(&at, d);
    return GFT_OK;
}

gft_status gft_bounded_encode(const gft_chunk *chunk, const gft_chunk_coding *coding,
                              gft_payload *payload)
{
    division d = divide(chunk, coding);
    gft_status status = d.count > 1 ? place_cuts(&d) : GFT_OK;
    if (status == GFT_OK)
        status = run_parts(&d, encode_part);
    if (status == GFT_OK)
        status = join_parts(&d, payload);
    for (int i = 0; i < d.count; i++)
        free(d.payloads[i].data);
    return status;
}

gft_status gft_bounded_decode(const gft_chunk *chunk, const gft_chunk_coding *coding,
                              const uint8_t *data, size_t size)
{
    if (!size)
        return GFT_DAMAGED_STREAM;
    division d = divide(chunk, coding);
    gft_cursor at = {.input = data, .size = size};
    code_parts(&at, &d);
    return at.bad ? GFT_DAMAGED_STREAM : run_parts(&d, decode_part);
}
