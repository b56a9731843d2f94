#include "tools/gft-encode/dump.h"

#include "learn/gftresiduals.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/cli/output.h"
#include "tools/lib/table/npy.h"

#include <math.h>

enum {
    SIZES = 4,
    USUAL_SIZE_INDEX = 1,
    RECORD_BITS = 13 /* a residual of samples this deep fits a record, with room for overshoot */
};

typedef struct record_file {
    FILE *file;
    double scale;
    bool out_of_memory;
} record_file;

typedef struct block_array {
    size_t size, count;
    float *blocks;
    int32_t *labels;
} block_array;

static bool has_size(const gft_model *model, int size_index)
{
    return gft_model_classes(model, 4U << size_index, 4U << size_index) > 0;
}

bool dump_prepare(dump_request *request, const gft_model *model)
{
    if (request->records && !output_check(request->records))
        return false;
    if (!request->blocks)
        return true;
    if (request->size_index < 0) {
        request->size_index = USUAL_SIZE_INDEX;
        for (int index = 0; index < SIZES && !has_size(model, request->size_index); index++)
            request->size_index = index;
    }
    if (!has_size(model, request->size_index))
        return cli_error("--dump-size", "the model has no blocks of size %d",
                         4 << request->size_index);
    return output_check(request->blocks) && (!request->labels || output_check(request->labels));
}

static void take_record(void *context, const gft_residual *block)
{
    record_file *records = context;
    const int width = (int)block->width, height = (int)block->height;
    int16_t *samples = gft_alloc((size_t)width * block->height, sizeof *samples);
    for (int i = 0; samples && i < width * height; i++)
        samples[i] =
            (int16_t)lrint(fmin(fmax(block->samples[i] * records->scale, INT16_MIN), INT16_MAX));
    if (!samples || gft_residuals_write(records->file, samples, width, width, height, block->mode,
                                        0, block->step * records->scale) != 0)
        records->out_of_memory |= !ferror(records->file);
    free(samples);
}

/* Records hold whole numbers, so shallow pictures are raised to 10 bits, as in VVC, and deep ones
 * lowered. The step is scaled alike. */
static double record_scale(const gft_image *image)
{
    int bits;
    frexp(gft_image_range(image).span, &bits);
    return ldexp(1, bits < 10 ? 10 - bits : bits > RECORD_BITS ? RECORD_BITS - bits : 0);
}

static bool write_records(const char *path, const gft_image *image, const gft_model *model,
                          const gft_encoded *encoded)
{
    record_file records = {output_open(path), record_scale(image), false};
    if (!records.file)
        return false;
    fputs(GFT_RESIDUALS_MAGIC, records.file);
    gft_status status =
        gft_stream_residuals(encoded->data, encoded->size, model, image, take_record, &records);
    status = records.out_of_memory ? GFT_OUT_OF_MEMORY : status;
    return output_close(records.file) &&
           (status == GFT_OK || cli_error(path, "%s", gft_status_text(status)));
}

static void take_block(void *context, const gft_residual *block)
{
    block_array *array = context;
    const size_t area = array->size * array->size;
    if (block->width != array->size || block->height != array->size || block->class_index < 0)
        return;
    /* As its class saw it, so that the blocks of one label are alike. */
    for (size_t i = 0, side = array->size; i < area; i++)
        array->blocks[array->count * area + i] =
            block->samples[block->turned ? i % side * side + i / side : i];
    array->labels[array->count++] = block->class_index;
}

static bool write_array(const char *path, npy_type type, const void *data, const size_t *shape,
                        size_t dimensions)
{
    FILE *file = output_open(path);
    if (file)
        npy_write(file, type, data, shape, dimensions);
    return output_close(file);
}

static bool write_blocks(const dump_request *request, const gft_image *image,
                         const gft_model *model, const gft_encoded *encoded)
{
    const size_t size = 4U << request->size_index;
    const size_t most = (image->width / size) * (image->height / size);
    block_array a = {size, 0, gft_alloc(most, size * size * sizeof *a.blocks),
                     gft_alloc(most, sizeof *a.labels)};
    gft_status status = GFT_OUT_OF_MEMORY;
    if (a.blocks && a.labels)
        status = gft_stream_residuals(encoded->data, encoded->size, model, image, take_block, &a);
    const size_t shape[] = {a.count, size, size};
    bool ok = (status == GFT_OK || cli_error(request->blocks, "%s", gft_status_text(status))) &&
              write_array(request->blocks, NPY_FLOAT32, a.blocks, shape, 3) &&
              (!request->labels || write_array(request->labels, NPY_INT32, a.labels, shape, 1));
    if (ok && a.count == 0)
        cli_warning(request->blocks, "the encoder chose no block of size %zu", size);
    free(a.blocks);
    free(a.labels);
    return ok;
}

bool dump_write(const dump_request *request, const gft_image *image, const gft_model *model,
                const gft_encoded *encoded)
{
    return (!request->records || write_records(request->records, image, model, encoded)) &&
           (!request->blocks || write_blocks(request, image, model, encoded));
}
