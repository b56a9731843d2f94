/* Decodes a stack: one pass over the stream for its checksum, and one for its chunks. */
#include "codec/base/hash.h"
#include "codec/base/parallel.h"
#include "codec/stack/stack.h"

#include <stdlib.h>

enum {
    PIECE = 1 << 20 /* bytes that are hashed at a time */
};

typedef struct reader {
    const gft_stream *stream;
    uint64_t position, end;
    uint8_t *room; /* for a stream that is not in memory */
    size_t capacity;
} reader;

/* Gives a cursor on up to `most` bytes, without moving past them. It lasts until the next call. */
static gft_status peek(reader *r, uint64_t most, gft_cursor *at)
{
    const size_t size = (size_t)(most < r->end - r->position ? most : r->end - r->position);
    if (r->stream->data) {
        *at = (gft_cursor){.input = (const uint8_t *)r->stream->data + r->position, .size = size};
        return GFT_OK;
    }
    if (size > r->capacity || !r->room) {
        free(r->room);
        r->room = gft_alloc(size, 1);
        r->capacity = size;
    }
    *at = (gft_cursor){.input = r->room, .size = size};
    if (!r->room)
        return GFT_OUT_OF_MEMORY;
    return size ? r->stream->read(r->stream->context, r->position, r->room, size) : GFT_OK;
}

static gft_status check_sum(reader *r)
{
    gft_hasher hasher;
    gft_cursor at;
    gft_hasher_start(&hasher);
    for (; r->position < r->end; r->position += at.size) {
        const gft_status status = peek(r, PIECE, &at);
        if (status != GFT_OK)
            return status;
        gft_hasher_add(&hasher, at.input, at.size);
    }
    r->end += GFT_CHECKSUM_BYTES;
    const gft_status status = peek(r, GFT_CHECKSUM_BYTES, &at);
    r->end -= GFT_CHECKSUM_BYTES;
    if (status != GFT_OK)
        return status;
    return gft_word_field(&at, 0) == (uint32_t)gft_hasher_result(&hasher) ? GFT_OK
                                                                          : GFT_DAMAGED_STREAM;
}

gft_status gft_stack_header_read(const gft_stream *stream, gft_stack_header *header,
                                 uint64_t *start)
{
    reader r = {.stream = stream, .end = stream->size - GFT_CHECKSUM_BYTES};
    gft_cursor at;
    *header = (gft_stack_header){0};
    gft_status status = check_sum(&r);
    r.position = 0;
    if (status == GFT_OK)
        status = peek(&r, stream->data ? r.end : GFT_STACK_HEADER_BYTES, &at);
    if (status == GFT_OK) {
        gft_stack_header_fields(&at, header);
        *start = at.position;
        status = at.bad ? GFT_DAMAGED_STREAM : GFT_OK;
    }
    free(r.room);
    return status;
}

static void store_run(void *context, const gft_sample_run *run)
{
    (void)context;
    gft_levels_to_samples(run);
}

static gft_status decode_levels(const gft_chunk_buffers *buffers, gft_chunk_coding *coding,
                                const uint8_t *data, size_t size)
{
    const gft_chunk *chunk = &buffers->chunk;
    if (chunk->low == chunk->high) {
        for (size_t i = 0; i < gft_chunk_area(chunk) * (size_t)chunk->planes; i++)
            chunk->samples[i] = chunk->low;
        return GFT_OK;
    }
    coding->max_error = gft_chunk_bound(buffers->header, chunk);
    return (buffers->header->bounded ? gft_bounded_decode : gft_across_decode)(chunk, coding, data,
                                                                               size);
}

static gft_status decode_chunk(reader *r, gft_chunk_buffers *buffers, gft_chunk_coding *coding)
{
    size_t sizes[GFT_SECTIONS] = {0};
    const uint8_t *sections[GFT_SECTIONS];
    gft_cursor at;
    gft_status status = peek(r, GFT_CHUNK_HEADER_BYTES, &at);
    if (status != GFT_OK)
        return status;
    gft_chunk_fields(&at, buffers->header, &buffers->chunk, sizes);
    if (at.bad)
        return GFT_DAMAGED_STREAM;
    r->position += at.position;
    status = peek(
        r, (uint64_t)sizes[GFT_SECTION_MASK] + sizes[GFT_SECTION_RAW] + sizes[GFT_SECTION_LEVELS],
        &at);
    if (status != GFT_OK)
        return status;
    for (int section = 0; section < GFT_SECTIONS; section++)
        sections[section] = gft_run_field(&at, NULL, sizes[section]);
    if (at.bad)
        return GFT_DAMAGED_STREAM;
    r->position += at.position;

    gft_bytes bytes;
    gft_range coder = gft_range_reader(&bytes, sections[GFT_SECTION_MASK], sizes[GFT_SECTION_MASK]);
    if (buffers->missing)
        gft_code_mask(&coder, &buffers->chunk, buffers->missing);
    status =
        decode_levels(buffers, coding, sections[GFT_SECTION_LEVELS], sizes[GFT_SECTION_LEVELS]);
    coder = gft_range_reader(&bytes, sections[GFT_SECTION_RAW], sizes[GFT_SECTION_RAW]);
    return status == GFT_OK ? gft_visit_runs(buffers, true, &coder, store_run, NULL) : status;
}

gft_status gft_decode_planes(const gft_stream *stream, const gft_stack_header *header,
                             uint64_t start, const gft_model *model,
                             const gft_decode_options *options, const gft_stack *stack)
{
    reader r = {.stream = stream, .position = start, .end = stream->size - GFT_CHECKSUM_BYTES};
    gft_chunk_coding coding = {.model = model,
                               .across = header->across,
                               .dsp = gft_dsp_find(options->cpu),
                               .threads = options->threads,
                               .cancel = options->cancel};
    if (!coding.dsp)
        return GFT_UNSUPPORTED_CPU;
    gft_chunk_buffers buffers;
    gft_status status = gft_buffers_open(&buffers, stack, header) ? GFT_OK : GFT_OUT_OF_MEMORY;
    const uint64_t chunks = gft_chunk_count(buffers.extents, header->chunk);
    for (uint64_t index = 0; index < chunks && status == GFT_OK; index++) {
        gft_buffers_place(&buffers, index);
        status =
            gft_is_cancelled(options->cancel) ? GFT_CANCELLED : decode_chunk(&r, &buffers, &coding);
    }
    gft_buffers_close(&buffers);
    free(r.room);
    return status == GFT_OK && r.position != r.end ? GFT_DAMAGED_STREAM : status;
}
