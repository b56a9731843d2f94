/* Makes, seals, checks and opens model files. */
#include "codec/base/hash.h"
#include "codec/base/memory.h"
#include "codec/model/stack.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char magic[4] = {'G', 'F', 'T', 'M'};

/* Magic, version and checksum keep their places in every version. */
enum {
    ENVELOPE = offsetof(gft_model, size)
};

static uint64_t checksum_of(const uint8_t *bytes, size_t size)
{
    uint64_t magic_and_version;
    memcpy(&magic_and_version, bytes, sizeof magic_and_version);
    return gft_hash(bytes + ENVELOPE, size - ENVELOPE, magic_and_version);
}

static uint64_t id_of(const gft_view *view)
{
    const gft_model *model = view->model;
    uint64_t seed = gft_hash(model->shapes, sizeof model->shapes, model->version);
    return gft_hash(model + 1, view->coding_end - sizeof *model, seed);
}

gft_model *gft_model_create(const gft_model *header)
{
    size_t size = gft_model_size(header);
    gft_model *model = gft_alloc_aligned(size, 1);
    if (!model)
        return NULL;
    *model = *header;
    memcpy(model->magic, magic, sizeof magic);
    model->size = size;
    return model;
}

void gft_model_seal(gft_model *model)
{
    gft_view view;
    gft_model_view(model, &view);
    const gft_stack_model *stack_model = gft_as_stack_model(model);
    model->id = stack_model ? gft_stack_model_id(stack_model) : id_of(&view);
    model->checksum = checksum_of((const uint8_t *)model, view.size);
}

bool gft_model_can_code(const gft_model *model)
{
    return model->shapes[GFT_FREE_SHAPE].classes == 0 && !gft_as_stack_model(model);
}

bool gft_model_has_seen(const gft_model *model, uint64_t fingerprint)
{
    gft_view view;
    gft_model_view(model, &view);
    for (uint32_t i = 0; i < view.images; i++)
        if (view.fingerprints[i] == fingerprint)
            return true;
    return false;
}

static bool shape_is_valid(const gft_model *header, int index)
{
    const gft_shape *shape = &header->shapes[index];
    const gft_format *format = gft_model_format(header->version);
    if (shape->classes == 0)
        return memcmp(shape, &(gft_shape){0}, sizeof *shape) == 0;
    int pixels = shape->width * shape->height, size = 4 << index % GFT_SIZES;
    /* The search finds halves by way of the quarters. */
    const bool may_halve = format->halves && size > 4 && shape[-1].classes > 0;
    if (shape->classes > GFT_MAX_CLASSES || shape->halves > (may_halve ? GFT_MAX_CLASSES : 0))
        return false;
    if (index == GFT_FREE_SHAPE)
        return format->free_shape && pixels >= 1 && pixels <= GFT_MAX_PIXELS && !shape->rank &&
               !shape->separable;
    return shape->width == size && shape->height == size && shape->rank % 16 == 0 &&
           shape->rank <= GFT_MAX_RANK && shape->separable <= (!format->secondary && size >= 16);
}

static bool header_is_valid(const gft_model *header, size_t size)
{
    bool used[GFT_LAYERS + 1] = {false};
    for (int index = 0; index < GFT_SHAPES; index++) {
        if (!shape_is_valid(header, index))
            return false;
        used[index / GFT_SIZES] |= header->shapes[index].classes > 0;
    }
    return used[GFT_LUMA] == used[GFT_CHROMA] && used[GFT_LUMA] != used[GFT_LAYERS] &&
           header->transform <= GFT_TRANSFORM_KLT && !header->recipe[sizeof header->recipe - 1] &&
           !header->zeros[1] && header->size == size && gft_model_size(header) == size;
}

static bool scan_is_valid(const gft_set *set, const gft_coefficient *scan)
{
    bool taken[GFT_MAX_PIXELS] = {false};
    for (int position = 0; position < set->pixels; position++) {
        int place = scan[position].place;
        if (gft_set_has_places(set) ? place >= set->pixels || taken[place] : place != 0)
            return false;
        taken[place] = true;
        for (int i = 0; i < GFT_NEIGHBOURS; i++)
            if (scan[position].neighbours[i] <= position ||
                scan[position].neighbours[i] > set->pixels)
                return false;
    }
    return true;
}

static bool all_within(const float *values, int count, float low, float high)
{
    for (int i = 0; i < count; i++)
        if (!(values[i] >= low && values[i] <= high))
            return false;
    return true;
}

static bool set_is_valid(const gft_set *set)
{
    for (int index = 0; index < set->classes; index++) {
        float notes[sizeof(gft_class_notes) / sizeof(float)];
        memcpy(notes, &set->notes[index], sizeof notes);
        if (!scan_is_valid(set, gft_class_coefficients(set, index)) ||
            !all_within(notes, sizeof notes / sizeof *notes, -1e30F, 1e30F) ||
            (set->directional && set->directions[index] >= GFT_DIRECTIONS))
            return false;
    }
    const int nodes = set->classes * set->nodes;
    if (!all_within(set->variances, nodes, 1e-30F, 1e30F))
        return false;
    if (!set->stores_edges)
        return all_within(set->eigenvalues, nodes, 1e-30F, 1e30F);
    return all_within(set->diagonals, nodes, 0, 1e30F) &&
           all_within(set->edge_units, set->classes * 2, 0, 1e30F);
}

static bool contents_are_valid(const gft_model *model)
{
    gft_view view;
    gft_model_view(model, &view);
    const uint16_t *odds = (const uint16_t *)view.odds;
    for (size_t i = 0; i < GFT_PLANES * sizeof(gft_level_odds) / sizeof(uint16_t); i++)
        if (odds[i] == 0)
            return false;
    for (int index = 0; index < GFT_SETS; index++)
        if (!set_is_valid(&view.sets[index]))
            return false;
    return model->id == id_of(&view);
}

gft_status gft_model_open(const void *data, size_t size, gft_model **model)
{
    if (!model || (!data && size))
        return GFT_BAD_ARGUMENT;
    *model = NULL;
    if (size == 0 || memcmp(data, magic, size < sizeof magic ? size : sizeof magic) != 0)
        return GFT_NOT_A_MODEL;
    gft_model header = {0};
    memcpy(&header, data, size < sizeof header ? size : sizeof header);
    if (size < ENVELOPE || header.checksum != checksum_of(data, size))
        return GFT_DAMAGED_MODEL;
    if (header.version > GFT_STACK_MODEL_VERSION)
        return GFT_NEWER_FORMAT;
    const bool of_stacks = header.version == GFT_STACK_MODEL_VERSION;
    if (!of_stacks && !(gft_model_format(header.version) && header_is_valid(&header, size)))
        return GFT_DAMAGED_MODEL;

    gft_model *copy = gft_alloc_aligned(size, 1);
    if (!copy)
        return GFT_OUT_OF_MEMORY;
    memcpy(copy, data, size);
    if (of_stacks ? !gft_stack_model_is_valid(copy, size) : !contents_are_valid(copy)) {
        free(copy);
        return GFT_DAMAGED_MODEL;
    }
    *model = copy;
    return GFT_OK;
}

const void *gft_model_bytes(const gft_model *model, size_t *size)
{
    *size = (size_t)model->size;
    return model;
}

uint32_t gft_model_id(const gft_model *model)
{
    return (uint32_t)model->id;
}

int gft_model_classes(const gft_model *model, uint32_t width, uint32_t height)
{
    gft_view view;
    gft_model_view(model, &view);
    for (const gft_set *set = view.sets; set < view.sets + GFT_SETS; set++) {
        const uint32_t across = (uint32_t)set->width, down = (uint32_t)set->height;
        const bool transposed = set->index != GFT_FREE_SET && across == height && down == width;
        if (set->layer == GFT_LUMA && set->classes &&
            (transposed || (across == width && down == height)))
            return set->classes;
    }
    return 0;
}

void gft_model_close(gft_model *model)
{
    if (model && gft_model_find_builtin((uint32_t)model->id) != model)
        free(model);
}
