/* A stack's geometry, and how it is cut into chunks. */
#include "codec/stack/stack.h"

#include <math.h>

static const struct {
    size_t size;
    int32_t least, most;
} types[] = {
    [GFT_UINT8] = {.size = 1, .most = UINT8_MAX},
    [GFT_INT8] = {.size = 1, .least = INT8_MIN, .most = INT8_MAX},
    [GFT_UINT16] = {.size = 2, .most = UINT16_MAX},
    [GFT_INT16] = {.size = 2, .least = INT16_MIN, .most = INT16_MAX},
    [GFT_FLOAT32] = {.size = 4},
    [GFT_FLOAT64] = {.size = 8},
};

size_t gft_sample_size(gft_sample_type type)
{
    return (unsigned)type <= GFT_FLOAT64 ? types[type].size : 0;
}

int32_t gft_type_least(gft_sample_type type)
{
    return types[type].least;
}

int32_t gft_type_most(gft_sample_type type)
{
    return types[type].most;
}

uint64_t gft_stack_samples(const gft_stack_shape *shape)
{
    if (!shape || !gft_sample_size(shape->type) || shape->axes < 2 || shape->axes > GFT_MAX_AXES ||
        shape->pixel_layout > 2)
        return 0;
    uint64_t count = 1;
    for (size_t i = 0; i < sizeof shape->reserved / sizeof *shape->reserved; i++)
        count = shape->reserved[i] ? 0 : count;
    for (uint32_t axis = 0; axis < shape->axes; axis++)
        if ((axis + 2 >= shape->axes && shape->sizes[axis] > GFT_MAX_SIDE) ||
            __builtin_mul_overflow(count, shape->sizes[axis], &count) || count > UINT64_C(1) << 48)
            return 0;
    return count;
}

gft_extents gft_stack_extents(const gft_stack_shape *shape)
{
    gft_extents extents = {.planes = 1,
                           .height = shape->sizes[shape->axes - 2],
                           .width = shape->sizes[shape->axes - 1]};
    for (uint32_t axis = 0; axis + 2 < shape->axes; axis++)
        extents.planes *= shape->sizes[axis];
    return extents;
}

static uint64_t parts(uint64_t whole, uint64_t part)
{
    return (whole + part - 1) / part;
}

static uint64_t lesser(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

/* Equal parts, so that the last is no sliver, and on the grid of the largest blocks. */
static uint32_t cut_side(uint32_t side, uint64_t most)
{
    const uint64_t grid = 32;
    most = lesser(most, GFT_CHUNK_SIDE);
    if (side <= most)
        return side;
    return (uint32_t)(parts(parts(side, parts(side, most / grid * grid)), grid) * grid);
}

/* Planes tell most about each other, so a chunk is as deep as it may be, and then nearly square. */
gft_extents gft_choose_chunks(gft_extents stack, uint64_t most_planes)
{
    gft_extents chunk = {.planes = parts(stack.planes, parts(stack.planes, most_planes))};
    const uint64_t area = GFT_CHUNK_SAMPLES / chunk.planes;
    chunk.width = cut_side(stack.width, area / lesser(stack.height, (uint64_t)sqrt((double)area)));
    chunk.height = cut_side(stack.height, area / chunk.width);
    return chunk;
}

uint64_t gft_chunk_count(gft_extents stack, gft_extents chunk)
{
    return parts(stack.planes, chunk.planes) * parts(stack.height, chunk.height) *
           parts(stack.width, chunk.width);
}

gft_window gft_place_chunk(gft_extents stack, gft_extents size, uint64_t index, gft_chunk *chunk)
{
    const uint64_t across = parts(stack.width, size.width), down = parts(stack.height, size.height);
    gft_window window = {.plane = index / across / down * size.planes,
                         .left = (uint32_t)(index % across * size.width),
                         .top = (uint32_t)(index / across % down * size.height)};
    window.width = (uint32_t)lesser(size.width, stack.width - window.left);
    window.height = (uint32_t)lesser(size.height, stack.height - window.top);
    chunk->first_plane = window.plane;
    chunk->planes = (int)lesser(size.planes, stack.planes - window.plane);
    chunk->width = (int)window.width;
    chunk->height = (int)window.height;
    return window;
}
