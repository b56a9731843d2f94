/* The fields of a stack's header and of its chunks'. */
#include "codec/stack/stack.h"

#include <math.h>
#include <string.h>

/* The byte after the version. 0 is kept for pictures that are coded by transforms. */
enum {
    KIND_STACK = 1,
    KIND_PICTURE
};

bool gft_is_chunked(const void *data, size_t size)
{
    const size_t magic = sizeof gft_stream_magic;
    return size > magic && memcmp(data, gft_stream_magic, magic) == 0 &&
           ((const uint8_t *)data)[magic] == GFT_STACK_VERSION;
}

bool gft_starts_stack(const uint8_t *first)
{
    return gft_is_chunked(first, GFT_STACK_SIGNATURE_BYTES) &&
           first[GFT_STACK_SIGNATURE_BYTES - 1] == KIND_STACK;
}

static int64_t signed_field(gft_cursor *at, int64_t value, int64_t limit)
{
    const uint64_t folded = value < 0 ? 2 * (uint64_t)~value + 1 : 2 * (uint64_t)value;
    const uint64_t read = gft_long_field(at, folded, 0, 2 * (uint64_t)limit);
    return read & 1 ? ~(int64_t)(read / 2) : (int64_t)(read / 2);
}

static uint64_t wide_field(gft_cursor *at, uint64_t value, bool both_words)
{
    const uint64_t low = gft_word_field(at, (uint32_t)value);
    return both_words ? (uint64_t)gft_word_field(at, (uint32_t)(value >> 32)) << 32 | low : low;
}

static void shape_fields(gft_cursor *at, gft_stack_header *h)
{
    gft_stack_shape *shape = &h->shape;
    const gft_extents given = at->input ? h->chunk : gft_stack_extents(shape);
    const bool cut = given.planes != h->chunk.planes || given.height != h->chunk.height ||
                     given.width != h->chunk.width;
    const int layout = gft_number_field(
        at, (int)((shape->axes - 2) & 7) | (int)shape->pixel_layout << 3 | cut << 5, 0, 63);
    shape->axes = (uint32_t)(layout & 7) + 2;
    shape->pixel_layout = layout >> 3 & 3;
    for (uint32_t axis = 0; axis < shape->axes && axis < GFT_MAX_AXES; axis++)
        shape->sizes[axis] = (uint32_t)gft_long_field(at, shape->sizes[axis], 1, UINT32_MAX);
    at->bad |= gft_stack_samples(shape) == 0;
    if (at->bad)
        return;
    const gft_extents whole = gft_stack_extents(shape);
    if (layout >> 5) {
        h->chunk.planes = gft_long_field(at, h->chunk.planes, 1, whole.planes);
        h->chunk.height = (uint32_t)gft_long_field(at, h->chunk.height, 1, whole.height);
        h->chunk.width = (uint32_t)gft_long_field(at, h->chunk.width, 1, whole.width);
    } else {
        h->chunk = whole;
    }
    at->bad |= h->chunk.planes > GFT_CHUNK_PLANES || h->chunk.height > GFT_CHUNK_SIDE ||
               h->chunk.width > GFT_CHUNK_SIDE ||
               h->chunk.planes * h->chunk.height * h->chunk.width > GFT_CHUNK_SAMPLES;
}

static void float_fields(gft_cursor *at, gft_stack_header *h)
{
    gft_float_map *map = &h->map;
    const bool wide = h->shape.type == GFT_FLOAT64;
    uint64_t bound;
    memcpy(&bound, &h->max_error, sizeof bound);
    bound = h->bounded ? wide_field(at, bound, true) : 0;
    memcpy(&h->max_error, &bound, sizeof bound);
    const int flags = gft_number_field(at, map->masked | map->by_bits << 1, 0, h->bounded ? 3 : 1);
    map->masked = flags & 1;
    map->by_bits = flags & 2;
    map->offset = signed_field(at, map->offset, INT64_C(1) << GFT_GRID_BITS);
    if (map->by_bits) {
        map->zeros = gft_number_field(at, map->zeros, 0, wide ? 62 : 30);
        map->raw_bits = gft_number_field(at, map->raw_bits, 0, wide ? 40 : 8);
    } else {
        map->multiplier = gft_number_field(at, map->multiplier, 1, GFT_MAX_MULTIPLIER - 1);
        map->exponent =
            GFT_LEAST_EXPONENT + gft_number_field(at, map->exponent - GFT_LEAST_EXPONENT, 0,
                                                  GFT_MOST_EXPONENT - GFT_LEAST_EXPONENT);
    }
    if (map->masked)
        map->nan = wide_field(at, map->nan, wide);
    at->bad |= !(h->max_error >= 0) || !isfinite(gft_map_unit(map));
}

static void picture_fields(gft_cursor *at, gft_stack_header *h)
{
    h->max_value = gft_number_field(at, h->max_value, 1, UINT16_MAX);
    const int flags = gft_number_field(at, gft_colour_flags(&h->colour), 0, 2 * GFT_HAS_SRGB - 1);
    gft_colour_fields(at, &h->colour, flags);
    const uint32_t channels = h->shape.sizes[0];
    at->bad |= flags % GFT_HAS_ICC || !h->bounded || h->has_model || h->shape.axes != 3 ||
               channels > 4 || h->chunk.planes != (channels < 3 ? 1 : 3) ||
               h->shape.type != (h->max_value > UINT8_MAX ? GFT_UINT16 : GFT_UINT8);
}

void gft_stack_header_fields(gft_cursor *at, gft_stack_header *header)
{
    gft_stack_header *h = header;
    gft_run_field(at, gft_stream_magic, sizeof gft_stream_magic);
    gft_byte_field(at, GFT_STACK_VERSION);
    h->is_picture =
        gft_number_field(at, KIND_STACK + h->is_picture, KIND_STACK, KIND_PICTURE) == KIND_PICTURE;
    const int flags = gft_number_field(
        at, (int)(h->shape.type | h->across << 3) | h->bounded << 5 | h->has_model << 6, 0, 127);
    h->shape.type = (gft_sample_type)(flags & 7);
    h->across = (gft_across)(flags >> 3 & 3);
    h->bounded = flags >> 5 & 1;
    h->has_model = flags >> 6;
    at->bad |= !h->bounded && !h->has_model;
    shape_fields(at, h);
    if (at->bad)
        return;
    if (h->has_model)
        h->model_id = gft_word_field(at, h->model_id);
    if (gft_type_is_float(h->shape.type))
        float_fields(at, h);
    else if (h->bounded)
        h->max_error = gft_number_field(at, (int)h->max_error, 0, UINT16_MAX);
    if (h->is_picture)
        picture_fields(at, h);
}

void gft_chunk_fields(gft_cursor *at, const gft_stack_header *header, gft_chunk *chunk,
                      size_t sizes[GFT_SECTIONS])
{
    const gft_sample_type type = header->shape.type;
    const int32_t least = gft_type_least(type);
    const int32_t most = header->is_picture ? header->max_value
                         : gft_type_is_float(type)
                             ? (header->bounded ? GFT_BOUNDED_SPAN : GFT_LOSSY_SPAN) - 1
                             : gft_type_most(type);
    chunk->low = least + gft_number_field(at, chunk->low - least, 0, most - least);
    chunk->high = chunk->low + gft_number_field(at, chunk->high - chunk->low, 0, most - chunk->low);
    const bool present[GFT_SECTIONS] = {[GFT_SECTION_MASK] = header->map.masked,
                                        [GFT_SECTION_RAW] = header->map.raw_bits > 0,
                                        [GFT_SECTION_LEVELS] = chunk->low < chunk->high};
    for (int section = 0; section < GFT_SECTIONS; section++)
        sizes[section] =
            present[section] ? (size_t)gft_long_field(at, sizes[section], 0, INT32_MAX) : 0;
}

int32_t gft_chunk_bound(const gft_stack_header *header, const gft_chunk *chunk)
{
    const bool alpha = header->is_picture && chunk->first_plane > 0;
    return alpha || gft_type_is_float(header->shape.type) ? 0 : (int32_t)header->max_error;
}
