#include "tools/gft-inspect/stack_report.h"

#include "tools/lib/stack/stack.h"

#include <string.h>

enum {
    PART_HEADERS = GFT_SECTIONS,
    PARTS
};

static const char *const part_names[PARTS] = {[GFT_SECTION_MASK] = "missing samples",
                                              [GFT_SECTION_RAW] = "low bits of floats",
                                              [GFT_SECTION_LEVELS] = "samples",
                                              [PART_HEADERS] = "headers and checksum"};
static const char *const across_names[] = {"graph", "klt", "dct", "none"};

typedef struct stack_stream {
    const input_bytes *bytes;
    gft_stack_header header;
    gft_extents extents;
    uint64_t chunks;
    size_t parts[PARTS]; /* their bytes */
} stack_stream;

/* A picture's counts bits a pixel. */
static double rate_of(const stack_stream *s)
{
    const double planes = s->header.is_picture ? 1 : (double)s->extents.planes;
    return 8 * (double)s->bytes->size / (planes * s->extents.width * s->extents.height);
}

static listing tabulate_header(const stack_stream *s)
{
    const gft_stack_header *h = &s->header;
    listing table = {0};
    listing_headings(&table,
                     h->is_picture ? "picture|type|bytes|bpp" : "stack|type|bytes|bits a\nsample");
    listing_headings(&table, "max\nerror|across|chunks|each|format|model");
    listing_text(&table, "%s", stack_shape_text(&h->shape).text);
    listing_text(&table, "%s", stack_type_name(h->shape.type));
    listing_number(&table, (double)s->bytes->size, "%zu", s->bytes->size);
    listing_number(&table, rate_of(s), "%.4f", rate_of(s));
    listing_number(&table, h->bounded ? h->max_error : NAN, "%g", h->max_error);
    listing_text(&table, "%s",
                 h->bounded && h->across != GFT_ACROSS_NONE ? "prediction"
                                                            : across_names[h->across]);
    listing_number(&table, (double)s->chunks, "%" PRIu64, s->chunks);
    listing_text(&table, "%" PRIu64 "x%ux%u", h->chunk.planes, h->chunk.height, h->chunk.width);
    listing_number(&table, GFT_STACK_VERSION, "%d", GFT_STACK_VERSION);
    listing_number(&table, h->has_model ? (double)h->model_id : NAN, "%08x", h->model_id);
    return table;
}

static bool write_tables(const void *subject, listing_writer *write, FILE *out)
{
    const stack_stream *s = subject;
    if (!write(tabulate_header(s), out))
        return false;
    listing table = {0};
    listing_headings(&table, "spent on|bytes|share");
    for (int part = 0; part < PARTS; part++) {
        const double bytes = (double)s->parts[part];
        if (bytes == 0)
            continue;
        listing_text(&table, "%s", part_names[part]);
        listing_number(&table, bytes, "%.0f", bytes);
        listing_number(&table, bytes, "%.1f%%", 100 * bytes / (double)s->bytes->size);
    }
    fputc('\n', out);
    return write(table, out);
}

static void add_json(const void *subject, cJSON *root)
{
    const stack_stream *s = subject;
    const gft_stack_header *h = &s->header;
    char model[12];
    snprintf(model, sizeof model, "%08x", h->model_id);
    json_text(root, "kind", "stream");
    json_bool(root, "stack", !h->is_picture);
    stack_shape_json(root, &h->shape);
    if (h->is_picture) {
        json_count(root, "channels", s->extents.planes);
        json_number(root, "max_value", h->max_value);
    }
    json_count(root, "bytes", s->bytes->size);
    json_number(root, "bpp", rate_of(s));
    json_number(root, "max_error", h->bounded ? h->max_error : NAN);
    json_text(root, "across", across_names[h->across]);
    json_count(root, "chunks", s->chunks);
    json_count(root, "format", GFT_STACK_VERSION);
    json_text(root, "model", h->has_model ? model : NULL);
    cJSON *list = json_array(root, "bits");
    for (int part = 0; part < PARTS; part++) {
        cJSON *item = json_object(list, NULL);
        json_text(item, "of", "file");
        json_text(item, "part", part_names[part]);
        json_count(item, "bits", 8 * (uint64_t)s->parts[part]);
    }
}

static gft_status walk_chunks(stack_stream *s, size_t start)
{
    gft_cursor at = {
        .input = s->bytes->data, .size = s->bytes->size - GFT_CHECKSUM_BYTES, .position = start};
    s->extents = gft_stack_extents(&s->header.shape);
    s->chunks = gft_chunk_count(s->extents, s->header.chunk);
    s->parts[PART_HEADERS] = s->bytes->size;
    for (uint64_t index = 0; index < s->chunks && !at.bad; index++) {
        gft_chunk chunk = {0};
        size_t sizes[GFT_SECTIONS] = {0};
        gft_place_chunk(s->extents, s->header.chunk, index, &chunk);
        gft_chunk_fields(&at, &s->header, &chunk, sizes);
        for (int section = 0; section < GFT_SECTIONS; section++) {
            gft_run_field(&at, NULL, sizes[section]);
            s->parts[section] += sizes[section];
            s->parts[PART_HEADERS] -= sizes[section];
        }
    }
    return at.bad || at.position != at.size ? GFT_DAMAGED_STREAM : GFT_OK;
}

bool stack_stream_show(const stack_request *request, const input_bytes *bytes)
{
    stack_stream s = {.bytes = bytes};
    stack_report report = {request, .subject = &s, write_tables, add_json};
    const gft_stream stream = {bytes->size, .data = bytes->data};
    uint64_t start = 0;
    gft_status status = gft_stream_describe(&stream, &(gft_stream_info){0});
    if (status == GFT_OK)
        status = gft_stack_header_read(&stream, &s.header, &start);
    if (status == GFT_OK)
        status = walk_chunks(&s, (size_t)start);
    const bool ok = status == GFT_OK ? stack_report_write(&report)
                                     : cli_error(request->name, "%s", gft_status_text(status));
    stack_report_free(&report);
    return ok;
}
