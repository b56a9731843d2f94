/* A chunk's memory, the rules of its trees, and the transforms of its leaves. */
#include "codec/across/across.h"

#include <stdlib.h>

gft_across_state *gft_across_open(const gft_chunk *chunk, const gft_chunk_coding *coding)
{
    gft_across_state *state = gft_alloc(1, sizeof *state);
    if (!state)
        return NULL;
    const gft_stack_model *trained = gft_as_stack_model(coding->model);
    const size_t planes = (size_t)chunk->planes;
    state->chunk = chunk;
    state->coding = coding;
    gft_model_view(trained ? gft_model_find_builtin(trained->picture_id) : coding->model,
                   &state->view);
    state->across = (chunk->width - 1) / GFT_MAX_SIZE + 1;
    state->down = (chunk->height - 1) / GFT_MAX_SIZE + 1;
    state->places =
        gft_alloc((size_t)state->across * (size_t)state->down, planes * sizeof *state->places);
    state->cells = gft_alloc((size_t)((chunk->width + 3) / 4) * (size_t)((chunk->height + 3) / 4),
                             planes * sizeof *state->cells);
    if (state->places && state->cells)
        return state;
    gft_across_close(state);
    return NULL;
}

void gft_across_close(gft_across_state *state)
{
    if (!state)
        return;
    for (int index = 0; index < GFT_LENGTHS; index++)
        gft_leaf_set_close(&state->layout.sets[index]);
    free(state->places);
    free(state->cells);
    free(state->low);
    free(state);
}

bool gft_leaf_set_open(gft_leaf_set *set, int length, int classes)
{
    const int entries = length * length;
    gft_leaf_set_close(set);
    set->bases = gft_alloc((size_t)classes * (size_t)entries, sizeof(int32_t) + sizeof(int16_t));
    if (!set->bases)
        return false;
    set->classes = classes;
    int16_t *mixes = (int16_t *)(set->bases + classes * entries);
    for (int index = 0; index < classes; index++)
        set->reflections[index] =
            (gft_reflections){.order = length, .mixes = mixes + index * entries};
    return true;
}

void gft_leaf_set_close(gft_leaf_set *set)
{
    if (!set->of_model)
        free(set->bases);
    *set = (gft_leaf_set){.chained = set->chained};
}

bool gft_adopt_model(gft_across_state *state)
{
    const gft_stack_model *trained = gft_as_stack_model(state->coding->model);
    const int planes = state->chunk->planes;
    gft_plane_run run;
    if (!trained || !gft_stack_model_find(trained, state->chunk->first_plane, planes, &run))
        return false;
    gft_leaf_set *set = &state->layout.sets[gft_length_index(planes, planes)];
    gft_leaf_set_close(set);
    set->of_model = true;
    set->classes = run.classes;
    set->bases = run.bases;
    return true;
}

/* ---- Trees ---- */

int gft_length_index(int length, int planes)
{
    if ((length & (length - 1)) == 0)
        return gft_bit_length((uint64_t)length) - 1;
    return length == planes ? GFT_WHOLE : -1;
}

int gft_node_classes(const gft_across_state *state, int length)
{
    const int index = gft_length_index(length, state->chunk->planes);
    return index < 0 ? 0 : state->layout.sets[index].classes + state->layout.sets[index].chained;
}

bool gft_node_may_split(const gft_across_state *state, int length)
{
    for (int shorter = 1; shorter < length; shorter *= 2)
        if (gft_node_classes(state, shorter) > 0)
            return true;
    return false;
}

const int32_t *gft_leaf_basis(const gft_across_state *state, gft_leaf leaf)
{
    const gft_leaf_set *set =
        &state->layout.sets[gft_length_index(leaf.length, state->chunk->planes)];
    return leaf.index < set->classes ? set->bases + leaf.index * leaf.length * leaf.length : NULL;
}

/* ---- Transforms ---- */

gft_box gft_column_box(const gft_chunk *chunk, int x, int y)
{
    const int left = x * GFT_MAX_SIZE, top = y * GFT_MAX_SIZE;
    return (gft_box){left, top, gft_min(GFT_MAX_SIZE, chunk->width - left),
                     gft_min(GFT_MAX_SIZE, chunk->height - top)};
}

/* The usual widths are constants, for which the compiler calls no function. */
static void copy_lines(int32_t *to, ptrdiff_t to_stride, const int32_t *from, ptrdiff_t stride,
                       gft_box box)
{
    for (int y = 0; y < box.height; y++, to += to_stride, from += stride)
        if (box.width == GFT_MAX_SIZE)
            memcpy(to, from, GFT_MAX_SIZE * sizeof *to);
        else if (box.width == 2)
            memcpy(to, from, 2 * sizeof *to);
        else
            memcpy(to, from, (size_t)box.width * sizeof *to);
}

void gft_pack_box(int32_t *packed, const int32_t *plane, ptrdiff_t stride, gft_box box)
{
    const int count = box.width * box.height;
    copy_lines(packed, box.width, plane + box.top * stride + box.left, stride, box);
    memset(packed + count, 0, (size_t)(gft_packed_count(box) - count) * sizeof *packed);
}

void gft_unpack_box(int32_t *plane, ptrdiff_t stride, const int32_t *packed, gft_box box)
{
    copy_lines(plane + box.top * stride + box.left, stride, packed, box.width, box);
}

void gft_invert_leaf(int32_t *planes, int32_t *work, int stride, const gft_across_state *state,
                     const gft_place *places, gft_leaf leaf, gft_box box)
{
    const gft_chunk *chunk = state->chunk;
    const int32_t *basis = gft_leaf_basis(state, leaf);
    const int count = gft_packed_count(box);
    int rows[GFT_CHUNK_PLANES], terms = 0;
    for (int k = 0; k < leaf.length; k++) {
        if (places[leaf.first + k].content != GFT_EMPTY) {
            gft_pack_box(basis ? work + terms * stride : planes + k * stride,
                         chunk->samples + gft_sample_index(chunk, leaf.first + k, 0, 0),
                         chunk->width, box);
            rows[terms++] = k * leaf.length;
        } else if (!basis) {
            memset(planes + k * stride, 0, (size_t)count * sizeof *planes);
        }
    }
    for (int p = 0; p < leaf.length && basis; p++) {
        int32_t weights[GFT_CHUNK_PLANES];
        for (int term = 0; term < terms; term++)
            weights[term] = basis[rows[term] + p];
        state->coding->dsp->combine(planes + p * stride, work, stride, weights, terms, count);
    }
}

void gft_transform_leaf(int32_t *component, const int32_t *planes, int stride, int count,
                        const gft_across_state *state, gft_leaf leaf, int k)
{
    const int32_t *basis = gft_leaf_basis(state, leaf);
    if (basis)
        state->coding->dsp->combine(component, planes, stride, basis + k * leaf.length, leaf.length,
                                    count);
    else
        memcpy(component, planes + k * stride, (size_t)count * sizeof *component);
}
