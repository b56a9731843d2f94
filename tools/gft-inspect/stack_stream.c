#include "tools/gft-inspect/stack_report.h"

#include "tools/lib/cli/model_file.h"
#include "tools/lib/stack/stack.h"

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
    uint64_t chosen;
    stored_chunk stored;
    chunk_summary summary;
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

static listing tabulate_chunk(const stack_stream *s)
{
    const gft_chunk *chunk = &s->stored.chunk;
    listing table = {0};
    listing_headings(&table, "chunk|planes|without\ntransform|empty\ncomponents");
    listing_number(&table, (double)s->chosen, "%" PRIu64, s->chosen);
    listing_text(&table, "%" PRIu64 "-%" PRIu64, chunk->first_plane,
                 chunk->first_plane + (uint64_t)chunk->planes - 1);
    listing_number(&table, s->summary.untransformed, "%.1f%%", 100 * s->summary.untransformed);
    listing_number(&table, s->summary.empty, "%.1f%%", 100 * s->summary.empty);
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
    if (!write(table, out))
        return false;
    if (s->summary.is_read)
        fputc('\n', out);
    return !s->summary.is_read || write(tabulate_chunk(s), out);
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
    if (s->summary.is_read) {
        json_count(root, "chunk", s->chosen);
        json_number(root, "without_transform", s->summary.untransformed);
        json_number(root, "empty_components", s->summary.empty);
    }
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
        stored_chunk stored = {0};
        gft_place_chunk(s->extents, s->header.chunk, index, &stored.chunk);
        gft_chunk_fields(&at, &s->header, &stored.chunk, stored.sizes);
        for (int section = 0; section < GFT_SECTIONS; section++) {
            stored.sections[section] = gft_run_field(&at, NULL, stored.sizes[section]);
            s->parts[section] += stored.sizes[section];
            s->parts[PART_HEADERS] -= stored.sizes[section];
        }
        if (index == s->chosen)
            s->stored = stored;
    }
    return at.bad || at.position != at.size ? GFT_DAMAGED_STREAM : GFT_OK;
}

/* Without its model, a stream still shows its header, unless more than that was asked for. */
static bool read_chosen(stack_stream *s, stack_report *report)
{
    const stack_request *r = report->request;
    if (s->chosen >= s->chunks)
        return cli_error(r->name, "its chunks are 0 to %" PRIu64, s->chunks - 1);
    if (s->header.bounded || s->stored.chunk.low == s->stored.chunk.high)
        return true;
    const gft_model *given = model_file_load(r->model), *model = given;
    bool ok = given != NULL;
    if (ok && gft_find_stack_model(&s->header, &model))
        ok = stack_chunk_read(report, &s->header, model, &s->stored, &s->summary);
    else if (ok && (r->model || r->html || r->png || r->npy))
        ok = cli_error(r->name,
                       "it was made with another model, whose id ends in %08x; give that with -m",
                       s->header.model_id);
    else if (ok)
        cli_warning(r->name, "give its model with -m to see its bases");
    model_file_close(given);
    return ok;
}

static bool check_sets(const stack_report *report)
{
    const stack_request *r = report->request;
    if (report->set_count > 0 || !(r->set || r->png || r->npy))
        return true;
    return r->set ? cli_error(r->name, "it has no set %s", r->set)
                  : cli_error(r->name, "it has no transform across its planes to draw or export");
}

bool stack_stream_show(const stack_request *request, const input_bytes *bytes)
{
    stack_stream s = {.bytes = bytes, .chosen = request->chunk};
    stack_report report = {request, .subject = &s, write_tables, add_json};
    const gft_stream stream = {bytes->size, .data = bytes->data};
    uint64_t start = 0;
    gft_status status = gft_stream_describe(&stream, &(gft_stream_info){0});
    if (status == GFT_OK)
        status = gft_stack_header_read(&stream, &s.header, &start);
    if (status == GFT_OK)
        status = walk_chunks(&s, (size_t)start);
    const bool ok = (status == GFT_OK ? read_chosen(&s, &report)
                                      : cli_error(request->name, "%s", gft_status_text(status))) &&
                    check_sets(&report) && stack_report_write(&report);
    stack_report_free(&report);
    return ok;
}
