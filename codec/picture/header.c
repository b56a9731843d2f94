#include "codec/picture/header.h"

#include "codec/base/bits.h"
#include "codec/base/fields.h"
#include "codec/base/hash.h"
#include "codec/base/memory.h"

enum {
    SUPERBLOCKS_A_BYTE = 8,
    HAS_REGIONS = 1 << 6
};

static int flags_of(const gft_header *header)
{
    return gft_max(header->channels - 1, 0) | gft_colour_flags(&header->colour) |
           (header->regions ? HAS_REGIONS : 0);
}

/* Everything between the version and the checksum. */
static void body_fields(gft_cursor *at, gft_header *h)
{
    const int last_flag = gft_stream_format(h->version)->regions ? HAS_REGIONS : GFT_HAS_SRGB;
    int flags = gft_number_field(at, flags_of(h), 0, 2 * last_flag - 1);
    h->regions = flags & HAS_REGIONS;
    h->channels = flags % 4 + 1;
    h->model_id = gft_word_field(at, h->model_id);
    h->width = gft_number_field(at, h->width, 1, GFT_MAX_SIDE);
    h->height = gft_number_field(at, h->height, 1, GFT_MAX_SIDE);
    h->max_value = gft_number_field(at, h->max_value, 1, UINT16_MAX);
    h->scale = gft_number_field(at, h->scale, 1, GFT_MAX_SCALE);
    for (int i = 0; i < 9 && h->channels >= 3; i++)
        h->matrix[i / 3][i % 3] = (int8_t)gft_byte_field(at, (uint8_t)h->matrix[i / 3][i % 3]);
    for (int plane = 0; plane < gft_header_planes(h); plane++)
        h->strength[plane] = gft_number_field(at, h->strength[plane], 0, GFT_MAX_STRENGTH);
    if (h->channels % 2 == 0)
        h->alpha_levels = gft_number_field(at, h->alpha_levels, 1, h->max_value);
    gft_colour_fields(at, &h->colour, flags);

    const int rows = gft_header_rows(h);
    h->bands = gft_number_field(at, h->bands, 1, gft_min(rows, GFT_MAX_BANDS));
    for (int band = 0, *start = h->band_start; band < h->bands; band++, start++) {
        const int later = h->bands - 1 - band;
        start[1] = later
                       ? *start + gft_number_field(at, start[1] - *start, 1, rows - *start - later)
                       : rows;
        h->band_size[band] =
            (size_t)gft_long_field(at, h->band_size[band], gft_least_band_size(h, band), SIZE_MAX);
        h->band_data[band] = gft_run_field(at, h->band_data[band], h->band_size[band]);
    }
}

size_t gft_least_band_size(const gft_header *header, int band)
{
    int rows = header->band_start[band + 1] - header->band_start[band];
    return (size_t)rows * (size_t)((header->width + GFT_MAX_SIZE - 1) / GFT_MAX_SIZE) /
           SUPERBLOCKS_A_BYTE;
}

gft_status gft_header_read(gft_header *header, const void *data, size_t size)
{
    memset(header, 0, sizeof *header);
    if (size == 0 || memcmp(data, gft_stream_magic,
                            size < sizeof gft_stream_magic ? size : sizeof gft_stream_magic) != 0)
        return GFT_NOT_A_STREAM;
    if (size <= sizeof gft_stream_magic + GFT_CHECKSUM_BYTES)
        return GFT_DAMAGED_STREAM;
    size_t body_end = size - GFT_CHECKSUM_BYTES;
    gft_cursor tail = {.input = data, .size = size, .position = body_end};
    if (gft_word_field(&tail, 0) != (uint32_t)gft_hash(data, body_end, 0))
        return GFT_DAMAGED_STREAM;

    gft_cursor at = {.input = data, .size = body_end, .position = sizeof gft_stream_magic};
    header->version = gft_byte_field(&at, 0);
    if (!gft_stream_format(header->version))
        return header->version > GFT_STREAM_VERSION ? GFT_NEWER_FORMAT : GFT_DAMAGED_STREAM;
    body_fields(&at, header);
    return at.bad || at.position != body_end ? GFT_DAMAGED_STREAM : GFT_OK;
}

void gft_stream_seal(uint8_t *data, size_t size)
{
    gft_cursor tail = {.output = data, .position = size - GFT_CHECKSUM_BYTES};
    gft_word_field(&tail, (uint32_t)gft_hash(data, tail.position, 0));
}

gft_status gft_stream_write(const gft_header *header, uint8_t **data, size_t *size)
{
    gft_header fields = *header;
    gft_cursor counter = {.position = sizeof gft_stream_magic + 1};
    body_fields(&counter, &fields);
    if (counter.bad)
        return GFT_BAD_ARGUMENT;
    *size = counter.position + GFT_CHECKSUM_BYTES;
    *data = gft_alloc(*size, 1);
    if (!*data)
        return GFT_OUT_OF_MEMORY;
    gft_cursor at = {.output = *data};
    gft_run_field(&at, gft_stream_magic, sizeof gft_stream_magic);
    gft_byte_field(&at, (uint32_t)header->version);
    body_fields(&at, &fields);
    gft_stream_seal(*data, *size);
    return GFT_OK;
}
