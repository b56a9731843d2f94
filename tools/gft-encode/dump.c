#include "tools/gft-encode/dump.h"

#include "codec/base/memory.h"
#include "codec/decode.h"
#include "codec/picture/colour.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/cli/output.h"
#include "tools/lib/table/npy.h"

#include <math.h>
#include <stdlib.h>

enum {
    USUAL_SIZE_INDEX = 1
};

typedef struct collector {
    gft_source source;
    double level; /* of a pixel, for one unit of the codec's samples */
    size_t size, count;
    float *blocks;
    int32_t *labels;
} collector;

static bool has_size(const gft_model *model, int size_index)
{
    return model->shapes[GFT_LUMA * GFT_SIZES + size_index].classes > 0;
}

bool dump_prepare(dump_request *request, const gft_model *model)
{
    if (!request->blocks)
        return true;
    if (request->size_index < 0) {
        request->size_index = USUAL_SIZE_INDEX;
        for (int index = 0; index < GFT_SIZES && !has_size(model, request->size_index); index++)
            request->size_index = index;
    }
    if (!has_size(model, request->size_index))
        return cli_error("--dump-size", "the model has no blocks of size %d",
                         4 << request->size_index);
    return output_check(request->blocks) && (!request->labels || output_check(request->labels));
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the observer's signature */
static void collect(void *context, const gft_coder *coder, const gft_site *site,
                    const gft_block *block, gft_samples prediction)
{
    collector *c = context;
    const gft_image *image = c->source.image;
    int size = site->size, top = coder->row->top + site->y;
    if (site->layer != GFT_LUMA || (size_t)size != c->size || site->x + size > (int)image->width ||
        top + size > (int)image->height)
        return;
    int32_t planes[GFT_PLANES][GFT_MAX_PIXELS];
    gft_source_read(&c->source, site->x, top, size, size,
                    (int32_t *[]){planes[0], planes[1], planes[2]}, size);
    float *residual = c->blocks + c->count * c->size * c->size;
    for (int i = 0; i < size * size; i++)
        residual[i] = (float)(c->level * (planes[0][i] - site->borders[0].mean - prediction[0][i]));
    c->labels[c->count++] = block->class_index;
}

static gft_status collect_all(collector *c, const gft_image *image, const gft_model *model,
                              const gft_encoded *encoded)
{
    size_t most = (image->width / c->size) * (image->height / c->size);
    c->blocks = gft_alloc(most, c->size * c->size * sizeof *c->blocks);
    c->labels = gft_alloc(most, sizeof *c->labels);
    if (!c->blocks || !c->labels)
        return GFT_OUT_OF_MEMORY;
    gft_header header;
    if (gft_header_read(&header, encoded->data, encoded->size) != GFT_OK ||
        !gft_source_open(&c->source, image, &header))
        return GFT_DAMAGED_STREAM;
    c->level = ldexp(header.scale, -gft_channel_mix(&header, 0).shift);

    /* One thread keeps the blocks in the order of the stream. */
    gft_decode_options options = {
        .threads = 1, .max_pixels = UINT64_MAX, .max_metadata = UINT64_MAX};
    gft_image decoded;
    gft_status status = gft_decode_observed(encoded->data, encoded->size, model, &options,
                                            &(gft_observer){c, .block = collect}, &decoded);
    gft_image_free(&decoded);
    return status;
}

static bool write_array(const char *path, npy_type type, const void *data, const size_t *shape,
                        size_t dimensions)
{
    FILE *file = output_open(path);
    if (file)
        npy_write(file, type, data, shape, dimensions);
    return output_close(file);
}

bool dump_write(const dump_request *request, const gft_image *image, const gft_model *model,
                const gft_encoded *encoded)
{
    if (!request->blocks)
        return true;
    collector c = {.size = 4U << request->size_index};
    gft_status status = collect_all(&c, image, model, encoded);
    const size_t shape[] = {c.count, c.size, c.size};
    bool ok = (status == GFT_OK || cli_error(request->blocks, "%s", gft_status_text(status))) &&
              write_array(request->blocks, NPY_FLOAT32, c.blocks, shape, 3) &&
              (!request->labels || write_array(request->labels, NPY_INT32, c.labels, shape, 1));
    if (ok && c.count == 0)
        cli_warning(request->blocks, "the encoder chose no block of size %zu", c.size);
    free(c.blocks);
    free(c.labels);
    return ok;
}
