#include "codec/picture/header.h"

#include "codec/base/bits.h"
#include "codec/base/hash.h"
#include "codec/base/memory.h"

static const uint8_t magic[4] = {0x89, 'G', 'F', 'T'};

enum {
    CHECKSUM_BYTES = 4,
    SUPERBLOCKS_A_BYTE = 8,
    HAS_ICC = 1 << 2,
    HAS_GAMMA = 1 << 3,
    HAS_CHROMATICITIES = 1 << 4,
    HAS_SRGB = 1 << 5,
    HAS_REGIONS = 1 << 6
};

/* Reads, writes, or with neither pointer counts. Each function returns the field's value. */
typedef struct cursor {
    const uint8_t *input;
    uint8_t *output;
    size_t size, position;
    bool bad;
} cursor;

static uint8_t byte_field(cursor *at, uint32_t value)
{
    if (at->input) {
        at->bad |= at->position >= at->size;
        return at->bad ? 0 : at->input[at->position++];
    }
    if (at->output)
        at->output[at->position] = (uint8_t)value;
    at->position++;
    return (uint8_t)value;
}

static uint32_t word_field(cursor *at, uint32_t value)
{
    uint32_t word = 0;
    for (int shift = 0; shift < 32; shift += 8)
        word |= (uint32_t)byte_field(at, value >> shift & 255) << shift;
    return word;
}

/* Seven bits a byte, lowest first. A bad field reads as `low`, which is always safe to use. */
static uint64_t long_field(cursor *at, uint64_t value, uint64_t low, uint64_t high)
{
    uint64_t number = 0;
    uint8_t byte = 128;
    for (int shift = 0; byte >= 128 && shift < 56; shift += 7) {
        uint64_t rest = value >> shift;
        byte = byte_field(at, (uint32_t)(rest & 127) | (rest > 127 ? 128 : 0));
        number |= (uint64_t)(byte & 127) << shift;
    }
    at->bad |= byte >= 128 || number < low || number > high;
    return at->bad ? low : number;
}

static int number_field(cursor *at, int value, int low, int high)
{
    return (int)long_field(at, (uint64_t)value, (uint64_t)low, (uint64_t)high);
}

static const uint8_t *run_field(cursor *at, const uint8_t *run, size_t size)
{
    if (at->input) {
        at->bad |= size > at->size - at->position;
        if (at->bad)
            return NULL;
        run = at->input + at->position;
    } else if (at->output && size) {
        memcpy(at->output + at->position, run, size);
    }
    at->position += size;
    return run;
}

static int flags_of(const gft_header *header)
{
    const gft_colour *colour = &header->colour;
    int flags = gft_max(header->channels - 1, 0) | (colour->icc_size ? HAS_ICC : 0) |
                (colour->gamma ? HAS_GAMMA : 0) | (colour->srgb ? HAS_SRGB : 0) |
                (header->regions ? HAS_REGIONS : 0);
    for (int i = 0; i < 8; i++)
        flags |= colour->chromaticities[i] ? HAS_CHROMATICITIES : 0;
    return flags;
}

static void colour_fields(cursor *at, gft_colour *colour, int flags)
{
    if (flags & HAS_GAMMA)
        colour->gamma = (uint32_t)long_field(at, colour->gamma, 1, UINT32_MAX);
    for (int i = 0; i < 8 && flags & HAS_CHROMATICITIES; i++)
        colour->chromaticities[i] =
            (uint32_t)long_field(at, colour->chromaticities[i], 0, UINT32_MAX);
    if (flags & HAS_SRGB)
        colour->srgb = (uint32_t)long_field(at, colour->srgb, 1, 4);
    if (flags & HAS_ICC) {
        colour->icc_size = (size_t)long_field(at, colour->icc_size, 1, UINT32_MAX);
        colour->icc = (uint8_t *)run_field(at, colour->icc, colour->icc_size);
    }
}

/* Everything between the version and the checksum. */
static void body_fields(cursor *at, gft_header *h)
{
    const int last_flag = gft_stream_format(h->version)->regions ? HAS_REGIONS : HAS_SRGB;
    int flags = number_field(at, flags_of(h), 0, 2 * last_flag - 1);
    h->regions = flags & HAS_REGIONS;
    h->channels = flags % 4 + 1;
    h->model_id = word_field(at, h->model_id);
    h->width = number_field(at, h->width, 1, GFT_MAX_SIDE);
    h->height = number_field(at, h->height, 1, GFT_MAX_SIDE);
    h->max_value = number_field(at, h->max_value, 1, UINT16_MAX);
    h->scale = number_field(at, h->scale, 1, GFT_MAX_SCALE);
    for (int i = 0; i < 9 && h->channels >= 3; i++)
        h->matrix[i / 3][i % 3] = (int8_t)byte_field(at, (uint8_t)h->matrix[i / 3][i % 3]);
    for (int plane = 0; plane < gft_header_planes(h); plane++)
        h->strength[plane] = number_field(at, h->strength[plane], 0, GFT_MAX_STRENGTH);
    if (h->channels % 2 == 0)
        h->alpha_levels = number_field(at, h->alpha_levels, 1, h->max_value);
    colour_fields(at, &h->colour, flags);

    const int rows = gft_header_rows(h);
    h->bands = number_field(at, h->bands, 1, gft_min(rows, GFT_MAX_BANDS));
    for (int band = 0, *start = h->band_start; band < h->bands; band++, start++) {
        const int later = h->bands - 1 - band;
        start[1] =
            later ? *start + number_field(at, start[1] - *start, 1, rows - *start - later) : rows;
        h->band_size[band] =
            (size_t)long_field(at, h->band_size[band], gft_least_band_size(h, band), SIZE_MAX);
        h->band_data[band] = run_field(at, h->band_data[band], h->band_size[band]);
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
    if (size == 0 || memcmp(data, magic, size < sizeof magic ? size : sizeof magic) != 0)
        return GFT_NOT_A_STREAM;
    if (size <= sizeof magic + CHECKSUM_BYTES)
        return GFT_DAMAGED_STREAM;
    size_t body_end = size - CHECKSUM_BYTES;
    cursor tail = {.input = data, .size = size, .position = body_end};
    if (word_field(&tail, 0) != (uint32_t)gft_hash(data, body_end, 0))
        return GFT_DAMAGED_STREAM;

    cursor at = {.input = data, .size = body_end, .position = sizeof magic};
    header->version = byte_field(&at, 0);
    if (!gft_stream_format(header->version))
        return header->version > GFT_STREAM_VERSION ? GFT_NEWER_FORMAT : GFT_DAMAGED_STREAM;
    body_fields(&at, header);
    return at.bad || at.position != body_end ? GFT_DAMAGED_STREAM : GFT_OK;
}

void gft_stream_seal(uint8_t *data, size_t size)
{
    cursor tail = {.output = data, .position = size - CHECKSUM_BYTES};
    word_field(&tail, (uint32_t)gft_hash(data, tail.position, 0));
}

gft_status gft_stream_write(const gft_header *header, uint8_t **data, size_t *size)
{
    gft_header fields = *header;
    cursor counter = {.position = sizeof magic + 1};
    body_fields(&counter, &fields);
    if (counter.bad)
        return GFT_BAD_ARGUMENT;
    *size = counter.position + CHECKSUM_BYTES;
    *data = gft_alloc(*size, 1);
    if (!*data)
        return GFT_OUT_OF_MEMORY;
    cursor at = {.output = *data};
    run_field(&at, magic, sizeof magic);
    byte_field(&at, (uint32_t)header->version);
    body_fields(&at, &fields);
    gft_stream_seal(*data, *size);
    return GFT_OK;
}
