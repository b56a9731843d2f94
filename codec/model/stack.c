/* Where each array of a stack model lies, and the checks on them. */
#include "codec/model/stack.h"

#include "codec/base/bits.h"
#include "codec/base/hash.h"
#include "codec/base/memory.h"
#include "codec/gftstack.h"
#include "codec/model/graph.h"

#include <math.h>

_Static_assert(sizeof(gft_stack_model) == sizeof(gft_model) + 16, "the header has no padding");

static int run_length(const gft_stack_model *model)
{
    const int planes = (int)model->planes, runs = (planes + GFT_RUN_PLANES - 1) / GFT_RUN_PLANES;
    return (planes + runs - 1) / runs;
}

/* The sizes of the two parts of all runs before plane `end`, in words of four bytes. */
static size_t basis_words(const gft_stack_model *model, size_t end)
{
    const size_t length = (size_t)run_length(model), rest = end % length;
    return model->classes * ((end - rest) * length + rest * rest);
}

static size_t note_words(const gft_stack_model *model, size_t end)
{
    const size_t length = (size_t)run_length(model);
    return basis_words(model, end) + model->classes * (2 * end + (end + length - 1) / length);
}

static size_t coding_size(const gft_stack_model *model)
{
    return sizeof *model + 4 * basis_words(model, model->planes);
}

static size_t file_size(const gft_stack_model *model)
{
    return coding_size(model) + 4 * note_words(model, model->planes);
}

bool gft_stack_model_run(const gft_stack_model *model, int index, gft_plane_run *run)
{
    const int length = run_length(model), classes = (int)model->classes;
    if (index < 0 || index > ((int)model->planes - 1) / length)
        return false;
    const int first = index * length, n = gft_min(length, (int)model->planes - first);
    *run = (gft_plane_run){.first = first, .planes = n, .classes = classes};
    run->bases = (int32_t *)(model + 1) + basis_words(model, (size_t)first);
    run->laplacians = (float *)model + coding_size(model) / 4 + note_words(model, (size_t)first);
    run->first_vectors = run->laplacians + classes * n * n;
    run->variances = run->first_vectors + classes * n;
    run->shares = run->variances + classes * n;
    return true;
}

bool gft_stack_model_find(const gft_stack_model *model, uint64_t first, int planes,
                          gft_plane_run *run)
{
    return first < model->planes &&
           gft_stack_model_run(model, (int)first / run_length(model), run) &&
           run->first == (int)first && run->planes == planes;
}

uint32_t gft_model_planes(const gft_model *model)
{
    const gft_stack_model *stack_model = gft_as_stack_model(model);
    return stack_model ? stack_model->planes : 0;
}

void gft_plane_run_graph(const gft_plane_run *run, int class_index, double *laplacian,
                         double *basis, double *variances)
{
    const int n = run->planes;
    double rotated_first[GFT_RUN_PLANES], first[GFT_RUN_PLANES];
    const int32_t *coded = run->bases + class_index * n * n;
    for (int i = 0; i < n * n; i++) {
        if (laplacian)
            laplacian[i] = run->laplacians[class_index * n * n + i];
        if (basis)
            basis[i] = ldexp(coded[i], -GFT_ACROSS_BITS);
    }
    for (int i = 0; i < n; i++) {
        rotated_first[i] = ldexp(coded[i], -GFT_ACROSS_BITS);
        first[i] = run->first_vectors[class_index * n + i];
        if (variances)
            variances[i] = run->variances[class_index * n + i];
    }
    for (int k = 0; k < n && basis; k++)
        gft_final_rotation(basis + k * n, 1, rotated_first, first, n);
}

gft_stack_model *gft_stack_model_create(const gft_stack_model *header)
{
    gft_stack_model *model = gft_alloc_aligned(file_size(header), 1);
    if (!model)
        return NULL;
    *model = *header;
    memcpy(model->header.magic, gft_model_builtin()->magic, sizeof model->header.magic);
    model->header.version = GFT_STACK_MODEL_VERSION;
    model->header.size = file_size(header);
    return model;
}

uint64_t gft_stack_model_id(const gft_stack_model *model)
{
    return gft_hash(&model->planes, coding_size(model) - sizeof model->header,
                    GFT_STACK_MODEL_VERSION);
}

static bool header_is_valid(const gft_stack_model *model, size_t size)
{
    static const gft_shape none[GFT_SHAPES];
    const gft_model *header = &model->header;
    return size >= sizeof *model && memcmp(header->shapes, none, sizeof none) == 0 &&
           header->tail_words == 0 && header->transform <= GFT_TRANSFORM_KLT &&
           !header->recipe[sizeof header->recipe - 1] && model->planes >= 1 &&
           model->planes <= GFT_STACK_MODEL_PLANES && model->classes >= 1 &&
           model->classes <= GFT_STACK_CLASSES && model->zero == 0 && header->size == size &&
           file_size(model) == size && gft_model_find_builtin(model->picture_id);
}

bool gft_stack_model_is_valid(const gft_model *file, size_t size)
{
    const gft_stack_model *model = (const gft_stack_model *)file;
    gft_plane_run run;
    if (!header_is_valid(model, size) || !gft_stack_model_run(model, 0, &run))
        return false;
    bool valid = file->id == gft_stack_model_id(model);
    for (size_t i = 0, count = basis_words(model, model->planes); i < count; i++)
        valid &= run.bases[i] >= -(1 << GFT_ACROSS_BITS) && run.bases[i] <= 1 << GFT_ACROSS_BITS;
    for (size_t i = 0, count = note_words(model, model->planes); i < count; i++)
        valid &= fabsf(run.laplacians[i]) <= 1e30F;
    return valid;
}
